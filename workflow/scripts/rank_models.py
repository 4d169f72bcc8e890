from cardiobench.core.files import write_csv
from cardiobench.project.jobs import job
from cardiobench.project.plan import RANKINGS
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.ranking import ranking_table
from cardiobench.studies.tables import convergence_table, sensitivity_table

with job(snakemake.log[0]):
    made, outcomes = snakemake.output, load_outcomes(snakemake.input.results)
    for name, models in RANKINGS.items():
        column = "kernel" if name == "svm_kernels" else "algorithm"
        write_csv(made[name], ranking_table([o for o in outcomes if o.model in models], column))
    write_csv(made.convergence, convergence_table(outcomes))
    write_csv(made.sensitivity, sensitivity_table(outcomes))
    write_csv(made.models, ranking_table(outcomes, "model"))
