import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from cardiobench.project.jobs import job
from cardiobench.project.study_files import all_files, unchanged
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.sweep import Sweep
from cardiobench.studies.trained import save_trained

given, folder, params = snakemake.input, Path(snakemake.output.folder), snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    if given.scored:
        shutil.copytree(given.scored[0], folder)
    else:
        experiment, table = load_experiment(params.source), pd.read_parquet(given.table)
        windows = np.load(given.windows[0], mmap_mode="r") if given.windows else None
        sweep = Sweep(experiment, snakemake.wildcards.model, table, params.settings, windows)
        save_trained(folder, sweep, all_files(params.source), params.mains_hz)
