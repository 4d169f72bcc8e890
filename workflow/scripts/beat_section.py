import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.evaluation.beats.tables import (
    aami_table,
    by_database,
    five_class_table,
    record_table,
)
from cardiobench.project.jobs import job
from cardiobench.report.beats import describe_benchmark, describe_designs, describe_folds
from cardiobench.report.section import Section

with job(snakemake.log[0]):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    test, *external = map(pd.read_parquet, inputs.test_sets)
    test_sets = by_database(test, external)
    folds = pd.read_parquet(inputs.folds)
    aami, by_record = aami_table(test_sets), record_table(test_sets)
    five_class = five_class_table(folds)
    write_csv(outputs.aami, aami)
    write_csv(outputs.by_record, by_record)
    write_csv(outputs.five_class, five_class)

    section = Section("Beat labels on unseen patients", outputs.figures, params.simulated)
    describe_benchmark(section, test_sets, aami, params.trained_on)
    describe_folds(section, folds, five_class)
    if inputs.designs:
        describe_designs(section, pd.read_csv(inputs.designs))
    section.save(outputs.section)
