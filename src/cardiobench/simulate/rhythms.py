"""A simulated ECG that passes through given rhythms, with the truth behind it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, cycle

import numpy as np
from numpy.random import Generator

from cardiobench.core.arrays import Floats
from cardiobench.core.errors import InputError, suggestion
from cardiobench.core.rhythms import RHYTHMS, Rhythm
from cardiobench.core.spans import Span, within
from cardiobench.simulate.ecg import simulate_ecg

_PLAYED = {"sinus": Rhythm("", "", cycle=((1, "N"),)), **RHYTHMS}
_FLUTTER_HZ, _WAVES_A_BEAT = 4.8, 4


@dataclass(frozen=True)
class SimulatedRhythms:
    """`samples` in mV. `episodes` is the plan, laid out in time."""

    samples: Floats
    fs: float
    times_s: Floats
    episodes: tuple[Span, ...]


def simulate_rhythms(
    plan: Sequence[tuple[str, float]],
    fs: float = 360,
    *,
    seed: int = 0,
    heart_rate_bpm: float = 72,
    noise_mv: float = 0.01,
) -> SimulatedRhythms:
    """Simulate one ECG lead that passes through the given rhythms.

    Parameters
    ----------
    plan : sequence of (str, float)
        Each rhythm with its length in seconds. A rhythm is `sinus`, or any that `analyse` reports.
    fs : float, optional
        The sampling rate in Hz.
    seed : int, optional
        Sets the person's wave shapes, timing and noise.
    heart_rate_bpm : float, optional
        The rate of the sinus rhythm.
    noise_mv : float, optional
        The standard deviation of the added white noise.

    Returns
    -------
    SimulatedRhythms
        The `samples` in mV, their rate `fs`, the beats' `times_s`, and the plan as `episodes`.

    Examples
    --------
    >>> from cardiobench.simulate.rhythms import simulate_rhythms
    >>> ecg = simulate_rhythms([("sinus", 20), ("VF", 15)], fs=250)
    >>> len(ecg.samples), ecg.episodes[1]
    (8750, Span(start_s=20.0, end_s=35.0, label='VF'))
    """
    random = np.random.default_rng(seed)
    edges = np.cumsum([0.0, *(seconds for _, seconds in plan)]).tolist()
    episodes = tuple(map(Span, edges, edges[1:], (rhythm for rhythm, _ in plan)))
    times, labels = [], []
    time, sinus_s = 0.0, 60 / heart_rate_bpm
    for episode in episodes:
        for interval, label in _beats(episode.label, sinus_s, random):
            if (due := max(time + interval, episode.start_s)) >= episode.end_s:
                break
            times.append(time := due)
            labels.append(label)
        if episode.label == "VF":
            time = episode.end_s
    beats = np.array(times), labels
    with_p, without_p = (
        simulate_ecg(edges[-1], fs, seed=seed, beats=beats, p_waves=p, noise_mv=noise_mv).samples
        for p in (True, False)
    )
    clock = np.arange(len(with_p)) / fs
    atrial, flutter, ventricular = (
        within(clock, [episode for episode in episodes if episode.label == rhythm])
        for rhythm in ("AF", "atrial flutter", "VF")
    )
    samples = np.where(atrial, without_p + 0.04 * _fibrillation(clock, 6.5, random), with_p)
    samples = np.where(flutter, without_p + 0.15 * _sawtooth(clock), samples)
    samples += ventricular * 0.45 * _fibrillation(clock, random.uniform(4, 6.5), random)
    return SimulatedRhythms(samples, fs, beats[0], episodes)


def _beats(rhythm: str, sinus_s: float, random: Generator) -> Iterator[tuple[float, str]]:
    if rhythm not in _PLAYED:
        raise InputError(f"Cannot simulate the rhythm '{rhythm}'. {suggestion(rhythm, _PLAYED)}")
    if beats := _PLAYED[rhythm].cycle:
        for share, label in cycle(beats):
            yield share * sinus_s * random.normal(1, 0.012), label
    elif steady := _PLAYED[rhythm].steady:
        rate, label = steady
        for beat in count(1):
            # The sinus node changes its rate by degrees, and an ectopic focus takes over at once.
            lag = (sinus_s - 60 / rate) * 0.85**beat if label == "N" else 0
            yield (60 / rate + lag) * random.normal(1, 0.008), label
    elif rhythm == "AF":
        while True:
            yield sinus_s * (0.42 + 0.4 * random.lognormal(0, 0.4)), "N"
    elif rhythm == "atrial flutter":
        while True:
            yield _WAVES_A_BEAT / _FLUTTER_HZ, "N"


def _sawtooth(clock: Floats) -> Floats:
    """Flutter waves, which fall slowly and rise fast."""
    phase = 2 * np.pi * _FLUTTER_HZ * clock
    return np.sin(phase) + 0.3 * np.sin(2 * phase)


def _fibrillation(clock: Floats, hertz: float, random: Generator) -> Floats:
    """Waves of about unit height, whose rate and size wander."""
    knots = np.arange(0, clock[-1] + 1, 0.4)
    wander = np.interp(clock, knots, random.normal(0, 1.2, len(knots)).cumsum())
    size = np.interp(clock, knots, random.lognormal(0, 0.35, len(knots)))
    phase = 2 * np.pi * hertz * clock + wander
    return size * (np.sin(phase) + 0.2 * np.sin(2 * phase + 1))
