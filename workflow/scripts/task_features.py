from pathlib import Path

from cardiobench.project.jobs import job
from cardiobench.project.study_files import unchanged
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.task_batch import save_task_batch, task_records

params = snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    experiment = load_experiment(params.source)
    records = task_records(experiment.task, params.share, snakemake.input.folders)
    folder = Path(snakemake.output.batch)
    save_task_batch(folder, experiment, records, params.share["set"], params.mains_hz)
