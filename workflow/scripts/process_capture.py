from pathlib import Path

from cardiobench.project.jobs import job
from cardiobench.rig.bench.process import process_capture

with job(snakemake.log[0]):
    process_capture(
        snakemake.params.path, Path(snakemake.output.folder), **snakemake.params.settings
    )
