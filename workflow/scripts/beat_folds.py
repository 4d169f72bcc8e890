from cardiobench.core.files import write_parquet
from cardiobench.evaluation.beats.benchmark import cross_validate
from cardiobench.evaluation.beats.folds import save_folds
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    params = snakemake.params
    paths = dict(zip(params.names, snakemake.input.records, strict=True))
    models, pairs = cross_validate(paths, params.folds, params.seed)
    save_folds(snakemake.output.models, models)
    write_parquet(snakemake.output.pairs, pairs)
