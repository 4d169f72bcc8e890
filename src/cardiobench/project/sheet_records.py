"""Opens a record of the sheet for a study, whatever its file format."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cardiobench.io.wfdb.records import LabelledRecord, load_record
from cardiobench.studies.extract import MAX_RECORD_S


@contextmanager
def opened(about: Mapping[str, Any]) -> Iterator[LabelledRecord]:
    """`about` has its `path`, `lead` and `annotations`, and whether it `is_wfdb`."""
    annotator = about["annotations"] or "atr"
    if about["is_wfdb"]:
        yield load_record(about["path"], about["lead"], MAX_RECORD_S, annotator)
        return
    from cardiobench.analysis.reading import read
    from cardiobench.rig.bench.export import write_record

    recording = read(about["path"], lead=about["lead"] or None, kind="ecg")
    with TemporaryDirectory() as folder:
        write_record(recording, Path(folder, "record"))
        yield load_record(Path(folder, "record"), "ECG", MAX_RECORD_S, annotator)
