from cardiobench.core.files import write_csv, write_parquet
from cardiobench.project.jobs import job
from cardiobench.studies.own_table import read_feature_table

with job(snakemake.log[0]):
    table = read_feature_table(snakemake.params.source, snakemake.params.folds)
    write_parquet(snakemake.output.table, table)
    write_csv(snakemake.output.csv, table)
