"""Rhythms made of ventricular beats: runs, bigeminy and trigeminy."""

import re
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.beats.classify import UNSURE_BELOW
from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.filters import windows
from cardiobench.core.masks import runs
from cardiobench.core.spans import Span, span_of_beats
from cardiobench.ecg.trace import Trace
from cardiobench.rhythm.rate import abrupt_runs

_SLOWEST_VT_RR_S = 0.6
_SLOWEST_VT_BEAT_S = 0.8
# Noise is taken for a few ventricular beats now and then, but seldom with confidence.
_SURE_RUN = 0.7
_LONG_RUN = 10
_SAME_SHAPE = 0.85
_SHAPE_REACH_S, _ALIGNMENT_S = 0.18, 0.08
_WIDE_QRS_S, _WIDENING = 0.12, 1.3
_PATTERNS = {"bigeminy": r"V(?:NV){2,}", "trigeminy": r"V(?:NNV){2,}"}


def find_ventricular_runs(
    times_s: Floats, rr_s: Floats, aami: Labels, confidence: Floats
) -> list[Span]:
    """Spans in seconds of three or more ventricular beats in a row, at over 100 bpm.

    Source: the usual definition of VT; Clifford et al. (2015) ask for five beats. We let a run slow
    down before it stops, and one doubtful beat in it does not part it.
    """
    ventricular = aami == "V"
    between = np.append(False, ventricular[:-1]) & np.append(ventricular[1:], False)
    fast = (rr_s < _SLOWEST_VT_RR_S) & np.append(rr_s[1:] < _SLOWEST_VT_RR_S, False)
    doubtful = between & fast & ~ventricular & (confidence < _SURE_RUN)
    found = []
    for first, end in _matches(
        r"VVV+", np.where(doubtful, "V", aami), ~(rr_s < _SLOWEST_VT_BEAT_S)
    ):
        intervals, sureness = rr_s[first + 1 : end], confidence[first:end][ventricular[first:end]]
        # Its first four beats decide, or else the whole run.
        is_fast = min(intervals[:3].mean(), intervals.mean()) < _SLOWEST_VT_RR_S
        if is_fast and len(sureness) >= 3 and sureness.mean() >= _SURE_RUN:
            found.append(span_of_beats(times_s, first, end, "VT"))
    return found


def find_monomorphic_runs(trace: Trace, aami: Labels, confidence: Floats) -> list[Span]:
    """Spans in seconds of four or more beats over 100 bpm that may be ventricular, in one shape.

    Source: our own rule. Noise does not repeat, so these count in a poor stretch, and where the
    classifier is unsure.
    """
    possible = (aami == "V") | (confidence < UNSURE_BELOW)
    found = []
    for start, stop in _matches(
        r"V{4,}", np.where(possible, "V", "N"), ~(trace.rr_s < _SLOWEST_VT_RR_S)
    ):
        for first, end in runs(_likeness_to_next(trace, start, stop) > _SAME_SHAPE):
            first, end = start + first, start + end + 1
            if end - first >= 4 and np.mean(aami[first:end] == "V") >= 0.5:
                found.append(span_of_beats(trace.times_s, first, end, "VT"))
    return found


def _likeness_to_next(trace: Trace, first: int, end: int) -> Floats:
    """The correlation of each of these beats with the next, where they line up best."""
    centres = np.rint(trace.times_s[first:end] * trace.fs).astype(int)
    reach, play = round(_SHAPE_REACH_S * trace.fs), round(_ALIGNMENT_S * trace.fs)
    ours = windows(trace.signal, centres[:-1], reach, reach)
    theirs = windows(trace.signal, centres[1:], reach + play, reach + play)
    shifted = sliding_window_view(theirs, ours.shape[1], axis=1)[:, ::2]
    ours, shifted = (rows - rows.mean(axis=-1, keepdims=True) for rows in (ours, shifted))
    sizes = np.linalg.norm(ours, axis=1)[:, None] * np.linalg.norm(shifted, axis=2)
    return (np.einsum("bt,bst->bs", ours, shifted) / (sizes + 1e-30)).max(axis=1)


def find_wide_runs(times_s: Floats, rr_s: Floats, qrs_s: Floats) -> list[Span]:
    """Long fast runs that start abruptly, with a QRS much wider than before. All is in seconds.

    Source: our own rule. The classifier compares neighbours, so it takes long VT for the norm.
    """
    widths, found = np.nan_to_num(qrs_s), []
    for first, end in abrupt_runs(rr_s, rr_s < _SLOWEST_VT_RR_S):
        if end - first >= _LONG_RUN:
            before = float(np.median(widths[max(first - _LONG_RUN, 0) : first]))
            if np.median(widths[first:end]) > max(_WIDE_QRS_S, _WIDENING * before):
                found.append(span_of_beats(times_s, first, end, "VT"))
    return found


def find_patterns(times_s: Floats, rr_s: Floats, aami: Labels) -> list[Span]:
    """Spans in seconds with a ventricular beat as every second, or every third, beat.

    Source: the usual definitions of bigeminy and trigeminy. We ask for three ventricular beats.
    """
    return [
        span_of_beats(times_s, first, end, label)
        for label, pattern in _PATTERNS.items()
        for first, end in _matches(pattern, aami, np.isnan(rr_s))
    ]


def _matches(pattern: str, aami: Labels, breaks: Labels) -> list[tuple[int, int]]:
    """Beat ranges that spell the pattern in V and N, and hold no break after their first beat."""
    text = np.where(aami == "V", b"V", b"N").tobytes().decode()
    edges = [0, *np.flatnonzero(breaks).tolist(), len(text)]
    search = re.compile(pattern).finditer
    return [
        found.span()
        for first, end in pairwise(edges)
        if end - first > 2
        for found in search(text, first, end)
    ]
