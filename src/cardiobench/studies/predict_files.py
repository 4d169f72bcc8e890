"""What `cardiobench predict` writes for each input, and for all of them together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cardiobench.analysis.annotations import labels_bytes
from cardiobench.core.errors import InputError
from cardiobench.core.files import atomic, write_csv
from cardiobench.io.readers.request import Request
from cardiobench.studies.api import StudyRecord
from cardiobench.studies.extract import MAX_RECORD_S
from cardiobench.studies.own_table import read_rows_to_label
from cardiobench.studies.predict import label_record, read_for
from cardiobench.studies.trained import Trained

SUMMARY = "summary"
_SUMMARY_COLUMNS = ["input", "output", "error", "rows", "predicted", "warnings"]


@dataclass
class Labelled:
    """One input's result. `counts` has the number of rows of each class, the commonest first."""

    path: Path
    output: Path
    counts: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str = ""


def check_free(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Only an earlier run's tables may be replaced, and never an input."""
    given = {path.resolve() for path in inputs}
    for file in filter(Path.exists, outputs):
        with file.open("rb") as stream:
            header = stream.readline().strip()
        if file.resolve() in given or not header.endswith((b",predicted", b",predicted,warnings")):
            raise InputError(f"{file} would be overwritten. Give --out another folder.")


def label_file(trained: Trained, path: Path, output: Path, request: Request) -> Labelled:
    """Writes the table `output`, and for a recording its annotations beside it."""
    annotations = output.with_suffix(".ann")
    if output.exists():  # An earlier model's labels must not pass for this one's.
        for file in (output, annotations):
            file.unlink(missing_ok=True)
    try:
        if trained.experiment.study is None:
            features, others = read_rows_to_label(str(path), trained.about["features"])
            table, warnings = others.assign(predicted=trained.predict(features)), list[str]()
        else:
            record, warnings = read_for(trained, path, request)
            table = label_record(trained, record, path.name)
            warnings += _doubts(trained, path, len(table), record)
            are_beats = trained.experiment.labels_beats
            with atomic(annotations) as scratch:
                columns = table["time_s"].tolist(), table["predicted"].tolist()
                scratch.write_bytes(labels_bytes(*columns, are_beats, record.ecg.fs))
    except InputError as error:
        named = str(error) if path.name in str(error) else f"{path}: {error}"
        return Labelled(path, output, error=named)
    write_csv(output, table, "%.3f")
    return Labelled(path, output, table["predicted"].value_counts().to_dict(), warnings)


def write_summary(file: Path, results: Sequence[Labelled]) -> None:
    write_csv(file, pd.DataFrame(map(_summary_row, results), columns=_SUMMARY_COLUMNS))


def _summary_row(result: Labelled) -> list[Any]:
    output, commonest = "" if result.error else result.output.name, next(iter(result.counts), "")
    rows = sum(result.counts.values())
    return [str(result.path), output, result.error, rows, commonest, " ".join(result.warnings)]


def _doubts(trained: Trained, path: Path, rows: int, record: StudyRecord) -> list[str]:
    doubts, shortest_s = [], trained.experiment.shortest_record_s
    if record.ecg.duration_s < shortest_s:
        doubts.append(f"It has no labels, as the study needs {shortest_s:g} s of ECG.")
    elif not rows:
        doubts.append(
            "It has no labels, as the study found nothing in it. Check that it is an ECG."
        )
    elif record.ecg.duration_s <= MAX_RECORD_S and not len(record.beats_s):
        doubts.append("No heartbeat was found in it, so its label may mean nothing.")
    for name in trained.about["trained_on"]["records"]:
        if Path(name).stem == path.stem:
            doubts.append(f"If this is {name}, the model was trained on it, so it is no fair test.")
    return doubts
