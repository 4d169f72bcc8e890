"""Recognises mains hum that a slow or unsteady clock has folded into the band of VF."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.spans import Span
from cardiobench.ecg.mains import MAINS_HZ, folded
from cardiobench.ecg.trace import Trace

_WINDOW_S, _MOST_WINDOWS = 4, 200
_BAND_HZ = 1.5, 12.0
# The mains folds into that band at rates under the first, and its strong harmonics under the
# second. Both allow for a rate that was stated wrongly.
_FOLDS_MAINS_FS, _FOLDS_HARMONICS_FS = 80, 150
_NARROW = 0.93
# VF has next to no power above the band, where the hum's other harmonics land.
_TRACE_ABOVE, _MUCH_ABOVE = 0.08, 0.3


def is_folded_hum(trace: Trace, span: Span, has_beats: bool) -> bool:
    """Whether a span, in seconds, is mains hum that was folded to between 1.5 and 12 Hz.

    Source: our own rule. With beats, only a line where hum must fall counts; with none, any sign.
    """
    peak_hz, narrowness, above = _spectrum(trace, span)
    if has_beats:
        lines = [folded(n * mains, trace.source_fs) for mains in MAINS_HZ for n in (1, 2, 3)]
        return narrowness > _NARROW and min(abs(peak_hz - line) for line in lines) < 0.4
    if trace.source_fs < _FOLDS_HARMONICS_FS:
        return trace.source_fs < _FOLDS_MAINS_FS or narrowness > _NARROW or above > _TRACE_ABOVE
    return above > _MUCH_ABOVE


def _spectrum(trace: Trace, span: Span) -> tuple[float, float, float]:
    """The band's peak, the band's share within 0.5 Hz of it, and the share above the band."""
    signal = trace.signal[round(span.start_s * trace.fs) : round(span.end_s * trace.fs)]
    length = min(len(signal), round(_WINDOW_S * trace.fs))
    rows = sliding_window_view(signal, length)[:: max(length // 2, len(signal) // _MOST_WINDOWS)]
    power = (np.abs(np.fft.rfft(rows * np.hanning(length))) ** 2).sum(axis=0) + 1e-300
    hertz = np.fft.rfftfreq(length, 1 / trace.fs)
    low, high = np.searchsorted(hertz, _BAND_HZ)
    band, above = power[low:high], power[high:].sum()
    peak_hz = float(hertz[low + band.argmax()])
    near = band[np.abs(hertz[low:high] - peak_hz) <= 0.5].sum()
    return peak_hz, float(near / band.sum()), float(above / (above + band.sum()))
