"""Recognises what is no human ECG: a pulse wave, breathing, a trigger or a rodent's ECG."""

from collections.abc import Iterator

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import gaussian, windows
from cardiobench.ecg.choose import strongest
from cardiobench.ecg.prepare import LARGEST

PULSE, BREATHING, TRIGGER = "pulse wave", "breathing", "trigger"
TOO_FAST = "too fast"
_EXCERPT_S, _MOST_EXCERPTS = 10.0, 8
_BEFORE, _AFTER = round(0.2 * FS), round(0.3 * FS)
_TAPER = np.minimum(1, 4 * np.hanning(_BEFORE + _AFTER + 1))
_SMOOTHING = gaussian(0.008 * FS)
_ALIKE = 0.8
# Sharpness is the share of the power of a cycle's slope that lies above this frequency.
_SHARP_HZ = 12
_BLUNT, _CLEARLY_SHARP = 0.02, 0.1
# Ventricular tachycardia is blunt too, so the faster the cycles, the blunter they must be.
_FAST_BPM, _BLUNT_IF_FAST, _FASTEST_BPM = 110, 0.006, 160
_BREATHING_HZ = 0.1, 0.8
# An infant's SVT reaches about 320 bpm. A mouse's heart beats faster, as do most rats'.
FASTEST_HUMAN_BPM = 330
# Within this time a rodent's QRS rises, and again falls, by this many interquartile ranges of its
# cycle. A sine wave cannot pass 1.4, and the waves of VT and VF are far wider.
_SPIKE_REACH_S = 0.016
_MIN_SPIKE_IQRS = 2.5
_MIN_SPIKE_SHARE = 0.4
# For most of the time, each cycle is about as long as the usual one.
_MAX_CYCLE_CHANGE = 0.2
_MIN_EVEN_SHARE = 0.7


def excerpts(samples: Floats, fs: float, seconds: float = _EXCERPT_S) -> Iterator[Floats]:
    """A few stretches of `seconds`, spread evenly, so that a day costs no more than a minute."""
    length = round(seconds * fs)
    count = min(max(len(samples) // length, 1), _MOST_EXCERPTS)
    for start in np.linspace(0, max(len(samples) - length, 0), count).astype(int):
        yield samples[start : start + length]


def without_lost(samples: Floats) -> Floats:
    """The samples that are neither NaN nor a huge placeholder, in their own unit."""
    samples = samples.astype(float)
    return samples[np.abs(samples) < LARGEST]


def is_pulse_wave(signal: Floats) -> bool:
    """Whether a prepared lead repeats at under 160 bpm with no sharp QRS. Source: our own rule."""
    votes = []
    for sharpness, bpm in filter(None, map(_usual_cycle, excerpts(signal, FS))):
        if sharpness > _CLEARLY_SHARP:
            return False
        limit = _BLUNT if bpm < _FAST_BPM else _BLUNT_IF_FAST
        votes.append(bpm < _FASTEST_BPM and sharpness < limit)
    return sum(votes) > len(votes) / 2


def _usual_cycle(signal: Floats) -> tuple[float, float] | None:
    """The sharpness and the rate per minute of the steepest edges, if those are alike."""
    if len(signal) < 2 * FS:
        return None
    slope = np.convolve(np.diff(signal), _SMOOTHING, "same")
    ordered = np.sort(slope)
    falling, rising = ordered[len(slope) // 70], ordered[-len(slope) // 70]
    if -falling > rising:
        slope, rising = -slope, -falling
    middle = slope[1:-1]
    edges = 1 + np.flatnonzero(
        (middle > slope[:-2]) & (middle >= slope[2:]) & (middle > rising / 2)
    )
    edges = edges[strongest(edges / FS, slope[edges], 0.12)]
    if len(edges) < 3 or rising <= 0:
        return None
    rows = windows(slope, edges, _BEFORE, _AFTER).astype(float) / rising
    usual = np.sort(rows, axis=0)[len(rows) // 2]
    alike = rows @ usual > _ALIKE * np.linalg.norm(rows, axis=1) * np.linalg.norm(usual)
    if alike.sum() < max(3, len(alike) / 2):
        return None
    power = np.abs(np.fft.rfft(usual * _TAPER, round(FS))) ** 2
    return power[_SHARP_HZ:].sum() / power.sum(), 60 * FS / np.median(np.diff(edges[alike]))


def is_too_fast(samples: Floats, fs: float) -> bool:
    """Whether raw samples at `fs` Hz are an even train of narrow spikes, too fast for a person.

    Source: our own rule. A prepared lead would not do, as the harmonics of so fast a heart are
    removed as hum.
    """
    parts = [without_lost(part) for part in excerpts(samples, fs)]
    return sum(_has_fast_spikes(part, fs) for part in parts) > len(parts) / 2


def _has_fast_spikes(samples: Floats, fs: float) -> bool:
    reach, longest_cycle = max(1, round(_SPIKE_REACH_S * fs)), round(fs * 60 / FASTEST_HUMAN_BPM)
    count = (len(samples) - 2 * reach) // longest_cycle
    if count < 3:
        return False
    before, middle, after = (samples[i * reach :][: count * longest_cycle] for i in range(3))
    ordered, quarter = np.sort(middle.reshape(count, -1)), longest_cycle // 4
    least = _MIN_SPIKE_IQRS * np.median(ordered[:, -1 - quarter] - ordered[:, quarter])
    # Small spikes among larger waves are interference on a slower heart.
    least = max(least, _MIN_SPIKE_SHARE * np.sort(ordered[:, -1] - ordered[:, 0])[count * 9 // 10])
    for heights in (middle - np.maximum(before, after), np.minimum(before, after) - middle):
        tallest = np.sort(heights.reshape(count, -1).max(axis=1))[count // 2]
        if tallest <= least:
            continue
        spikes = np.flatnonzero(heights > tallest / 2)
        cycles = np.diff(spikes[np.diff(spikes, prepend=-np.inf) > 2 * reach])
        usual = np.median(cycles) if len(cycles) else np.inf
        even = cycles[np.abs(cycles / usual - 1) < _MAX_CYCLE_CHANGE]
        if usual < longest_cycle and even.sum() > _MIN_EVEN_SHARE * len(middle):
            return True
    return False


def is_trigger(samples: Floats, fs: float) -> bool:
    """Whether raw samples at `fs` Hz only jump between a few levels. Source: our own rule."""
    jumps = False
    for part in excerpts(samples, fs):
        part = without_lost(part)
        if len(part) < 3 or not (size := np.ptp(part)):
            continue
        counts = np.bincount((20 * (part - part.min()) / size + 0.5).astype(int))
        two_levels = counts[2:-2].sum() <= min(0.01 * len(part), counts[0] / 2, counts[-1] / 2)
        steps = np.abs(np.diff(part)) / size
        steps = steps[steps > 0]
        # A coarse converter also makes few steps, but never skips a level.
        coded = len(steps) < 0.02 * len(part) and steps.min() > 0.1 and steps.max() > 0.5
        if not (two_levels or coded):
            return False
        jumps |= bool(np.count_nonzero(steps > 0.1) > 1)
    return jumps


def is_breathing(samples: Floats, fs: float) -> bool:
    """Whether raw samples swing at 0.1 to 0.8 Hz, and hardly faster. Source: our own rule."""
    votes = []
    for part in excerpts(samples, fs, 3 * _EXCERPT_S):
        part = without_lost(part)
        if len(part) > 5 * fs and np.ptp(part) > 0:
            power = np.abs(np.fft.rfft((part - part.mean()) * np.hanning(len(part)))) ** 2
            low, high = np.searchsorted(np.fft.rfftfreq(len(part), 1 / fs), _BREATHING_HZ)
            votes.append(power[low:high].sum() > max(10 * power[high:].sum(), power[:low].sum()))
    return sum(votes) > len(votes) / 2
