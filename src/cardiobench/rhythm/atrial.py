"""Finds atrial fibrillation: intervals with no order in them, and no P wave that repeats."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.core.masks import running_mean, runs
from cardiobench.core.spans import Span
from cardiobench.ecg.trace import Trace
from cardiobench.models.trees import Trees
from cardiobench.rhythm.p_waves import p_segments, unit_length
from cardiobench.rhythm.smoothing import best_path

# Version 2 added features after those of version 1, whose trees therefore still work.
FEWEST_INTERVALS = 6
_NEAR, _FAR = 9, 31
_LONGEST_BREAK_S = 10.0
_SAME_INTERVAL = 0.025
_SAME_PR_S = 0.01
# Evidence is log-odds per interval. Neighbours share their windows, hence the high cost.
_SUREST = 4.0
_SWITCH_COST = 20.0
# A short strip has no time to earn that, so AF may be under way at its ends for little.
_EDGE_COST = 2.0
# Ten seconds show little disorder even in AF, so an uneven strip gets these log-odds as well.
_SHORT_STRIP_ALLOWANCE, _SHORT_STRIP_S = 1.2, (10.0, 28.0)
_UNEVEN = 0.04


@dataclass(frozen=True)
class Evidence:
    """A row of `features` for each of `beats`: the conducted ones that follow another such."""

    beats: Ints
    features: Floats


def gather_evidence(trace: Trace, aami: Labels) -> Evidence:
    """Features of intervals in log seconds, and of P waves. A higher one never speaks for AF.

    Source: our own. Each shows order, or a cause of disorder other than AF.
    """
    conducted = (aami == "N") | (aami == "S")
    beats = np.flatnonzero(conducted & np.roll(conducted, 1) & np.isfinite(trace.rr_s))
    if len(beats) < FEWEST_INTERVALS:
        return Evidence(beats[:0], np.empty((0, 0)))
    intervals = np.log(trace.rr_s[beats]).astype(np.float32)
    shapes = unit_length(p_segments(trace, trace.times_s[beats]))
    # Comparing with the second and third neighbour too shows up repeating patterns of early beats.
    steady = [-np.abs(intervals - _later(intervals, lag)) for lag in (1, 2, 3)]
    alike = [np.einsum("ij,ij->i", shapes, _later(shapes, lag)) for lag in (1, 2)]
    repeats = (np.abs(_around(intervals, _NEAR) - intervals[:, None]) < _SAME_INTERVAL).mean(axis=1)
    columns = [
        _quantiles(steady[0], _NEAR, 0.25, 0.5, 0.75),
        _quantiles(steady[0], _FAR, 0.25, 0.5, 0.75),
        _quantiles(steady[1], _FAR, 0.5, 0.75),
        _quantiles(steady[2], _FAR, 0.5),
        _mean_around(repeats, _FAR),
        _quantiles(intervals, _FAR, 0.5),
        _quantiles(alike[0], _NEAR, 0.5, 0.75),
        _quantiles(alike[0], _FAR, 0.5, 0.75),
        _quantiles(alike[1], _FAR, 0.5),
        *(np.linalg.norm(_mean_around(shapes, width), axis=1) for width in (_NEAR, _FAR)),
        *_more_signs(trace, aami, beats, intervals),
    ]
    return Evidence(beats, np.column_stack(columns))


def _more_signs(trace: Trace, aami: Labels, beats: Ints, intervals: Floats) -> list[Floats]:
    """Signs of a sinus rhythm that early beats, breathing or noise have made uneven."""
    lead_s = (trace.times_s - trace.waves["p_peak"])[beats]
    same_lead = np.abs(lead_s - _later(lead_s, 1)) < _SAME_PR_S
    usual = _quantiles(intervals, _NEAR, 0.5)[:, 0]
    step = intervals - _later(intervals, 1)
    near_and_far = [np.isfinite(lead_s), same_lead, np.abs(step) < _SAME_INTERVAL]
    far = [
        np.abs(intervals - usual) < 2 * _SAME_INTERVAL,
        # Breathing changes the rate one way for several beats.
        step * _later(step, 1) > 0,
        aami[beats] == "S",
        np.append(aami, "N")[beats + 1] == "V",
        trace.noise.take(trace.times_s[beats].astype(int), mode="clip"),
    ]
    return [running_mean(sign, _NEAR) for sign in near_and_far] + [
        running_mean(sign, _FAR) for sign in near_and_far + far
    ]


def find_af(times_s: Floats, evidence: Evidence, trees: Trees) -> list[Span]:
    """Spans in seconds, from the trees' log-odds for each interval.

    Source: our own model. An episode has no shortest length; only the verdict asks for 30 s.
    """
    if not len(evidence.beats):
        return []
    probability = trees.predict_proba(evidence.features)[:, 1].clip(1e-6, 1 - 1e-6)
    starts_s, ends_s = times_s[evidence.beats - 1], times_s[evidence.beats]
    allowance = np.interp(times_s[-1] - times_s[0], _SHORT_STRIP_S, (_SHORT_STRIP_ALLOWANCE, 0))
    allowance *= np.median(np.abs(np.diff(np.log(ends_s - starts_s)))) > _UNEVEN
    log_odds = (np.log(probability / (1 - probability)) + allowance).clip(-_SUREST, _SUREST)
    breaks = np.flatnonzero(starts_s[1:] - ends_s[:-1] > _LONGEST_BREAK_S) + 1
    inside = best_path(log_odds, _SWITCH_COST, _EDGE_COST)
    return [
        Span(float(starts_s[part[first]]), float(ends_s[part[end - 1]]), "AF")
        for part in np.split(np.arange(len(inside)), breaks)
        for first, end in runs(inside[part])
    ]


def _later(values: Floats, lag: int) -> Floats:
    """The value `lag` places on; for the last few, the one as far back."""
    return np.concatenate([values[lag:], values[-2 * lag : -lag]])


def _around(values: Floats, width: int) -> Floats:
    return sliding_window_view(np.pad(values, width // 2, mode="reflect"), width)


def _mean_around(values: Floats, width: int) -> Floats:
    padding = [(width // 2 + 1, width // 2)] + [(0, 0)] * (values.ndim - 1)
    sums = np.cumsum(np.pad(values, padding, mode="reflect"), axis=0, dtype=float)
    return (sums[width:] - sums[:-width]) / width


def _quantiles(values: Floats, width: int, *shares: float) -> Floats:
    return np.sort(_around(values, width))[:, [round(share * (width - 1)) for share in shares]]
