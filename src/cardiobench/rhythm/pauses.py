"""Pauses, and the gaps whose length and silence point to sino-atrial exit block."""

import numpy as np

from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.filters import windows
from cardiobench.core.spans import Span
from cardiobench.ecg.trace import Trace
from cardiobench.rhythm.p_waves import p_segments, unit_length

SHORTEST_PAUSE_S = 2.0
SA_BLOCK = "suspected SA block"
_STEADY_BEATS = 4
_STEADY = 0.1
_OFF_MULTIPLE = 0.12  # of a sinus interval
_P_LIKENESS = 0.75
_HIDDEN_P = 0.5  # of the usual P wave
_HIDDEN_QRS = 0.5  # of the slope of the beats on either side


def long_intervals(times_s: Floats, rr_s: Floats) -> list[Span]:
    """Spans of two seconds or more from one beat to the next. Source: our own choice of limit."""
    beats = np.flatnonzero(rr_s >= SHORTEST_PAUSE_S)
    return [Span(float(times_s[i - 1]), float(times_s[i]), "pause") for i in beats]


def find_pauses(trace: Trace, rr_s: Floats) -> list[Span]:
    """The long ones among these intervals, in seconds, that hide no beat. Source: our own rule."""
    return [span for span in long_intervals(trace.times_s, rr_s) if _is_empty(trace, span)]


def find_sa_block(trace: Trace, aami: Labels) -> list[Span]:
    """Gaps, in seconds, of two to four steady sinus intervals with no P wave where one was due.

    Source: the usual description of type II exit block, with our own tolerances. We do not look for
    type I. A P wave in the gap would mean that the block is lower down.
    """
    times_s, rr_s, found = trace.times_s, trace.rr_s, []
    firsts = np.flatnonzero(rr_s[_STEADY_BEATS:] > 1.7 * rr_s[_STEADY_BEATS - 1 : -1])
    # A row for each long interval: the beats before it, and then the beat that ends it.
    beats = firsts[:, None] + np.arange(_STEADY_BEATS + 1)
    sinus_s = rr_s[beats[:, :-1]].mean(axis=1)
    cycles = rr_s[beats] / sinus_s[:, None]
    fits = (aami[beats] == "N").all(axis=1) & (np.abs(cycles[:, :-1] - 1) < _STEADY).all(axis=1)
    fits &= np.abs(cycles[:, -1] - np.rint(cycles[:, -1]).clip(2, 4)) < _OFF_MULTIPLE
    for row, due_s in zip(beats[fits], sinus_s[fits], strict=True):
        span = Span(float(times_s[row[-2]]), float(times_s[row[-1]]), SA_BLOCK)
        if _is_empty(trace, span) and _lacks_p(trace, times_s[row[:-1]], span.start_s + due_s):
            found.append(span)
    return found


def _lacks_p(trace: Trace, beats_s: Floats, due_s: float) -> bool:
    """Whether the beats have a clear P wave, and the one that was due has none."""
    shown = p_segments(trace, beats_s)
    usual = shown.mean(axis=0)
    clear = np.linalg.norm(unit_length(shown).mean(axis=0)) > _P_LIKENESS
    near = p_segments(trace, due_s + np.linspace(-0.12, 0.12, 31))
    return bool(clear and (near @ usual).max() < _HIDDEN_P * (usual @ usual))


def _is_empty(trace: Trace, span: Span) -> bool:
    """Whether nothing between two beats is steep enough to be a beat that was missed."""
    first, last = round(span.start_s * trace.fs), round(span.end_s * trace.fs)
    reach = round(0.08 * trace.fs)
    beats = windows(trace.signal, np.array([first, last]), reach, reach)
    between = trace.signal[None, first + 4 * reach : last - 2 * reach]
    return bool(_steepest(between) < _HIDDEN_QRS * _steepest(beats))


def _steepest(rows: Floats) -> float:
    return float(np.abs(rows[:, 5:] - rows[:, :-5]).max(axis=1, initial=0).min())
