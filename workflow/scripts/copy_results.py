import shutil
from pathlib import Path

from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    for source, target in zip(snakemake.input, snakemake.output, strict=True):
        if Path(source).is_dir():
            shutil.copytree(source, target, copy_function=shutil.copyfile, dirs_exist_ok=True)
        else:
            shutil.copyfile(source, target)
