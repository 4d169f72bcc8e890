from cardiobench.core.files import write_parquet
from cardiobench.evaluation.detection import score_records
from cardiobench.io.physionet.labelled import named_records
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    params = snakemake.params
    records = named_records(params.names, snakemake.input.records)
    write_parquet(
        snakemake.output.scores, score_records(records, params.detectors, params.mains_hz)
    )
