"""Rhythms defined by their rate: bradycardia, sinus or other tachycardia, and SVT."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Bools, Floats, Labels
from cardiobench.core.filters import windows
from cardiobench.core.masks import runs
from cardiobench.core.spans import Span, merged, span_of_beats
from cardiobench.ecg.trace import Trace

SHORTEST_RATE_EPISODE_S = 10.0
_MOST_OF_A_STRIP, _BRIEFEST_S = 0.7, 4.0
_SLOW_BPM, _FAST_BPM = 60, 100
# A rate that hovers at a limit is no episode: it must pass it by this much, or throughout.
_MARGIN_BPM = 5
_RATE_BEATS = 7
_SVT_RR_S = 0.6
_SVT_STEP = 0.8
_SVT_BRIDGE_S = 0.7
# On DS1 and the training set of `svdb`, this keeps all 56 true ectopic runs, and 2 of 5 false ones.
_PREMATURE_RR_RATIO = 0.9
_SVT_WITHOUT_P_BPM, _FASTEST_SINUS_BPM = 150, 205
_NO_P_WAVE = 0.04  # of the QRS's height


def find_slow_and_fast(times_s: Floats, rr_s: Floats) -> list[Span]:
    """Spans of ten seconds or more, or of most of a short strip, under 60 or over 100 bpm.

    Source: the usual limits for adults. We add the shortest length, and a margin of 5 bpm.
    """
    rate = 60 / _typical_rr(rr_s)
    most_s = _MOST_OF_A_STRIP * float(np.nansum(rr_s))
    shortest_s = max(min(SHORTEST_RATE_EPISODE_S, most_s), _BRIEFEST_S)
    found = []
    for label, excess in (("bradycardia", _SLOW_BPM - rate), ("tachycardia", rate - _FAST_BPM)):
        for first, end in runs(excess > 0):
            span = Span(float(times_s[first - 1]), float(times_s[end - 1]), label)
            whole = first <= 1 and end == len(rate)
            if span.duration_s >= shortest_s and (whole or excess[first:end].max() > _MARGIN_BPM):
                found.append(span)
    return found


def _typical_rr(rr_s: Floats) -> Floats:
    """A running median of pairs of intervals, so that bigeminy has its true rate."""
    pairs = (rr_s + np.roll(rr_s, 1)) / 2
    pairs = np.where(np.isnan(pairs), rr_s, pairs)
    around = np.sort(
        sliding_window_view(np.pad(pairs, _RATE_BEATS // 2, constant_values=np.nan), _RATE_BEATS)
    )
    median = around[np.arange(len(around)), np.isfinite(around).sum(axis=1) // 2]
    return np.where(np.isnan(rr_s), np.nan, median)


def find_svt(trace: Trace, aami: Labels) -> list[Span]:
    """Spans in seconds of three or more beats over 100 bpm, neither ventricular nor sinus.

    Source: our own rules. Either the beats are ectopic, or they start abruptly, where the sinus
    node would take many beats. A run whose start was not recorded is sinus, unless it stops
    abruptly, has no P waves, or is faster than an adult's sinus node can be.
    """
    times_s, rr_s = trace.times_s, trace.rr_s
    fast = (aami != "V") & (aami != "Q") & (rr_s < _SVT_RR_S)
    # The classifier can take a sinus rhythm that speeds up for ectopic, though no beat is early.
    on_time, ectopic = rr_s > _PREMATURE_RR_RATIO * np.roll(rr_s, 1), aami == "S"
    for first, end in runs(ectopic):
        ectopic[first:end] = aami[first - 1] != "N" or not on_time[first:end].all()
    found = runs(fast & ectopic).tolist() + abrupt_runs(rr_s, fast)
    for first, end in runs(_typical_rr(rr_s) < 60 / _SVT_WITHOUT_P_BPM):
        if np.isnan(rr_s[first - 1]) and end - first >= 10 and fast[first:end].mean() > 0.8:
            usual_s, after = np.median(rr_s[first:end]), rr_s[end + 1 : end + 4]
            stops = len(after) == 3 and np.all(_SVT_STEP * after > rr_s[end - 4 : end - 1].max())
            if stops or usual_s < 60 / _FASTEST_SINUS_BPM or _lacks_p(trace, times_s[first:end]):
                found.append((first - 1, end))
    spans = (span_of_beats(times_s, first, end, "SVT") for first, end in found if end - first >= 3)
    return merged(spans, _SVT_BRIDGE_S)


def _lacks_p(trace: Trace, times_s: Floats) -> bool:
    """Whether the mean beat is level from 170 to 50 ms before its main peak."""
    before, gap = round(0.17 * trace.fs), round(0.05 * trace.fs)
    centres = np.rint(times_s[:100] * trace.fs).astype(int)
    beat = windows(trace.signal, centres, before, gap).mean(axis=0)
    return bool(np.ptp(beat[: before - gap]) < _NO_P_WAVE * np.ptp(beat))


def abrupt_runs(rr_s: Floats, fast: Bools) -> list[tuple[int, int]]:
    """Index ranges of fast beats after a sudden step in `rr_s`, in seconds. Source: our own."""
    # Two slow intervals in a row, as one alone may be the pause after an early beat.
    limit = _SVT_STEP * np.minimum(np.roll(rr_s, 1), np.roll(rr_s, 2))
    limit[:2] = np.nan
    found, end = [], 0
    for first in np.flatnonzero(fast & (rr_s < limit)).tolist():
        if first >= end:
            end = first
            while end < len(rr_s) and fast[end] and rr_s[end] < limit[first]:
                end += 1
            found.append((first, end))
    return found
