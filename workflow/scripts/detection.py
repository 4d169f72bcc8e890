import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.evaluation.detection import detection_table
from cardiobench.project.jobs import job
from cardiobench.report.detection import describe_detection
from cardiobench.report.section import Section

with job(snakemake.log[0]):
    outputs = snakemake.output
    by_record = pd.concat(map(pd.read_parquet, snakemake.input.scores), ignore_index=True)
    table = detection_table(by_record, snakemake.params.test)
    write_csv(outputs.table, table)
    write_csv(outputs.by_record, by_record)
    section = Section("Finding the beats", outputs.figures, snakemake.params.simulated)
    describe_detection(section, table, by_record)
    section.save(outputs.section)
