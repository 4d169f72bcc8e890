"""Zero-phase filters and a resampler for float32 signals, cheap in time, memory and imports."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Floats
from cardiobench.core.compiling import compiled

_PHASES = 512
_CUTOFF = 0.44  # of the lower of the two rates
_REACH = 8  # samples of the lower rate, on each side
_KAISER_BETA = 6.0
_LONGEST_PERIOD = 256
_PERIODS_AT_A_TIME = 512


def resample(samples: Floats, fs: float, new_fs: float) -> Floats:
    """Band-limited resampling between any two rates. Time zero stays at the first sample."""
    if fs == new_fs:
        return samples
    resampled = np.empty(round(len(samples) * new_fs / fs), np.float32)
    kernels = _kernels(max(1.0, fs / new_fs))
    first, end = _whole_periods(
        samples, kernels, Fraction(float(fs)) / Fraction(float(new_fs)), resampled
    )
    _interpolate(samples, kernels, fs / new_fs, resampled, 0, first)
    _interpolate(samples, kernels, fs / new_fs, resampled, end, len(resampled))
    return resampled


def _whole_periods(
    samples: Floats, kernels: Floats, step: Fraction, out: Floats
) -> tuple[int, int]:
    """Between round rates the kernels repeat, and one matrix product does many samples at once.

    Returns the range of `out` that is filled.
    """
    repeats, taps = -(-16 // step.denominator), kernels.shape[1]
    taken, made = repeats * step.numerator, repeats * step.denominator
    first, end = taps // taken + 1, (len(samples) - taps) // taken - 1
    if max(taken, made) > _LONGEST_PERIOD or end - first < _PERIODS_AT_A_TIME:
        return 0, 0
    whole, part = np.divmod(np.arange(made) * taken, made)
    matrix = np.zeros((taken + taps, made), np.float32)
    phases = (part * _PHASES / made + 0.5).astype(int)
    matrix[whole[:, None] + np.arange(taps), np.arange(made)[:, None]] = kernels[phases]
    periods = sliding_window_view(samples[first * taken + 1 - taps // 2 :], len(matrix))[::taken]
    filled = out[first * made : end * made].reshape(-1, made)
    for low in range(0, len(filled), _PERIODS_AT_A_TIME):
        some = slice(low, min(low + _PERIODS_AT_A_TIME, len(filled)))
        filled[some] = np.ascontiguousarray(periods[some]) @ matrix
    return first * made, end * made


@lru_cache(maxsize=16)
def _kernels(stretch: float) -> Floats:
    """A windowed sinc for each fraction of a sample."""
    half = 4 * int(np.ceil(_REACH * stretch / 4))
    lags = np.arange(1 - half, half + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (lags / half) ** 2))
    kernels = np.sinc(2 * _CUTOFF * lags / stretch) * window
    return (kernels / kernels.sum(axis=1, keepdims=True)).astype(np.float32)


@compiled(fastmath=True)
def _interpolate(
    samples: Floats, kernels: Floats, step: float, out: Floats, start: int, end: int
) -> None:
    taps, last = kernels.shape[1], len(samples) - 1
    for i in range(start, end):
        whole = int(i * step)
        kernel = kernels[int((i * step - whole) * _PHASES + 0.5)]
        first = whole + 1 - taps // 2
        total = np.float32(0)
        if first >= 0 and first + taps <= last:
            near = samples[first : first + taps]
            for tap in range(taps):
                total += kernel[tap] * near[tap]
        else:
            for tap in range(taps):
                total += kernel[tap] * samples[min(max(first + tap, 0), last)]
        out[i] = total


def high_pass(signal: Floats, fs: float, cutoff_hz: float) -> None:
    """A second-order Butterworth filter, forwards and backwards, in place."""
    if len(signal) < 2:
        signal[:] = 0
        return
    k = np.tan(np.pi * cutoff_hz / fs)
    gain = 1 / (1 + np.sqrt(2) * k + k * k)
    feedback = 2 * (k * k - 1) * gain, (1 - np.sqrt(2) * k + k * k) * gain
    for direction in (signal, signal[::-1]):
        # Starting from the local level keeps a first sample inside a QRS from ringing.
        level = float(np.median(direction[: round(0.25 * fs / cutoff_hz) + 1]))
        _high_pass_once(direction[::1], gain, *feedback, level)


@compiled("void(float32[:], float64, float64, float64, float64)", fastmath=True)
def _high_pass_once(signal: Floats, gain: float, a1: float, a2: float, level: float) -> None:
    x1 = x2 = level
    y1 = y2 = 0.0
    for i in range(len(signal)):
        x = np.float64(signal[i])
        # The tiny constant keeps a flat stretch from decaying into slow subnormal numbers.
        y = (gain * (x - 2 * x1 + x2) + 1e-100 - a2 * y2) - a1 * y1
        x2, x1, y2, y1 = x1, x, y1, y
        signal[i] = y


def gaussian(sd_samples: float) -> Floats:
    """A smoothing kernel of odd length that sums to one."""
    reach = int(np.ceil(3 * sd_samples))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sd_samples) ** 2)
    return (kernel / kernel.sum()).astype(np.float32)


def windows(signal: Floats, centres: np.ndarray, before: int, after: int) -> Floats:
    """A row of samples around each centre. The signal's end values stand in beyond its ends."""
    return signal.take(centres[:, None] + np.arange(-before, after + 1), mode="clip")
