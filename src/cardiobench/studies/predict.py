"""Labels recordings and tables with a trained model."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cardiobench.analysis.reading import read_source
from cardiobench.core.errors import InputError
from cardiobench.core.matching import BEAT_TOLERANCE_S
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, intersect
from cardiobench.ecg.prepare import clean
from cardiobench.io.readers.request import Request
from cardiobench.io.wfdb.records import MILLIVOLTS_IN
from cardiobench.studies.api import StudyRecord
from cardiobench.studies.extract import MAX_RECORD_S, LazyLeads, extract, extract_windows
from cardiobench.studies.trained import Trained

# A beat's features need its neighbours, so the parts of a long recording overlap by this much.
_MARGIN_S = 30.0


def read_for(trained: Trained, path: Path, request: Request) -> tuple[StudyRecord, list[str]]:
    """A file's ECG as the study's function takes it, and what is in doubt about it."""

    def leads_of(request: Request) -> tuple[dict[str, Channel], list[str]]:
        recording = read_source(path, request)
        found = {n: _in_millivolts(c) for n, c in recording.channels.items() if c.kind == "ecg"}
        return found, [*recording.warnings]

    chosen, warnings = leads_of(request)
    if not chosen:
        raise InputError("It seems to hold heart sounds alone. If it is an ECG, give --kind ecg.")
    (name, ecg), task = next(iter(chosen.items())), trained.experiment.task
    every = LazyLeads(lambda: leads_of(replace(request, lead="all"))[0])
    if task and task.lead and not request.lead and name.upper() != task.lead:
        if found := next((other for other in every if other.upper() == task.lead), None):
            name, ecg = found, every[found]
        else:
            warnings.append(f"The model was trained on lead {task.lead}, and is given {name}.")
    if ecg.unit != "mV":
        warnings.append("Its unit is not known to be mV, so any feature of amplitude may be wrong.")
    first_part = _cut(ecg, Span(0, MAX_RECORD_S))
    mains_hz = clean(first_part).mains_hz or trained.about["mains_hz"]
    leads = LazyLeads(lambda: {name: ecg} | {n: c for n, c in every.items() if n != name})
    return StudyRecord(ecg, mains_hz, leads), warnings


def label_record(trained: Trained, record: StudyRecord, name: str) -> pd.DataFrame:
    """The `time_s` and the `predicted` class of each of the study's rows.

    A study's function has never been given more than an hour, so a longer record goes in parts.
    """
    experiment, times_s, labels = trained.experiment, list[float](), list[str]()
    for own, span in _parts(record.ecg.duration_s, _MARGIN_S * experiment.labels_beats):
        part = record if span.duration_s >= record.ecg.duration_s else _cut_record(record, span)
        # A paper's detector finds beats in any noise.
        if experiment.labels_beats and not len(part.beats_s):
            continue
        if not len(rows := extract(experiment, part, None, name)):
            continue
        takes_windows = trained.about["window_shape"]
        windows = extract_windows(experiment, part, rows, name) if takes_windows else None
        found_s = rows["time_s"].to_numpy() + span.start_s
        kept = found_s < own.end_s
        if experiment.labels_beats:  # Two parts may place the beat at their seam differently.
            last_s = times_s[-1] if times_s else -math.inf
            kept &= found_s > max(own.start_s - BEAT_TOLERANCE_S, last_s + BEAT_TOLERANCE_S)
        times_s += found_s[kept].tolist()
        labels += trained.predict(rows, windows)[kept].tolist()
    return pd.DataFrame({"time_s": np.array(times_s, float), "predicted": np.array(labels, str)})


def _parts(duration_s: float, margin_s: float) -> Iterator[tuple[Span, Span]]:
    """The stretch that each part answers for, and the one that it reads."""
    count = (
        1 if duration_s <= MAX_RECORD_S else math.ceil(duration_s / (MAX_RECORD_S - 2 * margin_s))
    )
    starts_s = [round(duration_s * part / count) for part in range(count)]
    for start_s, end_s in zip(starts_s, [*starts_s[1:], math.inf], strict=True):
        yield (
            Span(start_s, end_s),
            Span(max(0, start_s - margin_s), min(end_s + margin_s, duration_s)),
        )


def _cut_record(record: StudyRecord, span: Span) -> StudyRecord:
    leads = LazyLeads(lambda: {name: _cut(lead, span) for name, lead in record.leads.items()})
    return StudyRecord(_cut(record.ecg, span), record.mains_hz, leads)


def _cut(channel: Channel, span: Span) -> Channel:
    first, end = (round(seconds * channel.fs) for seconds in (span.start_s, span.end_s))
    gaps = tuple(
        Span(gap.start_s - span.start_s, gap.end_s - span.start_s, gap.label)
        for gap in intersect(channel.gaps, [span])
    )
    return replace(channel, samples=channel.samples[first:end], gaps=gaps)


def _in_millivolts(channel: Channel) -> Channel:
    factor = MILLIVOLTS_IN.get(channel.unit.lower())
    return replace(channel, samples=channel.samples * factor, unit="mV") if factor else channel
