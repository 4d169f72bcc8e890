from cardiobench.core.files import write_csv, write_parquet
from cardiobench.project.jobs import job
from cardiobench.project.study_files import unchanged
from cardiobench.studies.own_table import read_feature_table

params = snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    table = read_feature_table(params.source, params.folds)
    write_parquet(snakemake.output.table, table)
    write_csv(snakemake.output.csv, table)
