from cardiobench.core.files import write_parquet
from cardiobench.evaluation.beats.benchmark import cross_validate
from cardiobench.io.physionet.labelled import named_records
from cardiobench.project.jobs import job
from cardiobench.training.folds import save_folds

with job(snakemake.log[0]):
    params = snakemake.params
    records = named_records(params.names, snakemake.input.records)
    models, pairs = cross_validate(records, params.folds, params.seed)
    save_folds(snakemake.output.models, models)
    write_parquet(snakemake.output.pairs, pairs)
