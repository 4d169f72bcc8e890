from pathlib import Path

from cardiobench.core.files import write_parquet
from cardiobench.project.capture_features import capture_features
from cardiobench.project.jobs import job
from cardiobench.project.study_files import unchanged
from cardiobench.studies.catalogue import load_experiment

given, made, params = snakemake.input, snakemake.output, snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    write_parquet(
        made.table,
        capture_features(load_experiment(params.source), Path(given.folder), params.mains_hz),
    )
