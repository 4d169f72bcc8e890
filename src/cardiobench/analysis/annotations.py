"""Beats, rhythms and unreadable stretches as a WFDB annotation file (the MIT format).

The `wfdb` package writes one more slowly than the beats are found, and refuses an empty one.
"""

import struct
from collections.abc import Iterator

import numpy as np

from cardiobench.analysis.findings import SOURCES, EcgFindings
from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.masks import long_runs
from cardiobench.core.rhythms import RHYTHMS
from cardiobench.core.spans import Span, merged, subtract, within

_BEAT_CODES = {"N": 1, "LBBB": 2, "RBBB": 3, "PVC": 5, "PAC": 8}
# For a beat labelled `other`: N, S, V, F and Q.
_AAMI_CODES = {"N": 1, "S": 9, "V": 5, "F": 6, "Q": 13}
_NOISE, _NOTE, _RHYTHM, _SKIP, _SUBTYPE, _TEXT = 14, 22, 28, 59, 61, 63
_LONGEST_STEP, _LONGEST_SKIP = 1023, 2**31 - 1
_SINUS, _UNKNOWN = "(N", "(U"
_FEWEST_SINUS_BEATS = 3
# Sinus rhythm follows an episode at once if it starts sooner than a pause would.
_MAX_HANDOVER_S = 2.0
# A time in s, a code, and the words that qualify it.
_Mark = tuple[float, int, bytes]


def annotation_bytes(ecg: EcgFindings, sources: Labels, fs: float) -> bytes:
    """Times are in samples at `fs` Hz, which the file states.

    A beat that a reviewer labelled has its source, such as `added`, as its note.
    """
    notes = {source: _text(source) for source in SOURCES} | {"model": b""}
    columns = (ecg.trace.times_s, ecg.labels.label, ecg.labels.aami, sources)
    beats = zip(*(column.tolist() for column in columns), strict=True)
    marks = [*_rhythm_changes(ecg), *_quality_changes(ecg.trace.unreadable)]
    marks += [
        (time, _BEAT_CODES.get(label) or _AAMI_CODES[aami], notes[source])
        for time, label, aami, source in beats
    ]
    return _encoded(marks, fs)


def labels_bytes(times_s: list[float], labels: list[str], are_beats: bool, fs: float) -> bytes:
    """A study's labels: of beats, or else of the rhythm from each time on."""
    codes, notes = _BEAT_CODES | _AAMI_CODES, {"normal": "(N"}
    notes |= {name: row.wfdb_labels[0] for name, row in RHYTHMS.items() if row.wfdb_labels}
    marks = [
        (time, codes[label], b"")
        if are_beats
        else (time, _RHYTHM, _text(notes.get(label, f"({label}")))
        for time, label in zip(times_s, labels, strict=True)
    ]
    return _encoded(marks, fs)


def _encoded(marks: list[_Mark], fs: float) -> bytes:
    marks.sort(key=lambda mark: mark[0])
    samples = np.rint(np.array([mark[0] for mark in marks]).clip(0) * fs).astype(np.int64)
    parts = [_word(_NOTE, 0), _text(f"## time resolution: {fs:.12g}")]
    for step, (_, code, more) in zip(np.diff(samples, prepend=0).tolist(), marks, strict=True):
        while step > _LONGEST_STEP:
            skipped = min(step, _LONGEST_SKIP)
            parts.append(_word(_SKIP, 0) + struct.pack("<HH", *divmod(skipped, 1 << 16)))
            step -= skipped
        parts.append(_word(code, step) + more)
    return b"".join([*parts, _word(0, 0)])


def _rhythm_changes(ecg: EcgFindings) -> Iterator[_Mark]:
    """WFDB has one rhythm at a time, so where two overlap the graver stands.

    After an episode the rhythm is unknown, until sinus beats show.
    """
    shown: list[Span] = []
    for rhythm in (name for name, row in RHYTHMS.items() if row.wfdb_labels):
        shown += subtract([episode for episode in ecg.episodes if episode.label == rhythm], shown)
    if not shown:
        return
    shown.sort()
    sinus_s = np.append(_sinus_rhythm_s(ecg, shown), np.inf)
    limits_s = [*(span.start_s for span in shown[1:]), ecg.trace.duration_s]
    for span, limit_s in zip(shown, limits_s, strict=True):
        yield span.start_s, _RHYTHM, _text(RHYTHMS[span.label].wfdb_labels[0])
        resumes_s = float(sinus_s[np.searchsorted(sinus_s, span.end_s)])
        if resumes_s < min(span.end_s + _MAX_HANDOVER_S, limit_s):
            yield span.end_s, _RHYTHM, _text(_SINUS)
        elif limit_s - span.end_s > (_MAX_HANDOVER_S if span is shown[-1] else 0):
            yield span.end_s, _RHYTHM, _text(_UNKNOWN)
            if resumes_s < limit_s:
                yield resumes_s, _RHYTHM, _text(_SINUS)


def _sinus_rhythm_s(ecg: EcgFindings, episodes: list[Span]) -> Floats:
    """The times of the conducted beats that have a P wave, and come several in a row."""
    trace = ecg.trace
    sinus = ecg.conducted & np.isfinite(trace.waves["p_onset"]) & ~within(trace.times_s, episodes)
    return trace.times_s[long_runs(sinus, _FEWEST_SINUS_BEATS)]


def _quality_changes(unreadable: tuple[Span, ...]) -> Iterator[_Mark]:
    for span in merged(unreadable):
        yield span.start_s, _NOISE, _word(_SUBTYPE, 0xFF)  # -1: no signal can be read
        yield span.end_s, _NOISE, b""


def _word(code: int, number: int) -> bytes:
    return (code << 10 | number).to_bytes(2, "little")


def _text(text: str) -> bytes:
    data = text.encode()[:255]
    return _word(_TEXT, len(data)) + data + b"\0" * (len(data) % 2)
