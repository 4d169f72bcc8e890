"""Each beat's waveform, reduced to a few short vectors that need no wave boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.conventions import FS

TINY = 1e-12
_BEFORE, _AFTER = 95, 105
_CLOCK = np.arange(-_BEFORE, _AFTER) / FS
_QRS_CLOCK = np.arange(-0.112, 0.13, 0.008)
_SIZE_REACH = 32
_CENTRING_REACH = 48
_CENTRING_KERNEL_S = 0.13


@dataclass(frozen=True)
class Shapes:
    """One row per beat, in units of the typical QRS size.

    `slope` is the derivative of `qrs`. `p` covers long PR intervals, and `p_near` stays clear of
    the T wave before. `morphology` has measures such as QRS width, which ignore sign and gain.
    `noise` is the size of the high-frequency noise beside the QRS.
    """

    centres_s: Floats
    qrs: Floats
    slope: Floats
    p: Floats
    p_near: Floats
    t: Floats
    morphology: Floats
    noise: Floats

    @classmethod
    def joined(cls, parts: Sequence["Shapes"]) -> "Shapes":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def astype(self, dtype: type) -> "Shapes":
        """Times keep their precision."""
        return Shapes(
            self.centres_s, *(getattr(self, f.name).astype(dtype) for f in fields(self)[1:])
        )

    @property
    def width_proxy(self) -> Floats:
        """The log of a QRS's size over its slope, which grows with its width."""
        return self.morphology[:, 0]


def norm(rows: Floats) -> Floats:
    """The length of each row, in its own unit, and never quite zero."""
    return np.sqrt(dot(rows, rows) + TINY)


def dot(first: Floats, second: Floats) -> Floats:
    """The dot product of each pair of rows, in the unit of both."""
    return np.einsum("ij,ij->i", first, second)


def cut(signal: Floats, at: Ints, before: int, after: int) -> Floats:
    """A window around each index, all in samples. The first and last values extend the signal."""
    width = before + after
    inside = (at >= before) & (at + after <= len(signal))
    windows = np.empty((len(at), width), dtype=np.float32)
    if inside.any():
        windows[inside] = sliding_window_view(signal, width)[at[inside] - before]
    windows[~inside] = signal.take(at[~inside, None] + np.arange(-before, after), mode="clip")
    return windows


def centre_beats(signal: Floats, times_s: Floats) -> Floats:
    """The centre in seconds of each QRS's slope energy, in a prepared lead.

    Source: our own. Unlike the usual R peak, it does not hop between the R and S waves.
    """
    at = np.rint(times_s * FS).astype(np.int64)
    slopes = cut(signal, at, _CENTRING_REACH, _CENTRING_REACH + 1) @ _CENTRING_SLOPE
    energy = (slopes / (np.abs(slopes).max(axis=1, keepdims=True) + 1e-30)) ** 2
    shift = np.zeros(len(at), dtype=np.float32)
    for _ in range(3):
        distance = (_CENTRING_CLOCK - shift[:, None]) / np.float32(_CENTRING_KERNEL_S)
        weights = energy * np.maximum(1 - distance**2, 0)
        shift = weights @ _CENTRING_CLOCK / (weights.sum(axis=1) + TINY)
    return at / FS + shift


def measure_shapes(signal: Floats, times_s: Floats) -> Shapes:
    """For beats in seconds in a prepared lead, of any unit and either sign. Source: our own."""
    centres_s = centre_beats(signal, times_s)
    whole, fraction = np.divmod(centres_s * FS, 1)
    windows = cut(signal, whole.astype(np.int64), _BEFORE, _AFTER + 1)
    windows = windows[:, :-1] + fraction[:, None].astype(np.float32) * np.diff(windows, axis=1)
    sizes = np.ptp(windows[:, _BEFORE - 25 : _BEFORE + 25], axis=1)
    windows /= _running_mean(sizes)[:, None] + 1e-30
    qrs, slope, p, p_near, t = (windows @ view for view in (_QRS, _SLOPE, _P, _P_NEAR, _T))
    morphology = _morphology(windows, qrs, slope, t)
    return Shapes(centres_s, qrs, slope, p, p_near, t, morphology, norm(windows @ _NOISE))


def _running_mean(values: Floats) -> Floats:
    box, part = np.ones(2 * _SIZE_REACH + 1, np.float32), slice(_SIZE_REACH, -_SIZE_REACH)
    return np.convolve(values, box)[part] / np.convolve(np.ones_like(values), box)[part]


def _morphology(windows: Floats, qrs: Floats, slope: Floats, t: Floats) -> Floats:
    size, steepness = norm(qrs), norm(slope)
    energy = (slope / steepness[:, None]) ** 2
    travel = np.abs(slope) / (np.abs(slope).sum(axis=1, keepdims=True) + TINY)
    raised = windows @ _ABOVE_BASELINE
    area = raised.sum(axis=1) / (np.abs(raised).sum(axis=1) + TINY)
    columns = [
        np.log(size / steepness),
        np.log(norm(np.diff(slope, axis=1)) / steepness),
        np.log(energy @ _QRS_CLOCK**2 + 1e-6) / 2,
        np.log(travel @ np.abs(_QRS_CLOCK) + 1e-3),
        np.log(dot(travel, travel) + 1e-3),
        np.log(norm(t) / size + 0.02),
        np.abs(area),
        np.sign(area) * np.tanh(3 * (windows @ _T_LEVEL) / size),
        *np.sqrt(energy @ _PHASES).T,
    ]
    return np.column_stack(columns).astype(np.float32)


def _smoother(at_s: Floats, width_s: float, clock: Floats = _CLOCK) -> Floats:
    """The matrix that reads a window at given times through a Gaussian low-pass filter."""
    distance = (clock[:, None] - at_s) / width_s
    weights = np.where(np.abs(distance) < 5, np.exp(-(distance**2) / 2), 0)
    return (weights / weights.sum(axis=0)).astype(np.float32)


def _differentiator(at_s: Floats, width_s: float, clock: Floats = _CLOCK) -> Floats:
    return _smoother(at_s + 0.004, width_s, clock) - _smoother(at_s - 0.004, width_s, clock)


def _detrended(view: Floats, degree: int) -> Floats:
    trends = np.vander(np.linspace(-1, 1, view.shape[1]), degree + 1)
    return (view - view @ trends @ np.linalg.pinv(trends)).astype(np.float32)


_CENTRING_CLOCK = np.arange(-0.168, 0.17, 0.008, dtype=np.float32)
_CENTRING_SLOPE = _differentiator(
    _CENTRING_CLOCK, 0.008, np.arange(-_CENTRING_REACH, _CENTRING_REACH + 1) / FS
)
_TAPER = np.sqrt(np.hanning(len(_QRS_CLOCK) + 4)[2:-2]).astype(np.float32)
_QRS = _detrended(_smoother(_QRS_CLOCK, 0.005), 1) * _TAPER
_SLOPE = _differentiator(_QRS_CLOCK, 0.005) * _TAPER
_P = _detrended(_smoother(np.arange(-0.32, -0.065, 0.012), 0.009), 2)
_P_NEAR = _detrended(_smoother(np.arange(-0.21, -0.055, 0.01), 0.007), 1)
_T = _detrended(_smoother(np.arange(0.07, 0.36, 0.02), 0.012), 0)
_BESIDE_QRS = np.r_[-0.22:-0.08:0.008, 0.1:0.24:0.008]
_NOISE = _smoother(_BESIDE_QRS, 0.005) - _smoother(_BESIDE_QRS, 0.012)
_BASELINE = _smoother(np.array([-0.1]), 0.012)
_ABOVE_BASELINE = _smoother(np.arange(-0.072, 0.08, 0.008), 0.005) - _BASELINE
_T_LEVEL = (_smoother(np.array([0.23]), 0.04) - _BASELINE)[:, 0]
_PHASES = np.eye(6, dtype=np.float32)[np.digitize(_QRS_CLOCK, [-0.06, -0.028, 0, 0.028, 0.06])]
