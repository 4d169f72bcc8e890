"""Shows a lead at another speed or from another direction, and measures its size."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats


def stretched(signal: Floats, start: float, step: float, length: int) -> Floats:
    """`length` samples from `start` on, `step` apart."""
    return sampled(signal, start + step * np.arange(length))


def sampled(signal: Floats, places: Floats) -> Floats:
    whole = places.astype(np.int64)
    part = (places - whole).astype(np.float32)
    left = signal.take(whole, mode="clip")
    return left + part * (signal.take(whole + 1, mode="clip") - left)


def slopes(signal: Floats) -> Floats:
    """The slope as `measure_scale` sees it."""
    means = signal[: len(signal) // 5 * 5].reshape(-1, 5) @ np.full(5, 0.2, np.float32)
    return means[2:] - means[:-2]


def qrs_size(signal: Floats) -> float:
    steep = np.abs(slopes(signal))
    peaks = np.sort(steep[: len(steep) // 80 * 80].reshape(-1, 80).max(axis=1))
    return max(float(peaks[len(peaks) // 2]), 0.2 * float(peaks[-1]), 1e-6)


def turned(leads: Sequence[Floats], angle: float) -> Floats:
    """A mix of two leads is the view from a third direction. One lead stays as it is."""
    if len(leads) == 1 or not angle:
        return leads[0]
    return float(np.cos(angle)) * leads[0] + float(np.sin(angle)) * leads[1]


def some_axis(random: np.random.Generator) -> float:
    """An angle for `turned`: the first lead, the second, or anything between."""
    kind = random.random()
    return 0.0 if kind < 0.5 else np.pi / 2 if kind < 0.7 else random.uniform(0, np.pi)
