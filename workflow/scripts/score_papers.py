import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.project.jobs import job
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.tables import (
    controls_table,
    hidden_units_table,
    paper_vs_reproduced,
    readings_table,
)

with job(snakemake.log[0]):
    given, made, catalogue = snakemake.input, snakemake.output, load_catalogue()
    headlines, sizes = load_outcomes(given.headlines), load_outcomes(given.sizes)
    readings = headlines + load_outcomes(given.readings)
    sizes = [each for each in headlines if each.study in {size.study for size in sizes}] + sizes
    write_csv(made.claims, paper_vs_reproduced(headlines, catalogue))
    write_csv(made.controls, controls_table(load_outcomes(given.controls)))
    write_csv(made.readings, readings_table(readings, catalogue) if readings else pd.DataFrame())
    write_csv(made.sizes, hidden_units_table(sizes, catalogue) if sizes else pd.DataFrame())
