from cardiobench.beats.model import BeatModel
from cardiobench.core.files import write_parquet
from cardiobench.evaluation.beats.benchmark import pair_records
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    paths = dict(zip(snakemake.params.names, snakemake.input.records, strict=True))
    models = [BeatModel.load(path) for path in snakemake.input.models]
    write_parquet(snakemake.output.pairs, pair_records(paths, models))
