from cardiobench.core.files import write_csv
from cardiobench.project.jobs import job
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.tables import readings_table

with job(snakemake.log[0]):
    outcomes = load_outcomes(snakemake.input.results)
    write_csv(snakemake.output.table, readings_table(outcomes, load_catalogue()))
