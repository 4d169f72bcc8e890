from pathlib import Path

from cardiobench.io.physionet.download import Database
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    name, _, file = snakemake.wildcards.name.partition("/")
    Database.configured(name, snakemake.config).download_file(file, Path(snakemake.output.file))
