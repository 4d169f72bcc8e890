"""Signs of noise at each beat, free of gain and sign. None of them looks at the rhythm."""

from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.compiling import compiled
from cardiobench.core.conventions import FS
from cardiobench.core.masks import running_quantile

_QRS = round(0.096 * FS)
_BEFORE, _AFTER = round(0.24 * FS), round(0.4 * FS)
_CLEAR_BEFORE, _CLEAR_AFTER, _LONGEST_CLEAR = round(0.08 * FS), round(0.14 * FS), round(2 * FS)
_SLOPE_SAMPLES = 5
# Bigeminy and trigeminy repeat a shape only every second or third beat.
_NEIGHBOURS = 3


@dataclass(frozen=True)
class BeatNoise:
    """One value a beat, higher in noise.

    `qrs_mismatch` is 1 less the correlation of the QRS with the most alike of its neighbours, and
    `cycle_mismatch` the same for the whole cycle. `size_jump` is the log of how far its height is
    from the usual. Between this QRS and the next lie the steepest `stray_slope`, the fast `hiss`
    and the `swing` from lowest to highest, each as a share of the usual QRS's.
    """

    qrs_mismatch: Floats
    cycle_mismatch: Floats
    size_jump: Floats
    stray_slope: Floats
    hiss: Floats
    swing: Floats


def measure_beat_noise(signal: Floats, times_s: Floats) -> BeatNoise:
    """Unitless signs at one or more beats, in seconds, of a prepared lead. Source: our own."""
    at = np.rint(times_s * FS).astype(np.int64)
    height, slope, _ = _survey(signal, at - _QRS, at + _QRS)
    ends = np.minimum(np.append(at[1:] - _CLEAR_BEFORE, at[-1] + _AFTER), at + _LONGEST_CLEAR)
    swing, stray_slope, hiss = _survey(signal, at + _CLEAR_AFTER, ends)
    usual_height, usual_slope = (running_quantile(size, 25, 0.5) for size in (height, slope))
    return BeatNoise(
        _mismatch(signal, at - _QRS, _QRS + 1, 2),
        cycle_mismatch(signal, times_s),
        np.abs(np.log(height / usual_height)),
        stray_slope / usual_slope,
        hiss / usual_height,
        swing / usual_height,
    )


def cycle_mismatch(signal: Floats, times_s: Floats) -> Floats:
    """1 less each cycle's best correlation with a neighbour; times in seconds. Source: our own."""
    at = np.rint(times_s * FS).astype(np.int64)
    return _mismatch(signal, at - _BEFORE, (_BEFORE + _AFTER) // 4, 4)


@compiled(fastmath=True)
def _mismatch(signal: Floats, firsts: Ints, count: int, step: int) -> Floats:
    recent = np.zeros((_NEIGHBOURS + 1, count))
    best = np.ones(len(firsts))
    for beat in range(len(firsts)):
        row, mean, power = recent[beat % len(recent)], 0.0, 1e-300
        for i in range(count):
            row[i] = signal[min(max(firsts[beat] + i * step, 0), len(signal) - 1)]
            mean += row[i] / count
        for i in range(count):
            row[i] -= mean
            power += row[i] * row[i]
        scale = power**-0.5
        for i in range(count):
            row[i] *= scale
        for other in range(max(beat - _NEIGHBOURS, 0), beat):
            earlier, miss = recent[other % len(recent)], 1.0
            for i in range(count):
                miss -= row[i] * earlier[i]
            best[beat], best[other] = min(best[beat], miss), min(best[other], miss)
    return best


@compiled(fastmath=True)
def _survey(signal: Floats, firsts: Ints, ends: Ints) -> tuple[Floats, Floats, Floats]:
    """The range, the steepest slope and the mean bend of each stretch."""
    found = np.full((3, len(firsts)), 1e-30)
    for index in range(len(firsts)):
        part = signal[max(firsts[index], 0) : max(ends[index], 0)]
        if len(part) > _SLOPE_SAMPLES:
            low = high = part[0]
            slope = bend = np.float32(0)
            for i in range(0, len(part) - _SLOPE_SAMPLES, 2):
                first, middle, last = part[i], part[i + 2], part[i + 4]
                low, high = min(low, middle), max(high, middle)
                slope = max(slope, abs(part[i + _SLOPE_SAMPLES] - first))
                bend += abs(first - middle - middle + last)
            found[0, index] += high - low
            found[1, index] += slope
            found[2, index] += 2 * bend / (len(part) - _SLOPE_SAMPLES + 1)
    return found[0], found[1], found[2]
