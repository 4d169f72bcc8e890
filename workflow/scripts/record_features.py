from pathlib import Path

from cardiobench.project.jobs import job
from cardiobench.project.study_files import unchanged
from cardiobench.studies.batch import save_batch
from cardiobench.studies.catalogue import load_experiment

params = snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    save_batch(Path(snakemake.output.batch), load_experiment(params.source), params.records)
