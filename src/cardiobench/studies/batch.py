"""The folder in which one job saves what a study makes of each of several records."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike, atomic, write_json, write_parquet
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.studies.experiment import Experiment

ROWS, READINGS, WAVEFORMS, PAGE = ".rows.parquet", ".readings.parquet", ".npy", ".json"


def save_record(
    folder: Path, experiment: Experiment, stored: LabelledRecord, about: Mapping[str, Any]
) -> None:
    """`about` has the record's `key`, its name as `record`, and `mains_hz`."""
    # Here, as the jobs that only look for these files need no filters.
    from cardiobench.studies.extract import extract, extract_readings, extract_windows, study_record
    from cardiobench.studies.record_page import found_in, record_page

    stem, record = folder / about["key"], study_record(stored, about["mains_hz"])
    rows = extract(experiment, record, stored.annotations, about["record"])
    write_parquet(f"{stem}{ROWS}", rows)
    if len(readings := extract_readings(experiment, record, stored.annotations, rows)):
        write_parquet(f"{stem}{READINGS}", readings)
    page = record_page(stored, about["mains_hz"]) | found_in(experiment, record, rows)
    write_json(f"{stem}{PAGE}", page)
    if (windows := extract_windows(experiment, record, rows, about["record"])) is not None:
        np.save(f"{stem}{WAVEFORMS}", windows)


def saved_files(batches: Iterable[PathLike], keys: Iterable[str], suffix: str) -> list[Path]:
    """The file with this suffix of each of these records, in the order of `keys`."""
    files = {file.name: file for batch in batches for file in Path(batch).glob(f"*{suffix}")}
    return [files[key + suffix] for key in keys]


def join_windows(files: Sequence[Path], target: PathLike) -> None:
    """Save these arrays as one, without holding them all in memory. With none, it is empty."""
    shapes = [np.load(file, mmap_mode="r").shape for file in files]
    check_same_leads(shapes)
    shape = (sum(each[0] for each in shapes), *shapes[0][1:]) if shapes else (0,)
    with atomic(target) as scratch, scratch.open("wb") as joined:
        header = {"descr": "<f2", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(joined, header)
        for file in files:
            joined.write(np.load(file).astype("<f2").tobytes())


def check_same_leads(shapes: Iterable[tuple[int, ...]]) -> None:
    if len(counts := sorted({shape[-1] for shape in shapes})) > 1:
        raise InputError(
            f"Some records have {counts[0]} leads and some {counts[-1]}, so their windows "
            "differ in shape. Name the leads in `window_leads`, or leave it out."
        )
