"""What counts as right and wrong in a study, and the scores that follow from those counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cardiobench.core.arrays import Bools, Floats, Ints, Labels


@dataclass(frozen=True)
class Tallies:
    """Percentages from `totals` shaped `[..., 3, class]`: right, true and called rows of a class.

    A missed beat lowers accuracy and Se; a false one lowers the +P of the class that it was given.
    `averaged` has the places of the classes that macro F1 covers, if not all.
    """

    totals: Any
    averaged: Sequence[int] = ()

    @property
    def right(self) -> Ints:
        return self.totals[..., 0, :]

    @property
    def support(self) -> Ints:
        return self.totals[..., 1, :]

    @property
    def called(self) -> Ints:
        return self.totals[..., 2, :]

    @property
    def accuracy(self) -> Floats:
        return _percent(self.right.sum(axis=-1), self.support.sum(axis=-1))

    @property
    def majority(self) -> Floats:
        """The accuracy of always answering the largest class."""
        overall = self.support.reshape(-1, self.support.shape[-1]).sum(axis=0)
        return _percent(self.support[..., overall.argmax()], self.support.sum(axis=-1))

    @property
    def se(self) -> Floats:
        return _percent(self.right, self.support)

    @property
    def balanced_accuracy(self) -> Floats:
        return known_mean(self.se)

    @property
    def ppv(self) -> Floats:
        return _percent(self.right, self.called)

    @property
    def f1(self) -> Floats:
        return _percent(2 * self.right, self.support + self.called)

    @property
    def macro_f1(self) -> Floats:
        """Over the classes that occur or are answered."""
        return known_mean(self.f1[..., list(self.averaged) or slice(None)])


@dataclass(frozen=True)
class Scoring:
    """A row whose label is no class, such as a false detection, counts against the class it gets.

    `averaged` names the classes that macro F1 covers, if not all. `excused` lists the pairs of a
    label and an answer (or `*`) that are no false positives, as F called V under ANSI/AAMI EC57.
    With `multi_label`, a row stands for one class of one record, and accuracy has no meaning.
    """

    classes: Sequence[str]
    averaged: Sequence[str] = ()
    excused: Sequence[tuple[str, str]] = ()
    multi_label: bool = False

    @property
    def averaged_places(self) -> list[int]:
        return [list(self.classes).index(name) for name in self.averaged]

    def codes(self, labels: Labels) -> Ints:
        """Each label's place among the classes. Anything else comes after them."""
        codes = np.full(len(labels), len(self.classes))
        for place, name in enumerate(self.classes):
            codes[labels == name] = place
        return codes

    def confusion(self, labels: Labels, answers: Labels) -> Ints:
        """Counts by `[true, predicted]`, with a last row for false beats and column for missed."""
        size = len(self.classes) + 1
        cells = self.codes(labels) * size + self.codes(answers)
        return np.bincount(cells, minlength=size**2).reshape(size, size)

    def totals(self, labels: Labels, answers: Labels, groups: Ints | None = None) -> Ints:
        """What `Tallies` takes, for each group of rows. Groups are numbered from 0."""
        groups = np.zeros(len(labels), int) if groups is None else groups
        truth, called, size = self.codes(labels), self.codes(answers), len(self.classes) + 1
        right = np.where(truth == called, truth, size - 1)
        called[self._is_excused(labels, answers) & (truth != called)] = size - 1
        cells = size * (groups.max(initial=0) + 1)
        counts = [np.bincount(groups * size + c, minlength=cells) for c in (right, truth, called)]
        return np.stack([each.reshape(-1, size)[:, :-1] for each in counts], axis=1)

    def macro_f1(self, labels: Labels, answers: Labels) -> float:
        score = Tallies(self.totals(labels, answers)[0], self.averaged_places).macro_f1
        return float(np.nan_to_num(score))

    def metrics(self, totals: Any) -> dict[str, Floats]:
        """Every score by name, from totals of any leading shape."""
        tallies = Tallies(totals, self.averaged_places)
        scores = {"macro_f1": tallies.macro_f1}
        scores |= {} if self.multi_label else {"accuracy": tallies.accuracy}
        for kind in ("f1", "se", "ppv"):
            values = getattr(tallies, kind)
            scores |= {f"{kind}_{name}": values[..., i] for i, name in enumerate(self.classes)}
        return scores

    def _is_excused(self, labels: Labels, answers: Labels) -> Bools:
        excused = np.zeros(len(labels), bool)
        for label, answer in self.excused:
            excused |= (labels == label) & ((answers == answer) | (answer == "*"))
        return excused


def known_mean(values: Floats) -> Floats:
    """Over the last axis, of the values that are defined; NaN, with no warning, if none is."""
    known = np.isfinite(values).sum(axis=-1)
    return np.where(known > 0, np.nansum(values, axis=-1) / np.maximum(known, 1), np.nan)


def _percent(part: Any, whole: Any) -> Floats:
    return np.where(whole > 0, 100 * part / np.where(whole > 0, whole, 1), np.nan)
