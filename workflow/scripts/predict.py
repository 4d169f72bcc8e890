import pandas as pd

from cardiobench.core.files import write_csv, write_parquet
from cardiobench.project.jobs import job
from cardiobench.studies.batch import ROWS, saved_files
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.predict import predict_unlabelled

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    experiment, table = load_experiment(params.source), pd.read_parquet(given.table)
    files = given.get("tables") or saved_files(given.batches, params.records.values(), ROWS)
    unlabelled = dict(zip(params.records, map(pd.read_parquet, files), strict=True))
    predictions = predict_unlabelled(experiment, table, unlabelled, params.settings)
    write_parquet(made.table, predictions)
    write_csv(made.csv, predictions)
