"""The recipe of the quality model: boosted trees that are monotone in every sign of noise."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import windows
from cardiobench.core.masks import running_mean
from cardiobench.core.matching import match
from cardiobench.core.recording import Channel
from cardiobench.core.spans import within
from cardiobench.ecg.detect import find_beats
from cardiobench.ecg.normalise import measure_scale
from cardiobench.ecg.poor_signal import FEWEST_BEATS, quality_features
from cardiobench.ecg.prepare import clean
from cardiobench.ecg.quality import find_unreadable
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import ModelSet, StoredModel
from cardiobench.training.boosting import Boosting, fit_trees
from cardiobench.training.draws import log_uniform, one_of
from cardiobench.training.ecg.records import prepared

_BOOSTING = Boosting(rounds=80, depth=3, smallest_leaf=40, learning_rate=0.12)
_NOISY_WEIGHT = 4.0
# Neighbouring beats have nearly the same features.
_EVERY = 3
_EXCERPTS, _EXCERPT_S = 4, 60
_NOISE_SIZES = 0.15, 0.8  # the SD of added noise, as a share of the QRS's height
_ERROR_BEATS = 7


@dataclass(frozen=True)
class QualityExample:
    features: Floats
    is_noisy: Bools


def strip_examples(strips: Iterable[LabelledRecord], models: ModelSet) -> Iterator[QualityExample]:
    """Every beat takes the label of its recording: too noisy to classify, or not."""
    for strip in strips:
        _, features = _readable_beats(strip.read(), models)
        if len(rows := features[::_EVERY]):
            yield QualityExample(rows, np.full(len(rows), "noisy" in strip.labels))


def annotated_examples(
    record: LabelledRecord, noise: Sequence[Floats], models: ModelSet, random: np.random.Generator
) -> Iterator[QualityExample]:
    """Arrhythmias that are detected without fault, and recorded noise that causes faults."""
    length = round(_EXCERPT_S * FS)
    for lead in prepared(record):
        for start in random.integers(len(lead) - length, size=_EXCERPTS):
            excerpt, start_s = lead[start : start + length], start / FS
            true_s = record.reference.times_s - start_s
            true_s = true_s[(true_s > 0) & (true_s < _EXCERPT_S)]
            if len(true_s) < FEWEST_BEATS:
                continue
            added = one_of(random, noise)
            added = added[random.integers(len(added) - length) :][:length]
            height = np.median(np.ptp(windows(excerpt, (true_s * FS).astype(int), 25, 25), axis=1))
            noisy = excerpt + log_uniform(random, *_NOISE_SIZES) * height * added / added.std()
            for is_noisy, samples in ((False, excerpt), (True, noisy)):
                times_s, features = _readable_beats(Channel(samples, FS), models)
                if len(times_s) >= FEWEST_BEATS:
                    errors = _errors_nearby(true_s, times_s)
                    kept = (errors > 1.5) if is_noisy else (errors < 0.5)
                    rows = features[kept][::_EVERY]
                    yield QualityExample(rows, np.full(len(rows), is_noisy))


def _errors_nearby(true_s: Floats, found_s: Floats) -> Floats:
    """For each detection, the false and missed beats among the few around it."""
    partner = match(true_s, found_s)
    missed_s = np.delete(true_s, partner[partner >= 0])
    missed = np.bincount(np.searchsorted(found_s[:-1], missed_s), minlength=len(found_s))
    return _ERROR_BEATS * running_mean((partner < 0) + missed.clip(max=1.0), _ERROR_BEATS)


def _readable_beats(channel: Channel, models: ModelSet) -> tuple[Floats, Floats]:
    """The times and the features of the beats outside the unreadable stretches."""
    cleaned = clean(channel)
    qrs_scale = measure_scale(cleaned.signal)
    found = find_beats(cleaned.signal, qrs_scale, models)
    if len(found.times_s) < FEWEST_BEATS:
        return np.empty(0), np.empty((0, 0))
    unreadable = find_unreadable(cleaned, qrs_scale, found)
    kept = ~within(found.times_s, unreadable)
    return found.times_s[kept], quality_features(cleaned.signal, found, unreadable)[kept]


def train_quality(examples: Sequence[QualityExample], seed: int) -> StoredModel:
    features = np.vstack([example.features for example in examples])
    is_noisy = np.concatenate([example.is_noisy for example in examples])
    weights = np.where(is_noisy, _NOISY_WEIGHT, 1.0)
    trees = fit_trees(features, is_noisy, weights, _BOOSTING, seed, [1] * features.shape[1])
    return StoredModel.of("quality", trees.to_arrays(), examples=len(is_noisy))
