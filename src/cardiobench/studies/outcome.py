"""The saved result of one model under one protocol, and its scores."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median_low, mode
from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.files import PathLike, read_json
from cardiobench.studies.scoring import Tallies

_LEADING = ("study", "model", "classes", "protocols")


@dataclass(frozen=True, kw_only=True)
class Scores(Tallies):
    """With their confusion counts, shaped `[..., true, predicted]`.

    The last true class is false detections, and the last predicted one is missed beats.
    """

    counts: Ints
    multi_label: bool = False

    @property
    def accuracy(self) -> Floats:
        return super().accuracy * (np.nan if self.multi_label else 1)

    @property
    def majority(self) -> Floats:
        return super().majority * (np.nan if self.multi_label else 1)


@dataclass(frozen=True)
class Outcome:
    """`variant` names the reading or the hidden size, where it is not the study's own.

    `convergence` is what `time_to_goal` gave for the model, whatever the protocol.
    `by_person` is what `totals_by_person` gave, where people are kept apart. `averaged` has the
    places of the classes that macro F1 covers, if not all.
    """

    study: str
    protocol: str
    model: str
    classes: tuple[str, ...]
    fits: list[dict[str, Any]]
    curve: dict[str, list[Any]] | None = None
    variant: str = "default"
    convergence: dict[str, Any] | None = None
    title: str = ""
    note: str = ""
    cost_curve: dict[str, list[Any]] | None = None
    by_person: list[Any] | None = None
    averaged: Sequence[int] = ()
    multi_label: bool = False

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(part for part in ("all", "test") if part in self.fits[0])

    @property
    def test_share(self) -> float:
        return float(np.mean([np.sum(fit["test"]) / fit["rows"] for fit in self.fits]))

    def by_fit(self) -> Scores:
        return self._scores("test", np.eye(len(self.fits), dtype=int))

    def by_seed(self, part: str = "test") -> Scores:
        """The folds of a seed are pooled."""
        seeds = np.array([fit["seed"] for fit in self.fits])
        return self._scores(part, 1 * (np.unique(seeds)[:, None] == seeds))

    def pooled(self, part: str = "test") -> Scores:
        return self._scores(part, np.ones(len(self.fits), int))

    def _scores(self, part: str, shares: Ints) -> Scores:
        """`shares` says which fits go into each sum."""
        counts = np.tensordot(shares, [fit[part] for fit in self.fits], 1)
        none = [0] * len(self.classes)
        excused = shares @ np.array([fit.get("excused", none) for fit in self.fits])
        totals = np.stack([counts.diagonal(0, -2, -1), counts.sum(-1), counts.sum(-2)], -2)[
            ..., :-1
        ]
        totals[..., 2, :] -= excused * (part == "test")
        return Scores(totals, self.averaged, counts=counts, multi_label=self.multi_label)

    def mean_of(self, fact: str) -> float:
        return mean_and_sd([fit.get(fact, np.nan) for fit in self.fits])[0]

    def median_state(self) -> dict[str, Any]:
        """The lower median, so that a setting is one that was chosen; of words, the mode."""
        states, middle = [fit.get("state", {}) for fit in self.fits], {}
        for name in dict.fromkeys(name for state in states for name in state):
            values = [state[name] for state in states if name in state]
            has_words = any(isinstance(value, str) for value in values)
            middle[name] = mode(values) if has_words else median_low(values)
        return middle

    def to_goal(self) -> dict[str, float]:
        """The percentage of trials that `reached` the goal, and their median epochs and seconds.

        A miss counts as longer than any trial that got there. So a median is NaN if most miss.
        """
        if not self.convergence:
            return dict.fromkeys(("goal", "reached", "epochs", "seconds"), np.nan)
        trials, reached = self.convergence["trials"], len(self.convergence["epochs"])
        middle = (trials - 1) // 2
        medians = {
            name: sorted(self.convergence[name])[middle] if middle < reached else np.nan
            for name in ("epochs", "seconds")
        }
        return {"goal": self.convergence["goal"], "reached": 100 * reached / trials, **medians}

    def stop_reasons(self) -> list[tuple[str, int]]:
        return Counter(
            fit["stop_reason"] for fit in self.fits if "stop_reason" in fit
        ).most_common()


def load_outcomes(paths: Iterable[PathLike]) -> list[Outcome]:
    return [
        Outcome(
            saved["study"],
            protocol,
            saved["model"],
            tuple(saved["classes"]),
            **result,
            **{key: value for key, value in saved.items() if key not in _LEADING},
        )
        for saved in map(read_json, paths)
        for protocol, result in saved["protocols"].items()
    ]


def mean_and_sd(values: Any) -> tuple[float, float]:
    """Of the values that are defined; NaN where there are too few."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    mean = known.mean() if len(known) else np.nan
    return as_saved(mean), as_saved(known.std(ddof=1) if len(known) > 1 else np.nan)


def as_saved(value: Any) -> float:
    """As the tables hold it, so that a sentence and a table never round one score differently."""
    return float(f"{round(float(value), 12):.6g}")


def spread(values: Any) -> str:
    """Mean ± SD over seeds."""
    mean, sd = mean_and_sd(values)
    if np.isnan(mean):
        return "–"
    return f"{mean:.1f}" if np.isnan(sd) else f"{mean:.1f} ± {sd:.1f}"
