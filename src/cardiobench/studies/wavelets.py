"""The signal steps that the three papers share. Their wavelet levels are meant at 360 Hz.

The Snakefile imports every study, so these modules reach SciPy's slow imports only on first use.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np
import pywt
import scipy

from cardiobench.core.arrays import Floats

FS = 360.0
LEVELS = 8
# Samples to either side that a rebuild of db4 at these levels can draw on.
_REACH = 2048


def resample(samples: Floats, fs: float, to_fs: float = FS) -> Floats:
    """Change the rate. Missing samples are bridged by straight lines."""
    values = np.array(samples, dtype=float)
    if (missing := ~np.isfinite(values)).any():
        known = np.flatnonzero(~missing)
        values[missing] = (
            np.interp(np.flatnonzero(missing), known, values[known]) if len(known) else 0
        )
    if fs == to_fs:
        return values
    ratio = Fraction(to_fs / fs).limit_denominator(2000)
    return scipy.signal.resample_poly(values, ratio.numerator, ratio.denominator, padtype="edge")


def butterworth(samples: Floats, kind: str, edges_hz: float | tuple[float, float]) -> Floats:
    """Second order, run both ways so that no wave moves."""
    sections = scipy.signal.butter(2, edges_hz, kind, fs=FS, output="sos")
    return scipy.signal.sosfiltfilt(sections, samples)


def without_mains_and_drift(samples: Floats, fs: float, mains_hz: float) -> Floats:
    ecg = butterworth(resample(samples, fs), "bandstop", (mains_hz - 0.8, mains_hz + 0.8))
    return butterworth(ecg, "highpass", 0.8)


class Bands:
    """A discrete wavelet transform, from which chosen detail levels can be rebuilt."""

    def __init__(self, samples: Floats, wavelet: str, levels: int = LEVELS) -> None:
        self._wavelet, self._length = wavelet, len(samples)
        self._parts = pywt.wavedec(samples, wavelet, level=levels)

    def rebuild(self, levels: Iterable[int]) -> Floats:
        """As `pywt.waverec` with the other bands zeroed, but with no time spent on zeros."""
        kept, rebuilt = set(levels), None
        for level in range(max(kept), 0, -1):
            detail = self.coefficients(level)
            coarser = None if rebuilt is None else rebuilt[: len(detail)]
            rebuilt = pywt.idwt(coarser, detail if level in kept else None, self._wavelet)
        return np.asarray(rebuilt)[: self._length]

    def coefficients(self, level: int) -> Floats:
        return self._parts[-level]


class UndecimatedBands(Bands):
    """The same bands with no sample dropped, so that they do not depend on where a beat falls."""

    def __init__(self, samples: Floats, wavelet: str) -> None:
        self._samples, self._wavelet = samples, wavelet

    def rebuild(self, levels: Iterable[int]) -> Floats:
        # Such a rebuild is one filter. Each level's part of it is the power response of the
        # high-pass, behind those of the low-passes before it, all stretched by their levels.
        wavelet, size = pywt.Wavelet(self._wavelet), 2 * _REACH
        low, high = (np.abs(np.fft.fft(f, size)) ** 2 / 2 for f in (wavelet.dec_lo, wavelet.dec_hi))
        passed, bands = np.ones(size), {}
        for level in range(1, LEVELS + 1):
            stretched = np.arange(size) * 2 ** (level - 1) % size
            bands[level], passed = passed * high[stretched], passed * low[stretched]
        response = np.sum([bands[level] for level in levels], axis=0)
        taps = np.fft.fftshift(np.fft.ifft(response).real)[1:]
        padded = np.pad(self._samples, _REACH - 1, mode="symmetric")
        return scipy.signal.oaconvolve(padded, taps, mode="valid")


class PacketBands(Bands):
    """A wavelet packet, which splits the details too. A detail is a level's high-pass nodes."""

    def __init__(self, samples: Floats, wavelet: str) -> None:
        self._wavelet, self._length = wavelet, len(samples)
        nodes = np.pad(samples, (0, -len(samples) % 2**LEVELS), mode="symmetric")[None]
        self._parts = []
        for _ in range(LEVELS):
            low, high = pywt.dwt(nodes, wavelet, mode="periodization")
            self._parts.append(high)
            nodes = np.concatenate([low, high])

    def rebuild(self, levels: Iterable[int]) -> Floats:
        kept = set(levels)
        nodes = pywt.idwt(None, self._parts[max(kept) - 1], self._wavelet, mode="periodization")
        for level in range(max(kept) - 1, 0, -1):
            low, high = np.split(nodes, 2)
            high = high + self._parts[level - 1] if level in kept else high
            nodes = pywt.idwt(low, high, self._wavelet, mode="periodization")
        return nodes[0, : self._length]
