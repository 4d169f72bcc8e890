import pandas as pd

from cardiobench.core.files import write_json
from cardiobench.project.jobs import job
from cardiobench.studies.batch import READINGS, saved_files
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.features import feature_table
from cardiobench.studies.sweep import Sweep

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    experiment, table = load_experiment(params.source), pd.read_parquet(given.table)
    name = snakemake.wildcards.reading
    reading, leader = experiment.readings[name], None
    if reading.changes_rows:
        files = saved_files(given.batches, [member["key"] for member in params.members], READINGS)
        parts = [pd.read_parquet(path) for path in files]
        parts = [part[part["reading"] == name].drop(columns="reading") for part in parts]
        table, leader = feature_table(experiment, params.members, parts), table
    model = reading.model or experiment.headline
    sweep = Sweep(experiment, model, table, params.settings, leader=leader, reading=reading)
    write_json(made.result, sweep.protocols() | {"variant": name})
