"""The stretch before a QRS, where a P wave would be. It needs no P wave to have been found."""

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.ecg.trace import Trace

POINTS = 13
POINT_S = 0.016
FIRST_POINT_S = -0.28
# Orthonormal level and slope, which belong to the baseline.
_TREND = np.linalg.qr(np.vander(np.arange(POINTS), 2))[0].astype(np.float32)


def p_segments(trace: Trace, times_s: Floats) -> Floats:
    """From 280 to 70 ms before each time in seconds, smoothed and detrended. Source: our own."""
    width = round(POINT_S * trace.fs)
    firsts = np.rint((times_s + FIRST_POINT_S) * trace.fs).astype(int)
    rows = trace.signal.take(firsts[:, None] + np.arange(POINTS * width), mode="clip")
    rows = rows.reshape(-1, POINTS, width) @ np.full(width, 1 / width, np.float32)
    return rows - rows @ _TREND @ _TREND.T


def unit_length(rows: Floats) -> Floats:
    """Each row scaled to a length of 1, and so unitless."""
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-30)
