from cardiobench.core.files import write_csv
from cardiobench.project.jobs import job
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.tables import controls_table, paper_vs_reproduced, sensitivity_table

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    outcomes = load_outcomes(given.results)
    write_csv(made.claims, paper_vs_reproduced(outcomes, load_catalogue(params.own)))
    write_csv(made.sensitivity, sensitivity_table(outcomes))
    write_csv(made.controls, controls_table(load_outcomes(given.controls)))
