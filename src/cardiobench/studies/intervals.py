"""95 % intervals of scores, and of the gaps between models, from a paired bootstrap over people.

Each resample draws people with replacement, and scores every model on that same draw. A score is
the mean over seeds. The fitted models stay as they are, so an interval says how a score would move
with other test people, and not with other training people.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.errors import InputError
from cardiobench.studies.scoring import Scoring, known_mean

CONFIDENCE = 0.95
RESAMPLES = 2000
# Fewer people give too few different resamples for an interval to mean anything.
MIN_PEOPLE = 5
_RESAMPLES_AT_ONCE = 250
_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class Bootstrap:
    """One metric: `scores` by model, again for each resample, and with each person `left_out`.

    A plain bootstrap is too narrow where a few people hold a whole class. So its spread is scaled
    up to the jackknife's, and its quantiles are taken as Student's t.
    """

    scores: Floats
    resampled: Floats
    left_out: Floats

    @property
    def people(self) -> int:
        return len(self.left_out)

    def score_intervals(self) -> Floats:
        """`[low or high, model]`, each interval holding on its own."""
        reach = [
            _reach(score, self.resampled[:, [model]], self.left_out[:, [model]])[0]
            for model, score in enumerate(self.scores)
        ]
        return np.stack([self.scores - reach, self.scores + reach]).clip(0, 100)

    def gap_intervals(self) -> Floats:
        """`[low or high, model, other]`, of the model's score minus the other's.

        They hold for all pairs at once, so also for the gaps to whichever model came out best.
        """
        gaps = self.scores[:, None] - self.scores
        reach = np.full(gaps.shape, 0 if self.people >= MIN_PEOPLE else np.nan, float)
        first, second = np.nonzero(np.triu(np.isfinite(gaps), 1))
        draws = (each[:, first] - each[:, second] for each in (self.resampled, self.left_out))
        reach[first, second] = reach[second, first] = _reach(gaps[first, second], *draws)
        return np.stack([gaps - reach, gaps + reach]).clip(-100, 100)


def _reach(estimates: Floats, resampled: Floats, left_out: Floats) -> Floats:
    """Half of each column's interval, such that all of them hold at once (the max-t method)."""
    deviations, left_out = _defined(resampled - estimates), _defined(left_out)
    if (people := len(left_out)) < MIN_PEOPLE or not deviations.size:
        return np.full(deviations.shape[1], np.nan)
    errors = np.sqrt(np.mean(deviations**2, axis=0))
    squares = np.square(left_out - left_out.mean(axis=0))
    jackknife = np.sqrt((people - 1) * squares.mean(axis=0))
    if not (varying := np.minimum(errors, jackknife) > _NO_SPREAD).any():
        return errors
    z = np.quantile(np.abs(deviations[:, varying] / errors[varying]).max(axis=1), CONFIDENCE)
    # Satterthwaite's degrees of freedom, which are fewer the more the spread rests on a few people.
    kurtosis = np.mean(np.mean(squares[:, varying] ** 2, 0) / np.mean(squares[:, varying], 0) ** 2)
    # Under half, they hide large gaps, and simulation shows no need for that.
    freedom = np.clip(2 * people / max(kurtosis - 1, 1), (people - 1) / 2, people - 1)
    return -scipy.special.stdtrit(freedom, scipy.special.ndtr(-z)) * np.maximum(errors, jackknife)


def _defined(values: Floats) -> Floats:
    """A draw that lacks a class has no score for it."""
    return values[np.isfinite(values).all(axis=1)]


def bootstrap(
    totals: list[Ints], metrics: Callable[[Any], Mapping[str, Floats]]
) -> dict[str, Bootstrap]:
    """`totals` has an array `[seed, person, ...]` for each model, of the same people.

    `metrics` gives scores by name from such counts summed over people, whatever leads their shape.
    """
    people = totals[0].shape[1]
    stacked = np.concatenate(totals).swapaxes(0, 1).astype(float)
    flat, random = stacked.reshape(people, -1), np.random.default_rng(0)
    sums = [flat.sum(axis=0, keepdims=True)]
    for _ in range(RESAMPLES // _RESAMPLES_AT_ONCE):
        drawn = random.integers(people, size=(_RESAMPLES_AT_ONCE, people))
        drawn += people * np.arange(_RESAMPLES_AT_ONCE)[:, None]
        sums.append(np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape) @ flat)
    sums.append(sums[0] - flat)
    ends = np.cumsum([len(each) for each in totals])[:-1]
    results = {}
    for name, by_seed in metrics(np.vstack(sums).reshape(-1, *stacked.shape[1:])).items():
        means = np.column_stack([known_mean(each) for each in np.split(by_seed, ends, axis=1)])
        results[name] = Bootstrap(means[0], means[1:-people], means[-people:])
    return results


def totals_by_person(predictions: pd.DataFrame, scoring: Scoring) -> Ints:
    """`[seed, person, 3, class]`, with the people in the order of their names."""
    person, people = pd.factorize(predictions["patient"], sort=True)
    seed = pd.factorize(predictions["seed"], sort=True)[0] if "seed" in predictions else 0 * person
    labels, answers = (predictions[name].to_numpy(str) for name in ("label", "predicted"))
    found = scoring.totals(labels, answers, seed * len(people) + person)
    totals = np.zeros(((seed.max() + 1) * len(people), *found.shape[1:]), int)
    totals[: len(found)] = found
    return totals.reshape(-1, len(people), *found.shape[1:])


class Comparison(NamedTuple):
    """`scores` has a row for each model and metric, and `gaps` for each ordered pair and metric."""

    scores: pd.DataFrame
    gaps: pd.DataFrame


def compare(predictions: Mapping[str, pd.DataFrame], scoring: Scoring) -> Comparison:
    """From each model's rows of one test set: `patient`, `label`, `predicted` and maybe `seed`."""
    names, people = list(predictions), [set(rows["patient"]) for rows in predictions.values()]
    for name, scored in zip(names, people, strict=True):
        if absent := set().union(*people) - scored:
            raise InputError(
                f"{name} has no predictions for {min(absent)}, so it cannot be compared with the "
                "other models. Score them all on the same people."
            )
    totals = [totals_by_person(rows, scoring) for rows in predictions.values()]
    results = bootstrap(totals, scoring.metrics)
    scores = [
        (name, metric, *values, result.people)
        for metric, result in results.items()
        for name, *values in zip(names, result.scores, *result.score_intervals(), strict=True)
    ]
    gaps = [
        (name, other, metric, result.scores[i] - result.scores[j], *bounds[:, i, j])
        for metric, result in results.items()
        for bounds in [result.gap_intervals()]
        for (i, name), (j, other) in permutations(enumerate(names), 2)
    ]
    return Comparison(
        pd.DataFrame(scores, columns=["model", "metric", "score", "low", "high", "people"]),
        pd.DataFrame(gaps, columns=["model", "other", "metric", "gap", "low", "high"]),
    )
