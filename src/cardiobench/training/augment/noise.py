"""Noise to add to a lead: recorded and simulated, steady or in bursts, and knocks."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import high_pass
from cardiobench.training.augment.leads import slopes, stretched
from cardiobench.training.draws import log_uniform

_Random = np.random.Generator
_BANK_S = 40
_BANK_COUNT = 300
# Drift, electrode motion and muscle, as (band in Hz, largest RMS as a share of the QRS size).
_NOISES = (((0.4, 1.5), 0.12), ((1.5, 9), 0.07), ((8, 70), 0.05))
_NOISE_LENGTH = 2**18


class NoiseBank:
    """Recorded and simulated noise at `FS` Hz, scaled so that its slope has unit RMS."""

    def __init__(self, random: _Random, recorded: Sequence[Floats]) -> None:
        self._random = random
        self._recorded = [_unit(noise) for noise in recorded]
        self._simulated = [_unit(_simulated_noise(random)) for _ in range(_BANK_COUNT)]
        self._tones = [_unit(_tone(random)) for _ in range(_BANK_COUNT // 3)]

    def draw(self, length: int, tones: float = 0.0) -> Floats:
        """`tones` is the chance of a steady interference, which alone is no ECG either."""
        random = self._random
        bank = self._recorded if random.random() < 0.6 else self._simulated
        bank = self._tones if random.random() < tones else bank
        source, step = bank[random.integers(len(bank))], log_uniform(random, 0.7, 1.5)
        start = random.uniform(0, len(source) - step * length)
        return stretched(source, start, step, length) * (1 if random.random() < 0.5 else -1)


def burst(random: _Random, length: int, shortest_s: float, longest_s: float) -> Floats:
    """An envelope that is one for a while and zero elsewhere."""
    half, centre = log_uniform(random, shortest_s, longest_s) * FS / 2, random.uniform(0, length)
    inside = (half - np.abs(np.arange(length, dtype=np.float32) - centre)) / random.uniform(5, 40)
    return inside.clip(0, 1)


def pops(random: _Random, length: int, count: int) -> Floats:
    """Electrode pops and converter glitches: steps that decay, and lone spikes."""
    signal = np.zeros(length, np.float32)
    for start in random.integers(0, length, count):
        decay = log_uniform(random, 0.3, 1.2) if random.random() < 0.4 else random.uniform(15, 150)
        tail = np.exp(-np.arange(min(length - start, int(6 * decay) + 1)) / decay)
        signal[start : start + len(tail)] += random.normal(0, 1.5) * tail
    return signal


def _unit(noise: Floats) -> Floats:
    noise = noise.astype(np.float32)
    high_pass(noise, FS, 0.5)
    # Noise far above the QRS's band hardly shows in the slope, and must not be blown up for it.
    return noise / max(float(slopes(noise).std()), 0.25 * float(np.diff(noise).std()))


def _simulated_noise(random: _Random) -> Floats:
    length = round(_BANK_S * FS)
    hz = np.fft.rfftfreq(length, 1 / FS) + 0.05
    shape = hz ** -random.choice([0, 0, 0.5, 1, random.uniform(-0.5, 1.3)])
    if random.random() < 0.5:
        shape = shape / np.sqrt(1 + (hz / log_uniform(random, 5, 60)) ** 6)
    if random.random() < 0.3:
        shape = shape / np.sqrt(1 + (log_uniform(random, 2, 25) / hz) ** 4)
    white = random.normal(size=length)
    if random.random() < 0.15:
        white = random.standard_t(random.uniform(2, 4), length)
    noise = np.fft.irfft(np.fft.rfft(white) * shape)
    if random.random() < 0.35:
        swell = random.normal(0, 0.7, round(_BANK_S * random.uniform(0.5, 3)))
        noise *= np.exp(np.interp(np.linspace(0, len(swell), length), range(len(swell)), swell))
    return noise


def _tone(random: _Random) -> Floats:
    """Hum folded to any frequency, through a clock that may be uneven, and perhaps clipped."""
    length = round(_BANK_S * FS)
    wander = np.cumsum(random.normal(0, log_uniform(random, 0.002, 0.2), length))
    phase = 2 * np.pi * log_uniform(random, 0.8, 70) * np.arange(length) / FS + wander
    tone = np.sin(phase) + random.choice([0, 0.6]) * np.sin(phase * random.uniform(0.7, 1.4))
    tone = tone.clip(-0.3, 0.3) if random.random() < 0.25 else tone
    return tone + random.normal(0, log_uniform(random, 0.002, 0.3) * tone.std(), length)


def body_noise(random: _Random, length: int, strength: float) -> Floats:
    """Noise that comes in bursts, for a QRS of size 1. At a `strength` of 1 it hides P waves."""
    total = np.zeros(length, np.float32)
    knots, clock = np.arange(0, length + FS, FS), np.arange(0, length + 25, 25)
    for band, level in _NOISES:
        bursts = np.exp(random.uniform(0.1, 1) * random.standard_normal(len(knots)))
        bursts *= strength * level * log_uniform(random, 0.15, 1)
        start = random.integers(_NOISE_LENGTH - length)
        gain = np.interp(clock, knots, bursts).astype(np.float32).repeat(25)
        total += _coloured(band)[start : start + length] * gain[:length]
    return total


@cache
def _coloured(band: tuple[float, float]) -> Floats:
    white = np.random.default_rng(0).standard_normal(_NOISE_LENGTH)
    coloured = sosfilt(butter(2, band, "bandpass", fs=FS, output="sos"), white)
    return (coloured / coloured.std()).astype(np.float32)


def jolt(random: _Random, clock: Floats) -> Floats:
    """A brief swing about time zero, as when an electrode is knocked, for a QRS of size 1."""
    width_s = log_uniform(random, 0.015, 0.12)
    knots = np.arange(-3, 3.1, random.uniform(0.3, 1.2)) * width_s
    swing = np.interp(clock, knots, random.standard_normal(len(knots)))
    return log_uniform(random, 0.15, 1.3) * swing * np.exp(-((clock / width_s) ** 2) / 2)
