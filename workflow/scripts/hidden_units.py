import pandas as pd

from cardiobench.core.files import write_json
from cardiobench.project.jobs import job
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.sweep import Sweep
from cardiobench.studies.tables import HIDDEN_UNITS_PROTOCOLS

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    experiment, table = load_experiment(params.source), pd.read_parquet(given.table)
    units = snakemake.wildcards.units
    sweep = Sweep(experiment, experiment.headline, table, params.settings, hidden_units=int(units))
    write_json(made.result, sweep.protocols(HIDDEN_UNITS_PROTOCOLS) | {"variant": units})
