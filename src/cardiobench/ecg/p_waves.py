"""Decides which beats have a P wave. One beat alone often cannot say, but its neighbours can."""

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import windows
from cardiobench.core.masks import running_mean, running_quantile
from cardiobench.ecg.normalise import QrsScale
from cardiobench.models.frame_network import FRAME_HZ

_NEIGHBOURS = 11
_IN_STEP_S = 0.012
_LIKELY, _POSSIBLE, _RULED_OUT = 0.55, 0.1, 0.005
_NEARBY_WEIGHT, _STEADY_WEIGHT = 0.5, 0.8
_ON_TIME, _REGULAR_SHARE = 0.1, 0.7
_FAINTEST = 0.008  # of the QRS


def has_p_wave(
    signal: Floats, qrs_scale: QrsScale, times_s: Floats, marks_s: Floats, probability: Floats
) -> Bools:
    """`marks_s` has a row of seconds for each of `WAVES`. Source: our own rule on `probability`."""
    recurs = _in_regular_rhythm(times_s) & (
        _usual_height(signal, qrs_scale, times_s, marks_s) > _FAINTEST
    )
    return (_among_neighbours(probability, marks_s) > _LIKELY) | (
        recurs & (probability > _RULED_OUT)
    )


def _among_neighbours(probability: Floats, marks_s: Floats) -> Floats:
    """Atrial fibrillation also makes humps, but at no steady distance from the QRS."""
    lead_s = marks_s[3] - marks_s[1]
    in_step = np.abs(lead_s - _usual(lead_s)) < _IN_STEP_S
    nearby = running_mean(probability, _NEIGHBOURS) - 0.5
    steady = running_mean(in_step & (probability > _POSSIBLE), _NEIGHBOURS) - 0.5
    return probability + _NEARBY_WEIGHT * nearby + _STEADY_WEIGHT * steady * in_step


def _in_regular_rhythm(times_s: Floats) -> Bools:
    rr = np.diff(times_s, prepend=times_s[0] - 1)
    on_time = np.abs(rr - _usual(rr)) < _ON_TIME * rr
    return on_time & (running_mean(on_time, _NEIGHBOURS) > _REGULAR_SHARE)


def _usual_height(signal: Floats, qrs_scale: QrsScale, times_s: Floats, marks_s: Floats) -> Floats:
    """Taken at the same place in each beat, so that noise cancels and a faint P does not."""
    onset, peak, offset = (
        windows(signal, np.rint((times_s + _usual(mark - times_s)) * FS).astype(int), 2, 2).mean(1)
        for mark in marks_s[:3]
    )
    gains = qrs_scale.gains.take((times_s * FRAME_HZ).astype(int), mode="clip")
    return np.abs(_usual((peak - (onset + offset) / 2) * gains))


def _usual(values: Floats) -> Floats:
    return running_quantile(values, _NEIGHBOURS, 0.5)
