from pathlib import Path

import pandas as pd

from cardiobench.core.files import read_json
from cardiobench.project.jobs import job
from cardiobench.report.exports import table_files
from cardiobench.report.page import Report
from cardiobench.report.provenance import provenance_section, usage_section
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.record_page import with_findings

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    data, tables = [*given.downloads, *params.own_files], table_files(given.tables)
    closing = [usage_section(Path("results/usage")), provenance_section(params.config, data)]
    # Each record's page is followed by what each of its studies found.
    saved = map(read_json, given.pages)
    records = [
        with_findings(next(saved), [next(saved) for _ in about["studies"]]) | about
        for about in params.about
    ]
    Report(
        catalogue=load_catalogue(params.config["studies"]),
        outcomes=load_outcomes(given.results),
        readings=pd.read_csv(tables["readings"]) if "readings" in tables else None,
        notices=params.notices,
        members=params.members,
        study_sections=[read_json(path) for path in given.study_sections],
        chain_sections=[read_json(path) for path in given.chain_sections],
        closing_sections=[section.content() for section in closing],
        records=records,
        record_count=params.record_count,
        tables=tables,
        simulated=params.config["simulated"],
    ).save(made.page)
