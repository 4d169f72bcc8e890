"""What a cardiologist would not say of single beats, given the beats around them."""

import numpy as np

from cardiobench.beats.shapes import measure_shapes, norm
from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.masks import running_mean, running_quantile, runs
from cardiobench.ecg.trace import Trace

_BLOCK_BEATS, _FEWEST_BLOCKED = 65, 8
# A rate that climbs may pass one of these limits quickly, and the other slowly.
_FAST_RR_S, _NARROW_QRS_S = (0.55, 0.65), 0.12
_STEADY, _SAME_WIDTH_S = 0.1, 0.02
_RUN_BEATS = 9
_ABRUPT = 1.2
_SURELY_SINUS, _SINUS_RR_S = 0.8, 0.65
_SAME_QRS = 0.97
_MOST_TEMPLATES, _FEWEST_TWINS, _TWIN_SHARE = 100, 4, 0.05


def block_persists(blocked: Bools) -> Bools:
    """Where a block holds for 8 of 65 beats, or for half of a short strip. Source: our own rule."""
    width = min(_BLOCK_BEATS, len(blocked) | 1)
    return running_mean(blocked, width) >= min(_FEWEST_BLOCKED / width, 0.5)


def conducted_as_usual(trace: Trace, normal: Floats, ventricular: Floats) -> tuple[Bools, Bools]:
    """Beats of a long "ventricular" run that have the QRS of the person's own sinus beats.

    They came down the usual way, however wide they are. The networks compare a beat only with its
    neighbours, and so can miss that. Also returned is which of them are faster than sinus beats.
    `normal` and `ventricular` are probabilities. Source: our own rule.
    """
    same, fast = np.zeros((2, len(normal)), bool)
    in_run = np.flatnonzero((ventricular > 0.5) & (running_mean(ventricular, _RUN_BEATS) > 0.6))
    sinus = np.flatnonzero((normal > _SURELY_SINUS) & (trace.rr_s > _SINUS_RR_S))
    if len(in_run) >= _RUN_BEATS and len(sinus) >= _FEWEST_TWINS:
        sinus = sinus[:: len(sinus) // _MOST_TEMPLATES + 1]
        ours, theirs = (measure_shapes(trace.signal, trace.times_s[b]).qrs for b in (in_run, sinus))
        twins = (ours / norm(ours)[:, None]) @ (theirs / norm(theirs)[:, None]).T > _SAME_QRS
        matched = twins.sum(axis=1) >= max(_FEWEST_TWINS, _TWIN_SHARE * len(sinus))
        same[in_run] = running_mean(matched, _RUN_BEATS) > 0.5
        same[in_run] &= matched
        usual_s = twins @ trace.rr_s[sinus] / twins.sum(axis=1).clip(1)
        fast[in_run] = _ABRUPT * trace.rr_s[in_run] < usual_s
    return same, fast


def in_steady_tachycardia(rr_s: Floats, widths_s: Floats) -> Bools:
    """Fast, even, narrow beats that are not seen to come on at once. None of them is early.

    Intervals and widths are in seconds. Source: our own rule. Over 92 bpm, each P wave rides on the
    T wave before, and the networks mistake the shapes.
    """
    steady = np.zeros(len(rr_s), bool)
    known = np.flatnonzero(np.isfinite(rr_s))
    if len(known) < _RUN_BEATS or not (rr_s < max(_FAST_RR_S)).any():
        return steady
    intervals, widths_s = rr_s[known], widths_s[known]
    usual_rr, usual_width = (running_quantile(v, _RUN_BEATS, 0.5) for v in (intervals, widths_s))
    even = (np.abs(intervals / usual_rr - 1) < _STEADY) & (usual_width < _NARROW_QRS_S)
    even &= np.abs(widths_s - usual_width) < _SAME_WIDTH_S
    fast_runs = ((limit, run) for limit in _FAST_RR_S for run in runs(usual_rr < limit))
    for limit, (first, end) in fast_runs:
        slowest = _ABRUPT * limit
        before, after = usual_rr[max(first - 3, 0)], usual_rr[min(end + 2, len(known) - 1)]
        gradual = before < min(slowest, _ABRUPT * usual_rr[min(first + 3, end - 1)])
        # A start that is seen to be gradual settles it. Only without one does the stop count.
        if first < _RUN_BEATS:
            gradual &= after < min(slowest, _ABRUPT * usual_rr[max(end - 4, first)])
        inner = np.abs(np.log(usual_rr[first:end][4:] / usual_rr[first:end][:-4]))
        if gradual and end - first >= _RUN_BEATS and inner.max() < np.log(_ABRUPT):
            steady[known[first:end]] |= even[first:end] & (even[first:end].mean() > 0.7)
    # The first beat after a break has no interval, and goes with the next.
    return steady | (np.isnan(rr_s) & np.append(steady[1:], False))
