"""Simulated rows of noise, interference and VF, for what the few recorded people do not cover."""

import numpy as np
from scipy.fft import irfft, rfft

from cardiobench.core.arrays import Floats
from cardiobench.models.vf_network import FS
from cardiobench.training.draws import log_uniform_column
from cardiobench.training.rhythms.windows import LENGTH, unit_size

HERTZ = np.fft.rfftfreq(LENGTH, 1 / FS).astype(np.float32)
_CLOCK = np.arange(LENGTH) / FS
Random = np.random.Generator


def noise(count: int, random: Random) -> Floats:
    """Equal parts of sloping noise, wide bands, tones outside VF's band, pops and spikes."""
    part = count // 5
    sloping = _coloured((HERTZ + 0.3) ** -random.uniform(-0.3, 1.3, (part, 1)), random)
    low = log_uniform_column(random, 0.2, 2, part)
    high = np.maximum(low * 7, log_uniform_column(random, 2, 30, part))
    bands = _coloured(
        ((1 + (low / (HERTZ + 0.01)) ** 6) * (1 + (HERTZ / high) ** 6)) ** -0.5, random
    )
    fast = random.random((part, 1)) < 0.7
    hertz = np.where(
        fast, log_uniform_column(random, 10, 31, part), log_uniform_column(random, 0.2, 1.5, part)
    )
    tones = np.sin(2 * np.pi * hertz * (_CLOCK + random.random((part, 1))))
    jumps = random.normal(size=(2 * part, LENGTH))
    jumps *= random.random(jumps.shape) < log_uniform_column(random, 0.003, 0.1, 2 * part)
    rows = unit_size(np.vstack([sloping, bands, tones, jumps[:part].cumsum(axis=1), jumps[part:]]))
    return unit_size(
        rows + log_uniform_column(random, 0.002, 0.3, len(rows)) * random.normal(size=rows.shape)
    )


def motion(count: int, random: Random) -> Floats:
    """Noise that covers VF's band, but two octaves or more of it and with no peak."""
    low = log_uniform_column(random, 0.3, 2.5, count)
    high = np.maximum(4 * low, log_uniform_column(random, 2.5, 12, count))
    steep = random.choice(np.array([4, 6, 8, 16], np.float32), (count, 1))
    gains = ((1 + (low / (HERTZ + 0.05)) ** steep) * (1 + (HERTZ / high) ** steep)) ** -0.5
    return unit_size(_coloured(gains, random))


def rails(count: int, random: Random) -> Floats:
    """An amplifier that swings from rail to rail, at random or with a steady beat."""
    steady = np.sin(
        2 * np.pi * log_uniform_column(random, 0.5, 8, count) * (_CLOCK + random.random((count, 1)))
    )
    swings = np.where(random.random((count, 1)) < 0.3, steady, motion(count, random))
    swings += random.normal(0, 0.2, (count, 1))
    return unit_size(np.clip(swings * log_uniform_column(random, 4, 50, count), -1, 1))


def fibrillation(count: int, random: Random) -> Floats:
    """Half narrow-band noise and half wandering waves, at 3.5 to 9 Hz."""
    centre, width = random.uniform([3.5, 0.04], [9, 0.22], (count // 2, 2)).T[:, :, None]
    banded = _coloured(np.exp(-0.5 * ((HERTZ / centre - 1) / width) ** 2), random)
    swell = _sway(count // 2, random)
    swelling = waves(count // 2, random) * np.exp(random.uniform(0, 0.5, centre.shape) * swell)
    return unit_size(np.vstack([banded, swelling]))


def waves(count: int, random: Random) -> Floats:
    wander = log_uniform_column(random, 0.005, 0.2, count) * random.normal(
        size=(count, LENGTH)
    ).cumsum(axis=1)
    phase = 2 * np.pi * log_uniform_column(random, 3.5, 8, count) * _CLOCK + wander
    strength, shift = random.uniform(0, [0.4, 2 * np.pi], (count, 2)).T[:, :, None]
    return np.sin(phase) + strength * np.sin(2 * phase + shift)


def compressions(count: int, random: Random) -> Floats:
    """Chest compressions or footsteps: a few harmonics of an unsteady 70 to 130 a minute."""
    drift = log_uniform_column(random, 0.005, 0.05, count) * random.normal(
        size=(count, LENGTH)
    ).cumsum(axis=1)
    phase = (2 * np.pi * log_uniform_column(random, 1.15, 2.2, count) * _CLOCK + drift).astype(
        np.float32
    )
    fall = random.uniform(0.8, 2.5, (count, 1))
    rows = np.zeros((count, LENGTH))
    for harmonic in range(1, 6):
        strength, shift = random.uniform([0.4, 0], [1, 2 * np.pi], (count, 2)).T[:, :, None]
        rows += strength * harmonic**-fall * np.sin(harmonic * phase + shift.astype(np.float32))
    swell = _sway(count, random)
    return unit_size(rows * np.exp(random.uniform(0, 0.4, fall.shape) * swell))


def wide_beats(count: int, random: Random) -> Floats:
    """Broad complexes with an opposite T wave, at 60 to 135 a minute: nearly a sine, yet no VF."""
    period, qrs, t_wave, delay, height, notch = random.uniform(
        [0.44, 0.025, 0.05, 0.17, 0.3, -0.6], [1, 0.065, 0.11, 0.3, 1.1, 0.6], (count, 6)
    ).T[:, :, None]
    clock = (
        _CLOCK
        + random.random((count, 1))
        + log_uniform_column(random, 0.003, 0.05, count) * _sway(count, random)
    )

    def bump(at_s: Floats | float, width_s: Floats) -> Floats:
        return np.exp(-0.5 * (((clock - at_s + period / 2) % period - period / 2) / width_s) ** 2)

    return unit_size(bump(0, qrs) + notch * bump(1.5 * qrs, qrs / 2) - height * bump(delay, t_wave))


def pacing(count: int, random: Random) -> Floats:
    """Spikes at 55 to 100 a minute, each with the amplifier's recovery."""
    period = random.integers(38, 70, (count, 1))
    since = (np.arange(LENGTH) + random.integers(70, size=(count, 1))) % period
    tail = random.uniform(-0.4, 0.4, (count, 1)) * np.exp(
        -since / log_uniform_column(random, 1, 6, count)
    )
    return np.where(since == 0, random.uniform(0.6, 1, (count, LENGTH)), tail)


def jolts(count: int, random: Random) -> Floats:
    """One jump that dies away, as after a shock or a knock on an electrode."""
    since = _CLOCK - random.uniform(0, _CLOCK[-1], (count, 1))
    return np.where(
        since > 0, np.exp(-np.abs(since) / log_uniform_column(random, 0.03, 1, count)), 0
    )


def _sway(count: int, random: Random) -> Floats:
    """Slow random change, of unit size."""
    return unit_size(_coloured(np.tile(np.exp(-HERTZ * 2), (count, 1)), random))


def _coloured(gains: Floats, random: Random) -> Floats:
    return irfft(rfft(random.normal(size=(len(gains), LENGTH))) * gains)
