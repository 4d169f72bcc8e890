from cardiobench.core.files import write_json
from cardiobench.io.wfdb.records import load_record
from cardiobench.project.jobs import job
from cardiobench.studies.extract import MAX_RECORD_S
from cardiobench.studies.record_page import record_page

with job(snakemake.log[0]):
    params = snakemake.params
    record = load_record(params.path, params.lead, MAX_RECORD_S)
    write_json(snakemake.output.page, record_page(record, params.mains_hz))
