"""Applies a reviewer's edits to the findings, and works out again what follows from them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cardiobench.analysis.ecg_chain import reexamine_ecg
from cardiobench.analysis.findings import EcgFindings, Findings, Review
from cardiobench.analysis.review.corrections import Corrections
from cardiobench.analysis.review.replay import replay
from cardiobench.analysis.revise import cut_episode, rejudged, surroundings
from cardiobench.beats.classify import BeatLabels
from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.core.masks import widened
from cardiobench.core.spans import Span, intersect, merged, subtract, within
from cardiobench.ecg.delineate import delineate
from cardiobench.ecg.normalise import measure_scale
from cardiobench.ecg.trace import Trace
from cardiobench.io.readers.request import counted

_AAMI_OF_LABEL = {"N": "N", "LBBB": "N", "RBBB": "N", "PVC": "V", "PAC": "S", "other": "Q"}
_QRS_REACH_S = 0.1


def apply_corrections(findings: Findings, corrections: Corrections) -> tuple[EcgFindings, Review]:
    """A file holds all the edits so far, so they start from the model's beats each time."""
    corrections.check_fits(findings.recording)
    model = findings.review.model if findings.review else findings.ecg
    assert model is not None
    played = replay(model.trace.times_s.tolist(), corrections.edits)
    rejected = intersect(merged(played.rejected), [Span(0, model.trace.duration_s)])
    times_s = np.array(played.times_s, float)
    times_s = times_s[~within(times_s, rejected)]
    given = np.array([played.labels.get(time_s, "") for time_s in times_s.tolist()], "U5")
    is_added = ~np.isin(times_s, model.trace.times_s)
    model_beats = np.where(is_added, -1, np.searchsorted(model.trace.times_s, times_s))
    deleted_s = np.setdiff1d(model.trace.times_s, played.times_s)

    labels, sources = _labels(model.labels, model_beats, given)
    # Where the reviewer can see beats, the lead can be read, and is neither in VF nor still.
    seen = surroundings(times_s[is_added], times_s)
    not_vt = surroundings(times_s[(given != "") & (labels.aami != "V")], times_s)
    episodes = [
        part
        for span in model.waveform_episodes
        for part in cut_episode(span, rejected + (not_vt if span.label == "VT" else seen))
    ]
    trace = replace(
        model.trace,
        times_s=times_s,
        unreadable=tuple(sorted(subtract(model.trace.unreadable, rejected + seen) + rejected)),
        poor=tuple(subtract(model.trace.poor, rejected)),
        removed=tuple(subtract(model.trace.removed, seen)),
    )
    trace = replace(trace, waves=_waves(trace, model, model_beats, deleted_s))
    trace = rejudged(trace, model.trace, episodes)
    cleared = _without_artefacts(trace, deleted_s)
    ecg = reexamine_ecg(EcgFindings(cleared, labels, (), tuple(episodes), model.models))

    warnings = _warnings(corrections, list(findings.lead_traces()), played.unmatched)
    edits = tuple(edit.as_json() for edit in corrections.edits)
    review = Review(model, edits, model_beats, sources, len(deleted_s), tuple(rejected), warnings)
    return replace(ecg, trace=trace), review


def _of_model(values: Labels, model_beats: Ints, for_added: object) -> Labels:
    return np.append(values, [for_added])[model_beats]


def _labels(model: BeatLabels, model_beats: Ints, given: Labels) -> tuple[BeatLabels, Labels]:
    """Each beat's label, and where it came from."""
    label = _of_model(model.label, model_beats, "")
    sources = np.select(
        [model_beats < 0, given == "", given == label],
        ["added", "model", "confirmed"],
        "relabelled",
    )
    is_new = np.isin(sources, ("added", "relabelled"))
    new_aami = np.array([_AAMI_OF_LABEL.get(name, "") for name in given.tolist()], "U1")
    labels = BeatLabels(
        np.where(is_new, given, label),
        np.where(is_new, new_aami, _of_model(model.aami, model_beats, "")),
        np.where(given == "", _of_model(model.confidence, model_beats, 1.0), 1.0),
    )
    return labels, sources


def _waves(
    trace: Trace, model: EcgFindings, model_beats: Ints, deleted_s: Floats
) -> dict[str, Floats]:
    """The model's marks. Beats that are new, or have a new neighbour, are delineated afresh."""
    waves = {
        name: _of_model(marks, model_beats, np.nan) for name, marks in model.trace.waves.items()
    }
    changed = widened(model_beats < 0, 1)
    if len(trace.times_s):
        after = np.searchsorted(trace.times_s, deleted_s)
        changed[np.append(after - 1, after).clip(0, len(changed) - 1)] = True
    if changed.any():
        for name, marks in delineate(
            trace.signal, measure_scale(trace.signal), trace.times_s, model.models
        ).items():
            waves[name][changed] = marks[changed]
    for marks in waves.values():
        marks[within(marks, trace.unreadable) | (marks < 0) | (marks > trace.duration_s)] = np.nan
    return waves


def _without_artefacts(trace: Trace, deleted_s: Floats) -> Trace:
    """Flattens the deleted beats. The rules for pauses would take them for beats that we missed."""
    if not len(deleted_s):
        return trace
    signal = trace.signal.copy()
    for time_s in deleted_s.tolist():
        first, end = (round(trace.fs * (time_s + side * _QRS_REACH_S)) for side in (-1, 1))
        part = signal[max(first, 0) : end]
        part[:] = np.linspace(part[0], part[-1], len(part))
    return replace(trace, signal=signal)


def _warnings(corrections: Corrections, leads: Sequence[str], unmatched: int) -> tuple[str, ...]:
    warnings = []
    if corrections.leads and (len(corrections.leads) > 1) != (len(leads) > 1):
        how = "with" if len(corrections.leads) > 1 else "without"
        warnings.append(
            f"The corrections were made on a report {how} --lead all, whose beats may differ."
        )
    if unmatched:
        warnings.append(
            f"The corrections name {counted(unmatched, 'beat')} that this analysis does not have, "
            "and those edits were skipped. Check the beats in the new report."
        )
    return tuple(warnings)
