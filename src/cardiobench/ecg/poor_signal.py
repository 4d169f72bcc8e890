"""Finds stretches whose beats can be counted, but which are too noisy to bear a diagnosis."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.masks import mask_of, running_mean, running_quantile, runs
from cardiobench.core.spans import Span, merged, subtract
from cardiobench.ecg.beat_noise import measure_beat_noise
from cardiobench.ecg.detect import Detection
from cardiobench.models.frame_network import FRAME_HZ
from cardiobench.models.store import ModelSet
from cardiobench.models.trees import Trees

FEWEST_BEATS = 3
_NEAR, _FAR = 7, 21
_SURROUNDINGS_S = 20
_POOR_STARTS, _POOR_LASTS = 0.5, 0.35
_BRIDGE_S, _SHORTEST_S = 2.0, 0.2


def quality_features(signal: Floats, found: Detection, unreadable: Sequence[Span]) -> Floats:
    """A unitless row for each detected beat, with every column higher in noise. Source: our own."""
    frames = (found.times_s * FRAME_HZ).astype(int).clip(max=len(found.noise) - 1)
    signs = [
        *vars(measure_beat_noise(signal, found.times_s)).values(),
        1 - found.confidence,
        np.maximum.reduceat(found.noise, frames),
    ]
    columns = []
    for sign in signs:
        columns += [running_quantile(sign, _NEAR, 0.5), running_mean(sign, _NEAR)]
        columns.append(running_mean(sign.clip(max=2), _FAR))
    noisy = [span for span in unreadable if span.label in ("noise", "clipping")]
    lost = mask_of(noisy, 1, int(len(found.noise) / FRAME_HZ) + 1)
    columns.append(running_mean(lost, _SURROUNDINGS_S)[(frames / FRAME_HZ).astype(int)])
    return np.column_stack(columns)


def noise_probability(
    signal: Floats, found: Detection, unreadable: Sequence[Span], models: ModelSet
) -> Floats:
    """For each second of a prepared lead, the probability that it is too noisy.

    Source: our own model of the `noisy` class of Clifford et al. (2017), who label whole strips.
    """
    seconds = np.arange(int(len(found.noise) / FRAME_HZ) + 1) + 0.5
    if len(found.times_s) < FEWEST_BEATS:
        return np.zeros(len(seconds))
    trees = Trees.from_arrays(models["quality"].arrays)
    # Neighbouring beats have nearly the same features.
    features = quality_features(signal, found, unreadable)[::2]
    return np.interp(seconds, found.times_s[::2], trees.predict_proba(features)[:, 1])


def find_poor(probability: Floats, unreadable: Sequence[Span], end_s: float) -> tuple[Span, ...]:
    """The readable spans, in seconds, in which noise stays likely. Source: our own thresholds."""
    spans = [
        Span(float(first), float(end), "poor")
        for first, end in runs(probability > _POOR_LASTS)
        if probability[first:end].max() > _POOR_STARTS
    ]
    left = subtract(merged(spans, _BRIDGE_S), [*unreadable, Span(end_s, np.inf)])
    return tuple(span for span in left if span.duration_s > _SHORTEST_S)
