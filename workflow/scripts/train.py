from pathlib import Path

import numpy as np
import pandas as pd

from cardiobench.core.files import read_json, write_json, write_parquet
from cardiobench.project.jobs import job
from cardiobench.project.study_files import all_files, unchanged
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.convergence import time_to_goal
from cardiobench.studies.sweep import Sweep
from cardiobench.studies.trained import save_trained

given, made, params = snakemake.input, snakemake.output, snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    experiment, table = load_experiment(params.source), pd.read_parquet(given.table)
    leader = pd.read_parquet(given.leader[0]) if given.leader else None
    waveforms = np.load(given.windows[0], mmap_mode="r") if given.windows else None
    sweep = Sweep(experiment, snakemake.wildcards.model, table, params.settings, waveforms, leader)
    result = sweep.protocols()
    if given.goal:
        result["convergence"] = time_to_goal(sweep, read_json(given.goal[0]))
    write_parquet(made.predictions, sweep.predictions)
    Path(made.kept).mkdir(parents=True, exist_ok=True)
    if params.keep:
        save_trained(Path(made.kept), sweep, all_files(params.source), params.mains_hz)
    write_json(made.result, result)
