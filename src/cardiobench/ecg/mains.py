"""Finds mains hum, also where a low rate has folded it into the ECG's band, and subtracts it."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.compiling import compiled
from cardiobench.core.conventions import FS

MAINS_HZ = (50.0, 60.0)
BLOCK = 25  # samples that share one estimate of the hum's amplitude and phase
_SEGMENT = 1024
_SEGMENTS = 48
_MAX_LINES = 5
_PROMINENCE = 4.0
# No rhythm puts a lone spectral line above this, so any line there is interference.
_ABOVE_RHYTHMS_HZ = 20.0
_TOLERANCE_HZ = 0.6


@dataclass(frozen=True)
class Hum:
    """`lines_hz` are as they appear in the signal, strongest first."""

    lines_hz: tuple[float, ...]
    mains_hz: float | None


def folded(frequency_hz: float, fs: float) -> float:
    """Where a tone appears, in Hz, once sampled at `fs` Hz."""
    return abs(frequency_hz - fs * round(frequency_hz / fs))


def find_hum(signal: Floats, source_fs: float) -> Hum:
    """Narrow lines in Hz, in a lead at `FS` Hz first sampled at `source_fs`. Source: our own."""
    if len(signal) < FS:
        return Hum((), None)
    lines = _lines(signal, min(source_fs, FS) / 2)
    expected = {mains: folded(mains, source_fs) for mains in MAINS_HZ}
    lines = [
        line
        for line in lines
        if line > _ABOVE_RHYTHMS_HZ
        or any(abs(line - alias) < _TOLERANCE_HZ for alias in expected.values())
    ][:_MAX_LINES]
    named = (
        mains
        for line in lines
        for mains, alias in expected.items()
        if abs(line - alias) < _TOLERANCE_HZ
    )
    mains_hz = next(named, None)
    # Resampling upwards leaves a mirror image of a line that is close to half the old rate.
    images = [source_fs - line for line in lines if 0.42 * source_fs < line < 0.49 * source_fs]
    return Hum((*lines, *(image for image in images if image < FS / 2)), mains_hz)


def _lines(signal: Floats, highest_hz: float) -> list[float]:
    """Peaks that tower over their neighbours, as the harmonics of a steady rhythm do not."""
    length = min(_SEGMENT, len(signal))
    count = min(_SEGMENTS, 2 * len(signal) // length - 1)
    starts = np.linspace(0, len(signal) - length, count).astype(int)
    segments = sliding_window_view(signal, length)[starts] * np.hanning(length)
    spectra = np.abs(np.fft.rfft(segments, _SEGMENT)) ** 2
    totals = spectra.sum(axis=1, keepdims=True)
    if not totals.any():
        return []
    # Each segment has one vote, so that a loud artefact cannot hide the hum.
    power = (spectra / np.maximum(totals, 1e-6 * totals.max())).mean(axis=0) + 1e-12
    step_hz = FS / _SEGMENT
    core = int(np.ceil(3 * _SEGMENT / length))
    reach = core + round(3.5 / step_hz)
    around = sliding_window_view(np.pad(power, reach, mode="edge"), 2 * reach + 1)
    sides = np.delete(around, np.s_[reach - core : reach + core + 1], axis=1)
    peaks = np.flatnonzero(
        (power == around.max(axis=1)) & (power > _PROMINENCE * sides.max(axis=1)) & (power > 1e-6)
    )
    peaks = peaks[(peaks * step_hz > 2) & (peaks * step_hz <= min(highest_hz + 0.2, FS / 2 - 1))]
    peaks = peaks[np.argsort(-power[peaks])]
    left, top, right = (np.log(power[peaks + shift]) for shift in (-1, 0, 1))
    return ((peaks + (left - right) / (2 * (left - 2 * top + right))) * step_hz).tolist()


def remove_hum(signal: Floats, hum: Hum, valid: Bools) -> Floats:
    """Subtract, in place, a sinusoid of slowly changing amplitude and phase for each line.

    `valid` has a value for each `BLOCK` samples. Returns the power taken from each block, in the
    lead's unit squared. Source: our own local fit. Unlike the usual notch filter, it does not ring
    at the ends of the signal or beside a gap.
    """
    blocks = len(signal) // BLOCK
    whole = signal[: blocks * BLOCK].reshape(blocks, BLOCK)
    weight = valid[:blocks].astype(float)
    power = np.zeros(blocks)
    for line_hz in hum.lines_hz:
        turn = 2 * np.pi * line_hz / FS
        cos, sin = (wave(turn * np.arange(BLOCK)).astype(np.float32) for wave in (np.cos, np.sin))
        phase = np.exp(1j * turn * BLOCK * np.arange(blocks + 1))
        # Inside the ECG's own band, a longer fit takes less of the ECG with it.
        window = np.hanning(21 if line_hz > _ABOVE_RHYTHMS_HZ else 61)
        support = np.maximum(_smooth(weight, window), 1e-9)
        # The second pass takes what a drifting frequency left behind.
        for _ in range(2):
            seen = (whole @ cos - 1j * (whole @ sin)) * phase[:-1].conj() * weight
            amplitude = _smooth(seen, window) / support * (2 / BLOCK) * weight
            power += np.abs(amplitude) ** 2 / 2
            amplitude = np.append(amplitude, amplitude[-1]) * phase
            _subtract(signal, amplitude.astype(np.complex64), cos, sin)
    return power


def _smooth(values: np.ndarray, window: Floats) -> np.ndarray:
    return np.convolve(values, window)[len(window) // 2 :][: len(values)]


@compiled(fastmath=True)
def _subtract(signal: Floats, amplitude: np.ndarray, cos: Floats, sin: Floats) -> None:
    for block in range(len(amplitude)):
        part = signal[block * BLOCK : (block + 1) * BLOCK]
        real, imag = amplitude[block].real, amplitude[block].imag
        for i in range(len(part)):
            part[i] -= real * cos[i] - imag * sin[i]
