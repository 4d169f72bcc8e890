import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.evaluation.sounds.benchmark import pooled
from cardiobench.evaluation.sounds.conditions import AS_RECORDED
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.project.jobs import job
from cardiobench.report.sounds import sounds_section

with job(snakemake.log[0]):
    scores = pd.read_parquet(snakemake.input.scores)
    sounds = pd.read_parquet(snakemake.input.sounds)
    table = pooled(scores)
    write_csv(snakemake.output.conditions, table)
    write_csv(snakemake.output.table, table[table.pop("condition") == AS_RECORDED])
    records = labelled_records("challenge-2016", "learn", snakemake.input.database)
    section = sounds_section(scores, sounds, records, snakemake.output.figures)
    section.save(snakemake.output.section)
