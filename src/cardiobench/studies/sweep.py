"""One model of one study, under each protocol, over its seeds and folds."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.errors import InputError
from cardiobench.core.progress import progress
from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.learning.splits import Split
from cardiobench.learning.tuning import Fitted, Inputs, Model, TrainingPart
from cardiobench.studies.columns import TRAIN, feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.features import classes_of
from cardiobench.studies.fitting import Fit, Learner, Rows
from cardiobench.studies.ledger import Ledger
from cardiobench.studies.paper import DEFAULT_READING, Reading
from cardiobench.studies.protocols import Protocol, protocols_for, same_beats
from cardiobench.studies.scoring import Scoring
from cardiobench.studies.tuned import find_model, tuned_fit

Drawn = tuple[pd.DataFrame, list[Split]]


@dataclass(frozen=True)
class Sweep:
    """`waveforms` holds a window of raw signal for each row of `table`.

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
    _draws: dict[Any, Drawn] = field(default_factory=dict, init=False, repr=False)
    _ledgers: dict[str, Ledger] = field(default_factory=dict, init=False, repr=False)
    _fixed_fits: dict[int, Fit] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def scoring(self) -> Scoring:
        scoring = self.experiment.scoring or Scoring(classes_of(self.experiment, self.table))
        return replace(scoring, multi_label=self.experiment.multi_label)

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.scoring.classes)

    @cached_property
    def learner(self) -> Learner:
        return Learner(
            self.model,
            self.hidden_units or self.experiment.hidden_units,
            self.settings["max_epochs"],
            self.experiment.z_scores,
            self.reading.softmax,
        )

    @property
    def blindest(self) -> Protocol:
        return self._protocols[self._blindest_name]

    @property
    def predictions(self) -> pd.DataFrame:
        """Each scored row of the blindest protocol, once `protocols` has run."""
        return self._ledgers[self._blindest_name].predictions

    def protocols(self, only: Collection[str] = ()) -> dict[str, Any]:
        """What `load_outcomes` reads, for every protocol that applies or `only` these."""
        names = [n for n in self._protocols if self._applies(n) and (not only or n in only)]
        return self._saved({name: self.run(name, self._protocols[name]) for name in names})

    def controls(self) -> dict[str, Any]:
        """A control is left out if the cohort lacks the people or the classes for it."""
        results, paper = {}, self.experiment.paper
        for name, control in paper.controls.items() if paper else ():
            samples = control.draw(self.table, 0)
            if samples["label"].nunique() > 1 and samples["patient"].nunique() >= self._folds:
                results[name] = self.run(name, control)
        return self._saved(results)

    def run(self, name: str, protocol: Protocol) -> dict[str, Any]:
        """The fields of an `Outcome`. Of several fixed test sets, its scores are the first's."""
        ledger = Ledger(self.scoring, protocol, scores_training=name == "paper")
        for seed in progress(self._seeds(name, protocol), f"{self._name} {name}, seeds"):
            samples, splits = self.draw(protocol, seed)
            inputs = self.inputs(samples)
            for fold, split in enumerate(splits):
                with self._faults(f"fold {fold} of seed {seed}"):
                    fit = self.fit(samples, split, seed, protocol)
                    ledger.add(fit, samples, inputs, split.test, fold, seed)
                if protocol.fixed:
                    self._fixed_fits[seed] = fit
        self._ledgers[name] = ledger
        return ledger.result()

    def draw(self, protocol: Protocol, seed: int) -> Drawn:
        """`tuned` takes the very draws of `patients`."""
        key = (protocol.draw, protocol.validation, protocol.test, protocol.stratified, seed)
        if key not in self._draws:
            self._draws[key] = self._drawn(protocol, seed)
        return self._draws[key]

    def fit(self, samples: pd.DataFrame, split: Split, seed: int, protocol: Protocol) -> Fit:
        train, held = split.train, split.validation
        if protocol.tuned or not self._has_defaults:
            return self._tuned_fit(samples, train | held, seed, protocol)
        if self.learner.has_no_validation_stop and not self.reading.leaves_validation_unused:
            train, held = train | held, np.zeros_like(held)
        usable = self.usable(samples)
        return self.learner.fit(
            self.rows(samples, train & usable),
            self.rows(samples, held & usable) if (held & usable).any() else None,
            seed,
            samples["patient"].to_numpy(str)[train & usable] if protocol.by_person else None,
        )

    def final_fit(self) -> Fitted:
        """The model for new records: tuned on, and fitted to, all rows that are in no test set."""
        protocol, seed = self.blindest, self.settings["seed"]
        samples = protocol.draw(self.table, seed)
        rows = (
            (samples["part"] == TRAIN).to_numpy() if protocol.fixed else np.ones(len(samples), bool)
        )
        with self._faults("the fit to all training rows"):
            fit = self._fixed_fits.get(seed) or self._tuned_fit(
                samples, rows, seed, protocol, with_checkpoints=False
            )
        return Fitted(fit.predictor, fit.facts.get("state", {}), fit.facts["seconds"])

    def usable(self, samples: pd.DataFrame) -> Bools:
        """The samples that can be learnt from: neither missed nor false."""
        return (
            samples["detected"] & (samples["label"].isin(self.classes) | self.scoring.multi_label)
        ).to_numpy()

    def inputs(self, samples: pd.DataFrame) -> Inputs:
        names = feature_names(samples)
        windows = None if self.waveforms is None else self.waveforms[samples.index]
        return Inputs(samples[names].to_numpy(float), names, windows)

    def rows(self, samples: pd.DataFrame, wanted: Bools) -> Rows:
        return self.inputs(samples)[wanted], samples["label"].to_numpy(str)[wanted]

    @cached_property
    def _protocols(self) -> Mapping[str, Protocol]:
        return protocols_for(self.reading.protocols or self.experiment.protocols, self.table)

    @property
    def _blindest_name(self) -> str:
        return "tuned" if "tuned" in self._protocols else "random"

    @property
    def _has_defaults(self) -> bool:
        """Whether it has a stopping rule or a search of its own, as the papers' protocols need."""
        ours = self.model in (*ALGORITHMS, *KERNELS, "cnn")
        return ours and self.model not in self.experiment.models and not self.scoring.multi_label

    @cached_property
    def _tunable(self) -> Model:
        return find_model(self.model, self.experiment, self.scoring, self.settings)

    @cached_property
    def _draw(self) -> Callable[[Protocol, int], pd.DataFrame]:
        return lru_cache(maxsize=1)(lambda protocol, seed: protocol.draw(self.table, seed))

    @property
    def _folds(self) -> int:
        return self.settings["folds"]

    @property
    def _name(self) -> str:
        return f"{self.experiment.name} {self.model}"

    def _drawn(self, protocol: Protocol, seed: int) -> Drawn:
        if protocol.draws_beats and self.leader is not None:
            return same_beats(protocol, self.table, self.leader, seed, self._folds)
        samples = self._draw(protocol, 0 if protocol.same_for_every_seed else seed)
        return samples, protocol.splits(samples, seed, self._folds)

    def _applies(self, name: str) -> bool:
        if not self._has_defaults:
            return name == self._blindest_name
        if name == "tuned":
            return self.reading is DEFAULT_READING and not self.hidden_units
        # The paper's samples are medians of features, which have no waveform.
        return (name, self.model) != ("paper", "cnn")

    def _seeds(self, name: str, protocol: Protocol) -> Sequence[int]:
        counts = self.settings["seeds"]
        count = (
            counts.get("fixed", 1)
            if protocol.fixed
            else counts["patients" if protocol.by_person else name]
        )
        return range(self.settings["seed"], self.settings["seed"] + count)

    def _tuned_fit(
        self, samples: pd.DataFrame, wanted: Bools, seed: int, protocol: Protocol, **options: bool
    ) -> Fit:
        rows = samples[wanted & samples["detected"].to_numpy()]
        people = rows["patient"].to_numpy(str) if protocol.by_person else np.arange(len(rows))
        part = TrainingPart(
            self.inputs(rows), rows["label"].to_numpy(str), people, self.usable(rows)
        )
        cap = self.experiment.rows_per_class
        return tuned_fit(self._tunable, part, self.scoring, seed, cap, **options)

    def _saved(self, results: dict[str, Any]) -> dict[str, Any]:
        about: dict[str, Any] = {
            "study": self.experiment.name,
            "model": self.model,
            "classes": self.classes,
        }
        about |= {"averaged": self.scoring.averaged_places, "multi_label": self.scoring.multi_label}
        return about | {"protocols": results}

    @contextmanager
    def _faults(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            study = self.experiment.source.get("file", self.experiment.name)
            raise InputError(f"{study}, the model `{self.model}`, {place}: {error}") from None
