from cardiobench.core.files import write_parquet
from cardiobench.evaluation.analyser_entry import record_answers
from cardiobench.project.jobs import job
from cardiobench.studies.task_batch import task_records
from cardiobench.studies.tasks import TASKS

with job(snakemake.log[0]):
    task = TASKS[snakemake.wildcards.task]
    records = task_records(task, snakemake.params.share, snakemake.input.folders)
    write_parquet(snakemake.output.table, record_answers(task, records))
