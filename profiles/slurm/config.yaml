# snakemake --workflow-profile slurm. See docs/cluster.md.
executor: slurm
jobs: 100
# The most cores that one group of short jobs asks for.
cores: 4
local-cores: 2
latency-wait: 60
rerun-incomplete: true
scheduler: greedy
rerun-triggers: [mtime, input, params, software-env]
allow-ambiguity: true

# Most jobs take seconds, far less than a wait in the queue, so many share one submission.
groups:
  record_features: records
  task_features: records
  process_capture: captures
  train: sweeps
  reading: sweeps
  hidden_units: sweeps
group-components:
  records: 8
  captures: 20
  sweeps: 4
