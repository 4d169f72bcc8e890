import pandas as pd

from cardiobench.core.files import write_parquet
from cardiobench.evaluation.fusion.feature_table import feature_table
from cardiobench.evaluation.sounds.benchmark import sounds_by_record
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    sounds = sounds_by_record(pd.read_parquet(snakemake.input.sounds))
    records = labelled_records("challenge-2016", "learn", snakemake.input.database)
    features = feature_table(records, sounds)
    write_parquet(snakemake.output.features, features)
