"""Trains the network that places the onsets, peaks and offsets of each beat's waves."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS, WAVES
from cardiobench.ecg.delineate import search_frames, wave_inputs
from cardiobench.ecg.fiducial import main_peaks
from cardiobench.ecg.normalise import measure_scale
from cardiobench.models.frame_network import FRAME_HZ, STRIDE, FrameNetwork
from cardiobench.training.augment.device import through_a_device
from cardiobench.training.augment.leads import qrs_size, sampled
from cardiobench.training.augment.noise import NoiseBank
from cardiobench.training.draws import log_uniform, one_of, pooled
from cardiobench.training.ecg.mark_loss import mark_loss, mark_targets
from cardiobench.training.ecg.marked import MarkedLeads, recomposed, warped
from cardiobench.training.ecg.synthetic import ABSENT, Strip, synthetic_strip
from cardiobench.training.loop import Batch, fit
from cardiobench.training.networks.frame import KerasFrameNetwork, as_batch

STEPS = 16_000
_DILATIONS = (1, 2, 4, 8, 2, 1)
_FRAMES = 150
_LENGTH = _FRAMES * STRIDE
_STRIPS_PER_BATCH, _FRESH_PER_BATCH = 12, 2
_SYNTHETIC_SHARE, _RECOMPOSED_SHARE = 0.15, 0.4
_RESTING_SHARE = 0.3
_FAINTEST_P = 0.015  # of the QRS
_Random = np.random.Generator


def train_delineator(
    holter: Sequence[MarkedLeads],
    resting: Sequence[MarkedLeads],
    noise: Sequence[Floats],
    seed: int,
    steps: int = STEPS,
) -> FrameNetwork:
    """`resting` holds single leads of 12-lead ECGs, each with its own marks."""
    random = np.random.default_rng(seed)
    bank = NoiseBank(random, noise)

    def example() -> Strip:
        kind = random.random()
        patients = resting if random.random() < _RESTING_SHARE else holter
        if kind < _SYNTHETIC_SHARE:
            strip = synthetic_strip(random, _LENGTH / FS)
        elif kind < _SYNTHETIC_SHARE + _RECOMPOSED_SHARE:
            strip = recomposed(random, patients, _LENGTH)
        else:
            strip = warped(random, one_of(random, patients), _LENGTH)
        return _augmented(random, bank, strip)

    draw = pooled(random, example, _STRIPS_PER_BATCH, _FRESH_PER_BATCH, steps)
    network = KerasFrameNetwork(random, _batch(random, draw())[0], _DILATIONS, 2 * len(WAVES))
    fit(network.model, mark_loss, lambda: _batch(random, draw()), steps, "Delineator")
    return network.export()


def _augmented(random: _Random, bank: NoiseBank, strip: Strip) -> Strip:
    signal = strip.signal / qrs_size(strip.signal)
    waves = _without_hidden_p_waves(signal, strip.waves)
    signal = signal + log_uniform(random, 0.002, 0.06) * bank.draw(_LENGTH)
    signal = through_a_device(random, signal, 0.4)
    inside = (strip.times_s > 0.05) & (strip.times_s < _LENGTH / FS - 0.05)
    times_s, waves = main_peaks(signal, strip.times_s[inside]), waves[:, inside]
    # A wave that the strip's end cuts off is neither placed nor absent.
    cut = (waves != ABSENT) & ((waves < 0.1) | (waves > _LENGTH / FS - 0.1))
    return Strip(signal, times_s, np.where(cut, np.nan, waves))


def _without_hidden_p_waves(signal: Floats, waves: Floats) -> Floats:
    """A P wave that only the other lead shows would teach the network to make them up."""
    marked = np.isfinite(waves[:3]).all(axis=0)
    onset, peak, offset = sampled(signal, waves[:3, marked] * FS)
    if marked.any() and abs(np.median(peak - (onset + offset) / 2)) < _FAINTEST_P:
        waves = waves.copy()
        waves[:3, marked] = np.nan
    return waves


def _batch(random: _Random, strips: Sequence[Strip]) -> Batch:
    """Strips end to end, moved by a part of a frame so that a reused one looks new."""
    delay = random.integers(STRIDE)
    signal = np.roll(np.concatenate([strip.signal for strip in strips]), delay)
    starts_s = (_LENGTH * np.arange(len(strips)) + delay) / FS
    starts_s = starts_s.repeat([len(strip.times_s) for strip in strips])
    times_s = np.concatenate([strip.times_s for strip in strips]) + starts_s
    times_s = np.maximum.accumulate(times_s + random.normal(0, 0.004, len(times_s)))
    targets = (np.hstack([strip.waves for strip in strips]) + starts_s) * FRAME_HZ
    scatter = random.choice([-1, 1], len(strips)) * np.exp(random.normal(0, 0.25, len(strips)))
    gains = measure_scale(signal).gains * scatter.repeat(_FRAMES).astype(np.float32)
    first, end = (frames.clip(0, len(gains)) for frames in search_frames(times_s))
    reach = sum(_DILATIONS)
    inputs = wave_inputs(signal, gains, times_s, -reach, len(gains) + reach)
    return as_batch(inputs), *mark_targets(first, end, targets)
