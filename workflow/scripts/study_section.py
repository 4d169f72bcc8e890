from pathlib import Path

import pandas as pd

from cardiobench.core.files import read_json
from cardiobench.project.jobs import job
from cardiobench.project.shown import MAX_PAGES
from cardiobench.report.papers.run import StudyRun
from cardiobench.report.papers.section import study_section
from cardiobench.studies.batch import PAGE, saved_files
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.outcome import load_outcomes

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    paged = params.members[:MAX_PAGES]
    files = saved_files(given.batches, [member["key"] for member in paged], PAGE)
    pages = {member["record"]: read_json(file) for member, file in zip(paged, files, strict=True)}
    run = StudyRun(
        load_experiment(params.source),
        params.members,
        pd.read_parquet(given.table),
        load_outcomes(given.results),
        load_outcomes(given.controls),
        load_outcomes(given.readings),
        load_outcomes(given.sizes),
        pd.read_parquet(given.predictions[0]) if given.predictions else None,
        pages,
    )
    study_section(run, Path(made.tables), Path(made.figures), params.simulated).save(made.section)
