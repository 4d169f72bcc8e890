from pathlib import Path

from cardiobench.core.files import write_parquet
from cardiobench.project.capture_features import capture_features
from cardiobench.project.jobs import job
from cardiobench.studies.catalogue import load_experiment

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    write_parquet(
        made.table,
        capture_features(load_experiment(params.source), Path(given.folder), params.mains_hz),
    )
