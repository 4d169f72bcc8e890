"""One model of one study, under each protocol, over its seeds and folds."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Bools, Floats, Ints
from cardiobench.core.progress import progress
from cardiobench.learning.perceptron import Rows
from cardiobench.learning.splits import Split
from cardiobench.learning.training import Training
from cardiobench.studies.columns import feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.features import classes_of
from cardiobench.studies.fitting import Fit, Learner
from cardiobench.studies.paper import DEFAULT_READING, Reading
from cardiobench.studies.protocols import Protocol, same_beats

_CURVE_POINTS = 50


@dataclass(frozen=True)
class Sweep:
    """`waveforms`, for the CNN, stands in for the features; it has a row for each of `table`.

    `leader` is another table of the same annotated beats, whose draws and splits to share.
    """

    experiment: Experiment
    model: str
    table: pd.DataFrame
    settings: Mapping[str, Any]
    waveforms: Floats | None = None
    leader: pd.DataFrame | None = None
    reading: Reading = DEFAULT_READING
    hidden_units: int | None = None

    @cached_property
    def classes(self) -> tuple[str, ...]:
        return classes_of(self.experiment, self.table)

    @cached_property
    def learner(self) -> Learner:
        paper = self.experiment.paper
        return Learner(
            self.model,
            self.hidden_units or self.experiment.hidden_units,
            self.settings["max_epochs"],
            z_scores=bool(paper and paper.z_scores),
            softmax=self.reading.softmax,
        )

    @cached_property
    def _draw(self) -> Callable[[Protocol, int], pd.DataFrame]:
        return lru_cache(maxsize=1)(lambda protocol, seed: protocol.draw(self.table, seed))

    def protocols(self, only: Collection[str] = ()) -> dict[str, Any]:
        """What `load_outcomes` reads, for every protocol or `only` these."""
        results = {
            name: self.run(name, protocol, name)
            for name, protocol in (self.reading.protocols or self.experiment.protocols).items()
            # The paper's samples are medians of features, which have no waveform.
            if (name, self.model) != ("paper", "cnn") and (not only or name in only)
        }
        return self._saved(results)

    def controls(self) -> dict[str, Any]:
        """A control is left out if the cohort lacks the people or the classes for it."""
        results, paper = {}, self.experiment.paper
        for name, control in paper.controls.items() if paper else ():
            samples = control.draw(self.table, 0)
            if samples["label"].nunique() > 1 and samples["patient"].nunique() >= self._folds:
                results[name] = self.run(name, control, "patients")
        return self._saved(results)

    def run(self, name: str, protocol: Protocol, seeds_of: str) -> dict[str, Any]:
        """Each fit's confusion counts, `[true][predicted]`, and facts; and the median curves."""
        first = self.settings["seed"]
        seeds = range(first, first + self.settings["seeds"][seeds_of])
        fits, trainings = [], []
        for seed in progress(seeds, f"{self.experiment.name} {self.model} {name}, seeds"):
            samples, splits = self.draw(protocol, seed)
            truth = self._codes(samples["label"])
            for split in splits:
                fit = self.fit(samples, split, seed, by_person=not protocol.test)
                guesses = self._predict(fit, samples, split.test | (name == "paper"))
                counts = {"test": self._count(truth[split.test], guesses[split.test])}
                counts |= {"all": self._count(truth, guesses)} if name == "paper" else {}
                fits.append({"seed": seed, "rows": len(samples), **counts, **fit.facts})
                trainings += [fit.training] if fit.training else []
        return {"fits": fits, "curve": median_curve(trainings) if trainings else None}

    def draw(self, protocol: Protocol, seed: int) -> tuple[pd.DataFrame, list[Split]]:
        if protocol.draws_beats and self.leader is not None:
            return same_beats(protocol, self.table, self.leader, seed, self._folds)
        samples = self._draw(protocol, 0 if protocol.same_for_every_seed else seed)
        return samples, protocol.splits(samples, seed, self._folds)

    def fit(self, samples: pd.DataFrame, split: Split, seed: int, by_person: bool) -> Fit:
        train, held = split.train, split.validation
        if self.learner.has_no_validation_stop and not self.reading.leaves_validation_unused:
            train, held = train | held, np.zeros_like(held)
        usable = self.usable(samples)
        return self.learner.fit(
            self.rows(samples, train & usable),
            self.rows(samples, held & usable) if (held & usable).any() else None,
            seed,
            samples["patient"].to_numpy(str)[train & usable] if by_person else None,
        )

    def usable(self, samples: pd.DataFrame) -> Bools:
        """The samples that can be learnt from: neither missed nor false."""
        return (samples["detected"] & samples["label"].isin(self.classes)).to_numpy()

    def rows(self, samples: pd.DataFrame, wanted: Bools) -> Rows:
        labels = samples["label"].to_numpy(str)[wanted]
        if self.waveforms is not None:
            return self.waveforms[samples.index[wanted]], labels
        return samples[feature_names(samples)].to_numpy(float)[wanted], labels

    def _predict(self, fit: Fit, samples: pd.DataFrame, wanted: Bools) -> Ints:
        guesses = np.full(len(samples), len(self.classes))
        if (found := wanted & samples["detected"].to_numpy()).any():
            guesses[found] = self._codes(fit.predict(self.rows(samples, found)[0]))
        return guesses

    def _codes(self, labels: Any) -> Ints:
        """Each label's place among the classes. Anything else comes after them."""
        codes = pd.Index(self.classes).get_indexer(labels)
        return np.where(codes < 0, len(self.classes), codes)

    def _count(self, truth: Ints, guesses: Ints) -> list[list[int]]:
        """The last row holds false detections, and the last column missed beats."""
        size = len(self.classes) + 1
        return np.bincount(truth * size + guesses, minlength=size**2).reshape(size, -1).tolist()

    def _saved(self, results: dict[str, Any]) -> dict[str, Any]:
        about = {"study": self.experiment.name, "model": self.model, "classes": self.classes}
        return about | {"protocols": results}

    @property
    def _folds(self) -> int:
        return self.settings["folds"]


def median_curve(trainings: Sequence[Training]) -> dict[str, list[float | None]]:
    """Medians over the fits, until half have stopped. A stopped fit keeps its last values."""
    last = max(1, round(np.median([training.epochs for training in trainings])))
    epochs = np.unique(np.geomspace(1, last, _CURVE_POINTS).round().astype(int))
    curve: dict[str, list[float | None]] = {"epoch": epochs.tolist()}
    for name in ("loss", "validation_loss", "seconds"):
        values = np.median([getattr(t, name)[epochs.clip(max=t.epochs)] for t in trainings], axis=0)
        curve[name] = [float(f"{value:.4g}") if np.isfinite(value) else None for value in values]
    return curve
