"""Stretches of annotated recordings, changed in ways that keep their beats known."""

from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import gaussian
from cardiobench.core.spans import Span, within
from cardiobench.models.frame_network import STRIDE
from cardiobench.training.augment.leads import some_axis, stretched, turned
from cardiobench.training.draws import log_uniform

_Random = np.random.Generator


@dataclass(frozen=True)
class PreparedLeads:
    """Two prepared leads, all beats, the wide ones, and the spans where the marks say nothing."""

    leads: tuple[Floats, Floats]
    times_s: Floats
    wide_s: Floats
    unscored: tuple[Span, ...] = ()


def excerpt(random: _Random, patient: PreparedLeads, length: int) -> tuple[Floats, Floats, Floats]:
    """Signal, beats and frame weights of a stretch, played faster or slower, on some axis."""
    times, step = patient.times_s, log_uniform(random, 0.75, 1.3)
    room = len(patient.leads[0]) - step * length
    start = random.uniform(0, room)
    if random.random() < 0.4:
        # Beats out of step are the hard ones, and too few to leave to chance.
        tries = random.integers(2, len(times), 12)
        surprise = np.abs(
            np.log(np.diff(times[tries[:, None] + np.arange(-2, 1)]) + 0.01) @ [1, -1]
        )
        start = np.clip(times[tries[surprise.argmax()]] * FS - random.random() * length, 0, room)
    signal = _on_some_axis(random, patient, start, step, length)
    first, end = np.searchsorted(times, [start / FS - 0.2, (start + step * length) / FS + 0.2])
    beats = (times[first:end] - start / FS) / step
    weights = 1.0 - within((start + step * np.arange(0, length, STRIDE)) / FS, patient.unscored)
    if random.random() < 0.06 and len(beats) > 4:
        signal, beats = _with_a_pause(random, signal, beats)
    return signal, beats, weights


def tachycardia(random: _Random, patient: PreparedLeads, length: int) -> tuple[Floats, Floats]:
    """One wide beat, slowed, blurred and repeated with no baseline between, and its times."""
    rr_s = random.uniform(0.27, 0.65)
    step = log_uniform(random, 0.55, 1.0) * max(1.0, 0.4 / rr_s)
    before, size = round(0.14 * FS / step), round(0.6 * FS / step)
    start = random.choice(patient.wide_s) * FS - before * step
    beat = _on_some_axis(random, patient, start, step, size)
    beat -= beat[:4].mean()
    beat *= np.interp(np.linspace(0, 1, size), [0, 0.08, 0.75, 1], [0, 1, 1, 0])
    beat = np.convolve(beat, gaussian(random.uniform(0.5, 5)), "same")
    spread = log_uniform(random, 0.003, 0.06)
    places = np.cumsum(rr_s * FS * np.exp(random.normal(0, spread, int(length / FS / rr_s) + 9)))
    places = places[places < length + 2 * size].astype(int)
    signal = np.zeros(length + 3 * size, np.float32)
    for place in places:
        signal[place : place + size] += beat * random.normal(1, 0.07)
    return signal[size : size + length] - signal.mean(), (places + before - size) / FS


def _on_some_axis(
    random: _Random, patient: PreparedLeads, start: float, step: float, length: int
) -> Floats:
    leads = [stretched(lead, start, step, length) for lead in patient.leads]
    return turned(leads, some_axis(random))


def _with_a_pause(random: _Random, signal: Floats, beats: Floats) -> tuple[Floats, Floats]:
    first = int(random.integers(1, len(beats) - 2))
    end = min(first + int(random.integers(1, 9)), len(beats) - 1)
    start_s, end_s = (beats[i] - 0.3 * (beats[i] - beats[i - 1]) for i in (first, end))
    edges = [start_s - 0.05, start_s, end_s, end_s + 0.05]
    fade = np.interp(np.arange(len(signal)) / FS, edges, [1, 0, 0, 1]).astype(np.float32)
    return signal * fade, np.delete(beats, np.s_[first:end])
