"""Finds the RR intervals that ectopic, missed or false beats have spoilt, from timing alone.

The method and its constants are those of Lipponen & Tarvainen, J Med Eng Technol 43(3), 2019. We
depart from it in three ways. Spoilt intervals are left out, not interpolated. A step's neighbours
are judged by that step's threshold. And no threshold falls under `MAX_SINUS_CHANGE` of the local
median, because a rhythm that is usually very even would otherwise lose each deep breath.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Bools, Floats, Ints
from cardiobench.core.masks import running_quantile

# The customary limit of Holter analysis (Malik et al., Eur Heart J 10, 1989).
MAX_SINUS_CHANGE = 0.2
_MEDIAN_INTERVALS = 11
_QUARTILE_INTERVALS = 91
_QUARTILE_DEVIATIONS = 5.2
# An ectopic beat's step lies between two opposite steps that are at least this line's height.
_ECTOPIC_SLOPE = 0.13
_ECTOPIC_INTERCEPT = 0.17
_MAX_OFFSET_IN_THRESHOLDS = 3


def local_median(rr: Floats) -> Floats:
    """The median of the intervals around each, in their unit. It is NaN where `rr` is.

    Source: Lipponen & Tarvainen's medRR.
    """
    known, median = np.isfinite(rr), np.full(len(rr), np.nan)
    if known.any():
        median[known] = running_quantile(rr[known], _MEDIAN_INTERVALS, 0.5)
    return median


def find_artefacts(rr: Floats) -> Bools:
    """Which intervals, in any unit, are spoilt. NaN stands for an unknown one, and is skipped.

    Source: Lipponen & Tarvainen (2019), with the departures above.
    """
    known, spoilt = np.isfinite(rr), np.zeros(len(rr), bool)
    if known.any():
        spoilt[known] = _artefacts(rr[known])
    return spoilt


def _artefacts(rr: Floats) -> Bools:
    median = local_median(rr)
    least = MAX_SINUS_CHANGE * median
    # A false beat halves an interval where a missed one doubles it, so shortness counts twice.
    offsets = np.abs(rr - median) * np.where(rr < median, 2, 1)
    at = np.flatnonzero(offsets > _MAX_OFFSET_IN_THRESHOLDS * least)
    # One spare place at the end takes whatever falls off either side.
    spoilt = np.zeros(len(rr) + 1, bool)
    spoilt[at] = offsets[at] > _MAX_OFFSET_IN_THRESHOLDS * _thresholds(offsets, at)

    steps = np.diff(rr, prepend=rr[0])
    at = np.flatnonzero(np.abs(steps) > least)
    # In thresholds, and positive in the direction of the step itself.
    scale = np.sign(steps[at]) / np.maximum(_thresholds(np.abs(steps), at), least[at])
    before, step, after, second = scale * np.pad(steps, (1, 2))[at + np.arange(4)[:, None]]
    rebound = _ECTOPIC_SLOPE * step + _ECTOPIC_INTERCEPT
    ectopic = (step > 1) & (np.maximum(before, after) < -rebound)
    long_or_short = (step > 1) & (np.minimum(after, second) < -1)
    spoilt[at[ectopic | long_or_short]] = True
    spoilt[at[ectopic] - 1] = True
    spoilt[at[long_or_short & ~ectopic & (np.abs(after) < np.abs(second))] + 1] = True
    return spoilt[:-1]


def _thresholds(sizes: Floats, at: Ints) -> Floats:
    """A multiple of the quartile deviation around each of these places."""
    padded = np.pad(sizes.astype(np.float32), _QUARTILE_INTERVALS // 2, mode="symmetric")
    around = sliding_window_view(padded, _QUARTILE_INTERVALS)[at]
    around.sort(axis=1)
    quarter = _QUARTILE_INTERVALS // 4
    return _QUARTILE_DEVIATIONS * (around[:, -1 - quarter] - around[:, quarter]) / 2
