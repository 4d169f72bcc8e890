from cardiobench.core.files import write_csv
from cardiobench.project.jobs import job
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.tables import convergence_table

with job(snakemake.log[0]):
    write_csv(snakemake.output.table, convergence_table(load_outcomes(snakemake.input.results)))
