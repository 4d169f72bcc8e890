from cardiobench.core.files import write_csv
from cardiobench.evaluation.beats.designs import compare_designs
from cardiobench.io.physionet.labelled import named_records
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    params = snakemake.params
    records = named_records(params.names, snakemake.input.records)
    table = compare_designs(records, params.folds, params.seed, params.cnn)
    write_csv(snakemake.output.table, table)
