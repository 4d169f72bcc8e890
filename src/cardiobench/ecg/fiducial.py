"""Moves each detection to the main peak of its QRS, the same peak in beats that look alike."""

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.conventions import FS
from cardiobench.core.filters import gaussian, windows

_SEARCH = round(0.064 * FS)
_CONTEXT = round(0.14 * FS)
_SMOOTHING = gaussian(0.005 * FS)
# Turns the samples within `_CONTEXT` into the smoothed samples within `_SEARCH`.
_SMOOTHER = np.apply_along_axis(
    np.convolve, 1, np.eye(2 * _CONTEXT + 1, dtype=np.float32), _SMOOTHING, "same"
)[:, _CONTEXT - _SEARCH : _CONTEXT + _SEARCH + 1]
# A beat takes the lead's less usual direction only if that deflection is this much the larger.
_OVERRULE = 2.0
_TOP = 0.7
_BEATS_AT_A_TIME = 4096


def main_peaks(signal: Floats, rough_s: Floats) -> Floats:
    """The peaks near `rough_s` of a prepared lead, in seconds and finer than a sample.

    Source: our own rule. The main peak need not be the R wave, as it may point down.
    """
    if not len(rough_s):
        return rough_s
    centres = np.rint(rough_s * FS).astype(np.int64)
    parts = np.array_split(centres, len(centres) // _BEATS_AT_A_TIME + 1)
    beats = np.concatenate([_smooth_beats(signal, part) for part in parts])
    up, down = beats.max(axis=1), -beats.min(axis=1)
    if np.median(up - down) < 0:
        beats, up, down = -beats, down, up
    beats[down > _OVERRULE * up] *= -1
    return (centres - _SEARCH + _middle_of_top(beats)).clip(0, len(signal) - 1) / FS


def _middle_of_top(beats: Floats) -> Floats:
    """The highest sample alone would jump about on a notched or clipped top."""
    rows, highest = np.arange(len(beats)), beats.argmax(axis=1)
    above = beats - _TOP * beats[rows, highest, None]
    hump = np.cumsum(above <= 0, axis=1, dtype=np.int8)
    weights = above.clip(min=0) * (hump == hump[rows, highest, None])
    total = weights.sum(axis=1)
    moment = weights @ np.arange(beats.shape[1], dtype=np.float32)
    return np.divide(moment, total, out=highest.astype(float), where=total > 0)


def _smooth_beats(signal: Floats, centres: Ints) -> Floats:
    """Each from the median of its surroundings."""
    around = windows(signal, centres, _CONTEXT, _CONTEXT)
    sparse = np.sort(around[:, ::5])
    return around @ _SMOOTHER - sparse[:, [sparse.shape[1] // 2]]
