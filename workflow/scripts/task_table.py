from pathlib import Path

from cardiobench.core.files import write_parquet
from cardiobench.project.jobs import job
from cardiobench.studies.batch import join_windows
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.task_batch import WINDOWS, task_table

with job(snakemake.log[0]):
    batches, made = snakemake.input.batches, snakemake.output
    write_parquet(made.table, task_table(load_experiment(snakemake.params.source), batches))
    join_windows([file for batch in batches for file in Path(batch).glob(WINDOWS)], made.windows)
