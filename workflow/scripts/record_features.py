from pathlib import Path

from cardiobench.core.progress import progress
from cardiobench.project.jobs import job
from cardiobench.project.sheet_records import opened
from cardiobench.project.study_files import unchanged
from cardiobench.studies.batch import save_record
from cardiobench.studies.catalogue import load_experiment

params = snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    experiment = load_experiment(params.source)
    for about in progress(params.records, f"{experiment.name}, records"):
        with opened(about) as record:
            save_record(Path(snakemake.output.batch), experiment, record, about)
