"""What the report shows of one record: its first minute, and what each study found in it."""

import base64
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.studies.api import StudyRecord
from cardiobench.studies.columns import FALSE_BEAT
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.wavelets import FS, without_mains_and_drift
from cardiobench.studies.waves import Waves

SHOWN_S = 60
STRIP_FS = FS / 2
# Filtered beyond what is shown, so that the filter's edge is not.
_MARGIN_S = 10


def record_page(record: LabelledRecord, mains_hz: float) -> dict[str, Any]:
    """The strip is signed bytes in base 64, which keeps hundreds of records within one page."""
    channel, marks = record.channel, record.annotations
    start = channel.samples[: round((SHOWN_S + _MARGIN_S) * channel.fs)]
    strip = without_mains_and_drift(start, channel.fs, mains_hz)[: round(SHOWN_S * FS) : 2]
    scale = 127 / max(float(np.percentile(np.abs(strip), 99.95)), 1e-9)
    levels = np.round(strip * scale).clip(-127, 127).astype(np.int8)
    beats = list(zip(marks.times_s.round(3), marks.classes(), strict=True)) if marks else []
    return {
        "lead": record.lead,
        "duration_s": round(channel.duration_s),
        "simulated": record.simulated,
        "fs": STRIP_FS,
        "strip": base64.b64encode(levels.tobytes()).decode(),
        "labels": [beat for beat in beats if beat[0] < SHOWN_S],
        "classes": dict(sorted(Counter(label for _, label in beats).items())),
    }


def found_in(experiment: Experiment, record: StudyRecord, rows: pd.DataFrame) -> dict[str, Any]:
    """By study: a paper's `waves` in milliseconds, and its detector's `counts` of beats."""
    found: dict[str, Any] = {"waves": {}, "counts": {}}
    if experiment.paper and len(rows):
        found["waves"][experiment.name] = _milliseconds(experiment.paper.waves(record))
    if experiment.labels_beats and "detected" in rows:
        found["counts"][experiment.name] = {
            "detected": int(rows["detected"].sum()),
            "missed": int((~rows["detected"]).sum()),
            "false": int((rows["label"] == FALSE_BEAT).sum()),
        }
    return found


def merged(pages: list[dict[str, Any]]) -> dict[str, Any]:
    """One record's page, with what each of its studies found."""
    return pages[0] | {
        key: {study: found for page in pages for study, found in page[key].items()}
        for key in ("waves", "counts")
    }


def strip_of(page: dict[str, Any]) -> np.ndarray:
    return np.frombuffer(base64.b64decode(page["strip"]), np.int8) / 127


def waves_of(page: dict[str, Any], study: str) -> Waves:
    marks = page["waves"][study]
    return Waves(**{name: np.array(times, dtype=float) / 1000 for name, times in marks.items()})


def _milliseconds(waves: Waves) -> dict[str, list[int | None]]:
    shown = waves.r < SHOWN_S
    return {
        name: [None if np.isnan(time) else round(1000 * time) for time in times[shown]]
        for name, times in asdict(waves).items()
    }
