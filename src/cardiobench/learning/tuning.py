"""Chooses a model's setting in inner folds by person. No test row is ever passed to this module."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from cardiobench.core.arrays import Bools, Floats, Ints, Labels
from cardiobench.learning.splits import stratified_folds

INNER_FOLDS = 3
# The key of a setting whose values are checkpoints of one run.
EPOCHS = "epochs"
Setting = Mapping[str, Any]


@dataclass(frozen=True)
class Inputs:
    """A row for each sample. `windows` of raw signal are shaped (rows, samples[, leads])."""

    features: Floats
    names: Sequence[str] = ()
    windows: Floats | None = None

    def __len__(self) -> int:
        return len(self.features)

    def __getitem__(self, rows: Bools | Ints | slice) -> "Inputs":
        windows = None if self.windows is None else self.windows[rows]
        return Inputs(self.features[rows], self.names, windows)


class Predictor(Protocol):
    def predict(self, inputs: Inputs) -> Labels: ...


@dataclass(frozen=True)
class Fitted:
    """A model fitted under one setting, and the CPU seconds that this took."""

    predictor: Predictor
    setting: Setting = field(default_factory=dict)
    seconds: float = 0.0

    def predict(self, inputs: Inputs) -> Labels:
        return self.predictor.predict(inputs) if len(inputs) else np.array([], str)


@dataclass(frozen=True)
class Constant:
    """All that can be learnt from one class."""

    label: str

    def predict(self, inputs: Inputs) -> Labels:
        return np.full(len(inputs), self.label)


class Model(ABC):
    """Anything that can be fitted under a list of settings."""

    # Whether settings that differ only in `EPOCHS` come from one run.
    has_checkpoints = False

    @abstractmethod
    def settings(self, inputs: Inputs) -> list[Setting]:
        """The candidates. A tie goes to the first, so the simplest or cheapest comes first."""

    @abstractmethod
    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        """A fit for each of `settings`, in their order."""

    def answers(
        self, seen: Inputs, labels: Labels, unseen: Inputs, settings: Sequence[Setting], seed: int
    ) -> Iterator[Labels]:
        """What each fit calls the unseen rows. A model may have a quicker way to the same."""
        return (fitted.predict(unseen) for fitted in self.fit(seen, labels, settings, seed))

    def tuning_rows(self, count: int) -> int:
        """How many of an inner fold's `count` training rows it learns from, to save time."""
        return count


@dataclass(frozen=True)
class TrainingPart:
    """Every row judges the settings, but only those that are `learnt` are fitted to."""

    inputs: Inputs
    labels: Labels
    people: Labels
    learnt: Bools


def choose_setting(
    model: Model, part: TrainingPart, score: Callable[[Labels, Labels], float], seed: int
) -> Setting:
    """The setting with the best `score(labels, answers)`, over the pooled inner folds."""
    settings = model.settings(part.inputs)
    if len(settings) == 1:
        return settings[0]
    people = part.people if len(set(part.people)) > 1 else np.arange(len(part.labels))
    shuffled = np.random.default_rng(seed).permutation(len(people))
    truth, answers = [], []
    for held in stratified_folds(part.labels, people, INNER_FOLDS, seed):
        rows = shuffled[(part.learnt & ~held)[shuffled]]
        rows = np.sort(rows[: model.tuning_rows(len(rows))])
        if len(set(part.labels[rows])) > 1:
            seen, unseen = part.inputs[rows], part.inputs[held]
            answers.append(list(model.answers(seen, part.labels[rows], unseen, settings, seed)))
            truth.append(part.labels[held])
    if not truth:
        # Each class is one person, so no fold can judge. The first setting might learn nothing.
        return settings[len(settings) // 2]
    labels = np.concatenate(truth)
    scores = [score(labels, np.concatenate(each)) for each in zip(*answers, strict=True)]
    return settings[int(np.argmax(np.round(scores, 9)))]


def checkpoints_around(model: Model, inputs: Inputs, chosen: Setting) -> list[Setting]:
    """The settings that one run passes through: those that differ from `chosen` only in epochs."""
    if not model.has_checkpoints:
        return [chosen]
    counts = sorted({setting[EPOCHS] for setting in model.settings(inputs)})
    return [{**chosen, EPOCHS: count} for count in counts]


def doublings(most: int) -> list[int]:
    """1, 2, 4 and so on, and then `most` itself."""
    return [*(2**power for power in range((most - 1).bit_length())), most]
