import numpy as np

from cardiobench.core.files import atomic, write_json, write_parquet
from cardiobench.io.wfdb.records import load_record
from cardiobench.project.jobs import job
from cardiobench.studies.api import StudyRecord
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.extract import MAX_RECORD_S, extract, extract_readings
from cardiobench.studies.record_page import found_in

with job(snakemake.log[0]):
    made, params = snakemake.output, snakemake.params
    experiment = load_experiment(params.source)
    stored = load_record(params.path, params.lead, MAX_RECORD_S)
    record, paper = StudyRecord(stored.channel, params.mains_hz), experiment.paper
    table = extract(experiment, record, stored.annotations, params.record)
    write_parquet(made.table, table)
    write_parquet(made.readings, extract_readings(experiment, record, stored.annotations, table))
    write_json(made.found, found_in(experiment, record, table))
    has_beats = paper and paper.raw_beats and len(table)
    waveforms = paper.raw_beats(record, table["time_s"].to_numpy()) if has_beats else []
    with atomic(made.waveforms) as scratch:
        np.save(scratch, np.asarray(waveforms, np.float16))
