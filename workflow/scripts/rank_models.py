from cardiobench.core.files import write_csv
from cardiobench.project.jobs import job
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.ranking import ranking_table

with job(snakemake.log[0]):
    column = "kernel" if snakemake.wildcards.ranking == "svm_kernels" else "algorithm"
    write_csv(snakemake.output.table, ranking_table(load_outcomes(snakemake.input.results), column))
