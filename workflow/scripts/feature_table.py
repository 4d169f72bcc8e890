from pathlib import Path

import pandas as pd

from cardiobench.core.files import write_csv, write_parquet
from cardiobench.core.progress import progress
from cardiobench.project.jobs import job
from cardiobench.studies.batch import ROWS, WAVEFORMS, join_windows, saved_files
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.features import feature_table

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    files = saved_files(given.batches, [member["key"] for member in params.members], ROWS)
    tables = [pd.read_parquet(path) for path in progress(files, "Records")]
    table = feature_table(load_experiment(params.source), params.members, tables)
    write_parquet(made.table, table)
    write_csv(made.csv, table)
    kept = set(table["record"])
    stems = [
        str(file).removesuffix(ROWS)
        for file, member in zip(files, params.members, strict=True)
        if member["record"] in kept
    ]
    join_windows(
        [path for stem in stems if (path := Path(stem + WAVEFORMS)).exists()], made.windows
    )
