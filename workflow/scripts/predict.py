from pathlib import Path

import numpy as np
import pandas as pd

from cardiobench.core.files import write_csv, write_parquet
from cardiobench.project.jobs import job
from cardiobench.studies.batch import ROWS, WAVEFORMS, saved_files
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.trained import load_trained

given, made, params = snakemake.input, snakemake.output, snakemake.params
with job(snakemake.log[0]):
    trained, labelled = load_trained(Path(given.model), load_experiment(params.source)), {}
    for record, key in params.records.items():
        rows, windows = pd.read_parquet(*saved_files(given.batches, [key], ROWS)), None
        if trained.about["window_shape"]:
            windows = np.load(*saved_files(given.batches, [key], WAVEFORMS))
        labelled[record] = rows.assign(predicted=trained.predict(rows, windows))
    write_parquet(made.table, table := trained.table_of(labelled))
    write_csv(made.csv, table)
