"""The folder in which one job saves what a study makes of each of several records."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cardiobench.core.files import PathLike, write_json, write_parquet
from cardiobench.core.progress import progress
from cardiobench.studies.experiment import Experiment

ROWS, READINGS, WAVEFORMS, PAGE = ".rows.parquet", ".readings.parquet", ".npy", ".json"


def save_batch(folder: Path, experiment: Experiment, records: Sequence[Mapping[str, Any]]) -> None:
    """Each record has its `key`, `record`, `path`, `lead` and `mains_hz`."""
    # Here, as the jobs that only look for these files need no filters.
    from cardiobench.io.wfdb.records import load_record
    from cardiobench.studies.api import StudyRecord
    from cardiobench.studies.extract import MAX_RECORD_S, extract, extract_readings
    from cardiobench.studies.record_page import found_in, record_page

    for about in progress(records, f"{experiment.name}, records"):
        stem, paper = folder / about["key"], experiment.paper
        stored = load_record(about["path"], about["lead"], MAX_RECORD_S)
        record, annotations = StudyRecord(stored.channel, about["mains_hz"]), stored.annotations
        rows = extract(experiment, record, annotations, about["record"])
        write_parquet(f"{stem}{ROWS}", rows)
        if len(readings := extract_readings(experiment, record, annotations, rows)):
            write_parquet(f"{stem}{READINGS}", readings)
        page = record_page(stored, about["mains_hz"]) | found_in(experiment, record, rows)
        write_json(f"{stem}{PAGE}", page)
        if paper and paper.raw_beats and len(rows):
            waveforms = paper.raw_beats(record, rows["time_s"].to_numpy())
            np.save(f"{stem}{WAVEFORMS}", waveforms.astype(np.float16))


def saved_files(batches: Iterable[PathLike], keys: Iterable[str], suffix: str) -> list[Path]:
    """The file with this suffix of each of these records, in the order of `keys`."""
    files = {file.name: file for batch in batches for file in Path(batch).glob(f"*{suffix}")}
    return [files[key + suffix] for key in keys]
