from pathlib import Path

import pandas as pd

from cardiobench.core.files import read_json
from cardiobench.project.jobs import job
from cardiobench.report.exports import table_files
from cardiobench.report.page import Report
from cardiobench.report.provenance import provenance_section, usage_section
from cardiobench.studies.batch import PAGE
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.record_page import merged

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    data, tables = [*given.downloads, *params.own_files], table_files(given.tables)
    usage = Path(params.results, "usage")
    closing = [usage_section(usage), provenance_section(params.config, data)]
    pages = {}
    for file in (file for batch in given.batches for file in Path(batch).glob(f"*{PAGE}")):
        pages.setdefault(file.name.removesuffix(PAGE), []).append(file)
    records = [merged([*map(read_json, pages[about["key"]])]) | about for about in params.about]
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
    ).save(made.page, made.exports)
