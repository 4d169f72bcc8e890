from pathlib import Path

from cardiobench.io.physionet.download import Database
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    name, _, whole = snakemake.wildcards.name.partition(".")
    database = Database.configured(name, snakemake.config)
    database.download_database(Path(snakemake.output.folder), bool(whole))
