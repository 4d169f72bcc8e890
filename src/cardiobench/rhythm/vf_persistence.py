"""VF seldom stops by itself. Through compressions and shocks it lasts until its end is seen."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.masks import long_runs, running_mean
from cardiobench.core.spans import Span, merged
from cardiobench.ecg.trace import Trace
from cardiobench.models.vf_network import BEATS, LOOKALIKE, STEP_S, VENTRICULAR
from cardiobench.rhythm.asystole import second_ranges

_ESTABLISHED_S = 8.0
_LONGEST_HOLD_S = 120.0
# Its end shows as this long a time of beats, or of a line that is nearly still.
_PROOF_S = 6.0
_BEATS_RETURN = 0.75
_STILL = 0.15  # of the height of the VF


def held_until_ended(vf: Sequence[Span], probabilities: Floats, trace: Trace) -> list[Span]:
    """The episodes of VF, in seconds, drawn out over the artefact after them. Source: our own."""
    held: list[Span] = []
    next_starts_s = [*(span.start_s for span in vf[1:]), trace.duration_s]
    for span, next_s in zip(vf, next_starts_s, strict=False):
        goes_on = bool(held) and held[-1].end_s >= span.start_s
        if goes_on or span.duration_s >= _ESTABLISHED_S:
            span = Span(span.start_s, _end_of(span, next_s, probabilities, trace), span.label)
        held.append(span)
    return merged(held)


def _end_of(vf: Span, next_s: float, probabilities: Floats, trace: Trace) -> float:
    """`next_s` if nothing before it shows an end, and else the last moment that looks like VF."""
    limit_s = min(next_s, vf.end_s + _LONGEST_HOLD_S)
    after = probabilities[round(vf.end_s / STEP_S) : round(limit_s / STEP_S)]
    if not len(after):
        return limit_s
    beating = running_mean(after[:, BEATS], round(_PROOF_S / STEP_S)) > _BEATS_RETURN
    # A short stretch has no time for much proof, and a few beats in it must do.
    if len(after) * STEP_S < 2 * _PROOF_S:
        beating |= after[:, BEATS].mean() > 0.5
    height = np.median(second_ranges(trace, vf))
    still = long_runs(second_ranges(trace, Span(vf.end_s, limit_s)) < _STILL * height, _PROOF_S)
    ends_s = [*np.flatnonzero(beating)[:1] * STEP_S, *np.flatnonzero(still)[:1]]
    if not ends_s and limit_s == next_s:
        return next_s
    before = after[: round(min(ends_s, default=_LONGEST_HOLD_S) / STEP_S)]
    like_vf = np.flatnonzero(before[:, VENTRICULAR] + before[:, LOOKALIKE] > 0.5)
    return vf.end_s + float(like_vf.max(initial=0)) * STEP_S
