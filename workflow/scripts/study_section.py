from pathlib import Path

import pandas as pd

from cardiobench.core.files import read_json
from cardiobench.project.jobs import job
from cardiobench.report.papers.run import StudyRun
from cardiobench.report.papers.section import study_section
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.record_page import with_findings

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    pages = {
        member["record"]: with_findings(read_json(page), [read_json(found)])
        for member, page, found in zip(params.members, given.pages, given.found, strict=False)
    }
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
