from cardiobench.core.files import write_parquet
from cardiobench.evaluation.sounds.benchmark import cross_validate
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    records = labelled_records("challenge-2016", "learn", snakemake.input.database)
    outcome = cross_validate(records, snakemake.params.seed)
    write_parquet(snakemake.output.scores, outcome.scores)
    write_parquet(snakemake.output.sounds, outcome.sounds)
