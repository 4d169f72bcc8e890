"""Trains the network that says of each frame whether it is a QRS, and whether it is noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.ecg.normalise import measure_scale
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.models.frame_network import FRAME_HZ, STRIDE, FrameNetwork, frame_inputs
from cardiobench.training.augment.device import through_a_device
from cardiobench.training.augment.leads import qrs_size, slopes
from cardiobench.training.augment.noise import NoiseBank, burst, pops
from cardiobench.training.draws import log_uniform, one_of, pooled
from cardiobench.training.ecg.excerpts import PreparedLeads, excerpt, tachycardia
from cardiobench.training.ecg.synthetic import synthetic_strip
from cardiobench.training.loop import Batch, fit
from cardiobench.training.networks.frame import KerasFrameNetwork, as_batch

STEPS = 28_000
_DILATIONS = (1, 2, 4, 10, 22, 2)
_FRAMES = 300
_LENGTH = _FRAMES * STRIDE
_CLOCK = np.arange(_FRAMES) / FRAME_HZ
_STRIPS_PER_BATCH, _FRESH_PER_BATCH = 8, 3
_SYNTHETIC_COUNT = 4000
_PLATEAU_S = 0.055
# Noise, as RMS slope over the QRS's steepest: readable up to the first, lost from the second.
_READABLE, _LOST = 0.28, 0.7
_NOISE_LOSS_WEIGHT = 0.15
_Random = np.random.Generator


@dataclass(frozen=True)
class _Example:
    """`targets` and `weights` have a row for QRS and one for noise."""

    signal: Floats
    targets: Floats
    weights: Floats


def train_detector(
    arrhythmic: Sequence[PreparedLeads],
    healthy: Sequence[PreparedLeads],
    resting: Sequence[PreparedLeads],
    noise: Sequence[Floats],
    seed: int,
    steps: int = STEPS,
) -> FrameNetwork:
    """`resting` patients bring the limb and chest leads that Holter records lack."""
    random = np.random.default_rng(seed)
    bank = NoiseBank(random, noise)
    count = min(_SYNTHETIC_COUNT, steps)
    synthetic = [synthetic_strip(random, _LENGTH / FS) for _ in range(count)]
    with_wide_beats = [patient for patient in arrhythmic if len(patient.wide_s)]

    def example() -> _Example:
        kind = random.random()
        if kind < 0.1:
            return _noise_alone(random, bank)
        if kind < 0.32:
            strip = synthetic[random.integers(count)]
            return _augmented(random, bank, strip.signal, strip.times_s, np.ones(_FRAMES))
        if kind < 0.39:
            patient = one_of(random, with_wide_beats)
            return _augmented(
                random, bank, *tachycardia(random, patient, _LENGTH), np.ones(_FRAMES)
            )
        cohort = healthy if kind < 0.47 else resting if kind < 0.56 else arrhythmic
        return _augmented(
            random, bank, *excerpt(random, one_of(random, cohort or arrhythmic), _LENGTH)
        )

    draw = pooled(random, example, _STRIPS_PER_BATCH, _FRESH_PER_BATCH, steps)
    network = KerasFrameNetwork(random, _batch(random, draw())[0], _DILATIONS, 2)
    fit(network.model, _loss, lambda: _batch(random, draw()), steps, "QRS detector")
    return network.export()


def _augmented(
    random: _Random, bank: NoiseBank, signal: Floats, beats: Floats, weights: Floats
) -> _Example:
    signal = signal / qrs_size(signal)
    noise = log_uniform(random, 0.002, 0.04) * bank.draw(_LENGTH)
    if random.random() < 0.15:
        change = burst(random, _LENGTH, 1, 12) * (log_uniform(random, 0.15, 4) - 1)
        signal = signal * (1 + change)
    kind, lost = random.random(), np.zeros(_FRAMES, bool)
    if kind < 0.3:
        noise += log_uniform(random, 0.04, 0.4) * bank.draw(_LENGTH, tones=0.05)
    elif kind < 0.45:
        envelope = burst(random, _LENGTH, 0.2, 6)
        noise += log_uniform(random, 0.1, 2.5) * envelope * bank.draw(_LENGTH)
    elif kind < 0.5:
        envelope = burst(random, _LENGTH, 2, 10)
        noise += log_uniform(random, 0.25, 3) * envelope * bank.draw(_LENGTH, tones=0.2)
        signal, lost = signal * (1 - envelope), envelope[::STRIDE] > 0.5
    loudness = np.sqrt(np.convolve(slopes(noise) ** 2, np.ones(50) / 50, "same"))
    loudness = np.pad(loudness, 1, mode="edge")[::2]
    if random.random() < 0.1:
        noise += pops(random, _LENGTH, int(random.integers(1, 5)))
    distance = np.abs(_CLOCK[:, None] - np.append(beats, -1.0)).min(axis=1)
    qrs = np.exp(-((distance / _PLATEAU_S) ** 4)) * ~lost
    noisy = lost | (loudness > _LOST)
    known = noisy | (loudness < _READABLE)
    return _Example(
        through_a_device(random, signal + noise, 1.0),
        np.array([qrs, noisy], np.float32),
        np.array([weights * np.where(noisy, 0.3, 1), weights * known], np.float32),
    )


def _noise_alone(random: _Random, bank: NoiseBank) -> _Example:
    noise = bank.draw(_LENGTH, tones=0.25)
    if random.random() < 0.3:
        noise += log_uniform(random, 0.1, 2) * bank.draw(_LENGTH, tones=0.2)
    if random.random() < 0.2:
        noise += log_uniform(random, 2, 20) * pops(random, _LENGTH, int(random.integers(2, 25)))
    noise = through_a_device(random, noise, 1.0)
    targets = np.array([np.zeros(_FRAMES), np.ones(_FRAMES)], np.float32)
    return _Example(noise / qrs_size(noise), targets, np.ones_like(targets))


def _batch(random: _Random, examples: Sequence[_Example]) -> Batch:
    """Strips end to end: each join teaches a sudden change of lead."""
    signal = np.concatenate([example.signal for example in examples])
    targets = np.hstack([example.targets for example in examples])
    weights = np.hstack([example.weights for example in examples])
    weights *= np.tile(np.minimum(_CLOCK, _CLOCK[::-1]) > 0.1, len(examples))
    weights[1] *= _NOISE_LOSS_WEIGHT
    scatter = random.choice([-1, 1], len(examples)) * np.exp(random.normal(0, 0.15, len(examples)))
    gains = measure_scale(signal).gains * scatter.repeat(_FRAMES).astype(np.float32)
    # A blank stands for a gap, or for what lies beyond the end of a short file.
    for first in random.integers(len(gains), size=2):
        blank = slice(first, first + random.integers(10, 60))
        gains[blank], weights[:, blank] = 0, 0
    reach = sum(_DILATIONS)
    inputs = frame_inputs(signal, gains, -reach, len(gains) + reach, 0)
    return as_batch(inputs), targets.T, weights.T


def _loss(logits: Any, targets: Any, weights: Any) -> Any:
    ops = load_tensorflow().keras.ops
    return ops.sum(weights * ops.binary_crossentropy(targets, logits[0], from_logits=True))
