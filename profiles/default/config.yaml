# A run that was killed picks up where it stopped.
rerun-incomplete: true
# The jobs are many and alike, so solving for the best order costs more than it saves.
scheduler: greedy
# Each rule has a fingerprint of its code as a parameter. Snakemake's own `code` trigger goes by the
# dates of scripts, which every install renews, so it would repeat all work and all downloads.
rerun-triggers: [mtime, input, params, software-env]
# A shorthand such as `full` may be named beside a target that makes the same file. It then runs last.
allow-ambiguity: true
