import pandas as pd

from cardiobench.core.files import write_json
from cardiobench.project.jobs import job
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.convergence import find_goal
from cardiobench.studies.sweep import Sweep

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    experiment, table = load_experiment(params.source), pd.read_parquet(given.table)
    leader = pd.read_parquet(given.leader[0]) if given.leader else None
    write_json(
        made.goal,
        find_goal(Sweep(experiment, experiment.headline, table, params.settings, leader=leader)),
    )
