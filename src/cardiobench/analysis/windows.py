"""Rate, counts, burden and heart-rate variability for each window of time: `windows.csv`."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from cardiobench.analysis.burden import burden, readable_s
from cardiobench.analysis.findings import LABELS, EcgFindings, Findings
from cardiobench.analysis.tables import Columns
from cardiobench.beats.classify import BeatLabels
from cardiobench.core.arrays import Floats
from cardiobench.core.errors import InputError
from cardiobench.core.spans import Span, subtract, total_s
from cardiobench.ecg.hrv import hrv, reliability
from cardiobench.pcg.sounds import HeartSounds

SHORTEST_WINDOW_S = 5
# The lowest and highest rates are means over this many intervals, or one early beat would set them.
_EXTREME_BEATS = 8
_COUNTS = ("beats", *LABELS, "nn_count", "excluded_count", "S1", "S2")
Row = dict[str, Any]


def check_window(window_s: Any) -> None:
    if not (isinstance(window_s, Real) and SHORTEST_WINDOW_S <= float(window_s) < math.inf):
        raise InputError(
            f"--window is {window_s!r}. Give a length in seconds, {SHORTEST_WINDOW_S} or more, "
            "such as 300."
        )


def window_columns(findings: Findings, window_s: float) -> Columns:
    rows = window_rows(findings, window_s)
    return {
        name: np.array([row[name] for row in rows], int if name in _COUNTS else float)
        for name in rows[0]
    }


def window_rows(findings: Findings, window_s: float) -> list[Row]:
    """The windows follow each other from the first sample, so the last may be shorter."""
    end_s = findings.recording.duration_s
    # A clock that overshoots by a sample or two opens no further window.
    starts_s = window_s * np.arange(max(1, math.ceil((end_s - 0.05) / window_s)), dtype=float)
    edges_s = np.append(starts_s, end_s)
    windows = [Span(*edges) for edges in zip(starts_s.tolist(), edges_s[1:].tolist(), strict=True)]
    rows: list[Row] = [{"start_s": window.start_s, "end_s": window.end_s} for window in windows]
    if ecg := findings.ecg:
        for row, figures in zip(rows, _ecg_rows(ecg, windows), strict=True):
            row |= figures
    if sounds := findings.heart_sounds:
        ecg_leads = ecg is not None and not ecg.trace.reason_unusable
        for row, figures in zip(rows, _pcg_rows(sounds, windows), strict=True):
            row |= {name: figures[name] for name in ("S1", "S2")} if ecg_leads else figures
    if ecg:  # These come last, so that the released columns keep their places.
        for row, window in zip(rows, windows, strict=True):
            beats = np.searchsorted(ecg.trace.times_s, [window.start_s, window.end_s])
            row |= reliability(ecg.nn_intervals[slice(*beats)])
    return rows


def _ecg_rows(ecg: EcgFindings, windows: Sequence[Span]) -> Iterator[Row]:
    """An interval belongs to the window of the beat that ends it, so none is lost at an edge."""
    trace = ecg.trace
    episodes_in, unreadable_in = _cutter(ecg.episodes), _cutter(trace.unreadable)
    for window in windows:
        first, end = np.searchsorted(trace.times_s, [window.start_s, window.end_s]).tolist()
        labels = BeatLabels(
            ecg.labels.label[first:end],
            ecg.labels.aami[first:end],
            ecg.labels.confidence[first:end],
        )
        excerpt = replace(trace, unreadable=unreadable_in(window))
        part = replace(ecg, trace=excerpt, labels=labels, episodes=episodes_in(window))
        seconds = readable_s(part, window)
        yield {
            "readable_percent": 100 * seconds / window.duration_s,
            **_rates(trace.rr_s[first:end]),
            "beats": end - first,
            **{label: int(np.count_nonzero(labels.label == label)) for label in LABELS},
            **burden(part, seconds),
            **hrv(ecg.nn_intervals[first:end]),
        }


def _pcg_rows(found: HeartSounds, windows: Sequence[Span]) -> Iterator[Row]:
    first_s, second_s = (
        np.array([sound.start_s for sound in found.sounds if sound.label == label])
        for label in ("S1", "S2")
    )
    cycles_s = np.diff(first_s, prepend=np.nan)
    after_gap = np.searchsorted(first_s, [span.start_s for span in found.unreadable])
    cycles_s[after_gap[after_gap < len(cycles_s)]] = np.nan
    unreadable_in = _cutter(found.unreadable)
    for window in windows:
        edges_s = [window.start_s, window.end_s]
        first, end = np.searchsorted(first_s, edges_s).tolist()
        seconds = 0 if found.reason_unusable else total_s(subtract([window], unreadable_in(window)))
        yield {
            "readable_percent": 100 * seconds / window.duration_s,
            **_rates(cycles_s[first:end]),
            "S1": end - first,
            "S2": int(np.ptp(np.searchsorted(second_s, edges_s))),
        }


def _rates(intervals_s: Floats) -> Row:
    """The median, as in the summary; the mean, as Holter reports give it; and the extremes."""
    names = ("heart_rate_bpm", "mean_rate_bpm", "min_rate_bpm", "max_rate_bpm")
    known = intervals_s[np.isfinite(intervals_s)]
    if not len(known):
        return dict.fromkeys(names)
    width = min(_EXTREME_BEATS, len(known))
    means_s = np.convolve(known, np.full(width, 1 / width), "valid")
    rates = (np.median(60 / known), 60 / known.mean(), 60 / means_s.max(), 60 / means_s.min())
    return dict(zip(names, map(float, rates), strict=True))


def _cutter(spans: Sequence[Span]) -> Callable[[Span], tuple[Span, ...]]:
    """A function that gives the parts of the spans inside a window, quickly if there are many."""
    starts_s, ends_s = np.array([(s.start_s, s.end_s) for s in spans]).reshape(-1, 2).T

    def inside(window: Span) -> tuple[Span, ...]:
        touching = np.flatnonzero((starts_s < window.end_s) & (ends_s > window.start_s))
        return tuple(
            Span(max(span.start_s, window.start_s), min(span.end_s, window.end_s), span.label)
            for span in map(spans.__getitem__, touching.tolist())
        )

    return inside
