from cardiobench.core.files import write_parquet
from cardiobench.evaluation.beats.benchmark import pair_records
from cardiobench.io.physionet.labelled import named_records
from cardiobench.models.store import load_model
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    records = named_records(snakemake.params.names, snakemake.input.records)
    models = [load_model(path, "beats") for path in snakemake.input.models]
    write_parquet(snakemake.output.pairs, pair_records(records, models))
