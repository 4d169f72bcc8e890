"""One model of one study, under each protocol, over its seeds and folds."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Bools, Floats, Labels
from cardiobench.core.errors import InputError
from cardiobench.core.progress import progress
from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.learning.splits import Split
from cardiobench.learning.tuning import Fitted, Inputs, Model, Predictor, TrainingPart
from cardiobench.studies.columns import MISSED, TRAIN, feature_names
from cardiobench.studies.curves import CostCurve, median_curve
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.features import classes_of
from cardiobench.studies.fitting import Fit, Learner, Rows
from cardiobench.studies.intervals import totals_by_person
from cardiobench.studies.paper import DEFAULT_READING, Reading
from cardiobench.studies.protocols import Protocol, protocols_for, same_beats
from cardiobench.studies.scoring import Scoring
from cardiobench.studies.tuned import TunedFit, capped_by_class, find_model, tuned_fit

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
    _predictions: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def scoring(self) -> Scoring:
        return self.experiment.scoring or Scoring(classes_of(self.experiment, self.table))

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
        return self._predictions[self._blindest_name]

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
        fits, trainings, tested, costs = [], [], [], CostCurve(self.scoring)
        for seed in progress(self._seeds(name, protocol), f"{self._name} {name}, seeds"):
            samples, splits = self.draw(protocol, seed)
            labels, inputs = samples["label"].to_numpy(str), self.inputs(samples)
            found, ranked = samples["detected"].to_numpy(), protocol.ranked(samples)
            for fold, split in enumerate(splits):
                with self._faults(f"fold {fold} of seed {seed}"):
                    fit = self.fit(samples, split, seed, protocol)
                    answers = _answers(
                        fit.predictor, inputs, found & (split.test | (name == "paper"))
                    )
                    scored = split.test & ranked
                    for stage in fit.checkpoints if isinstance(fit, TunedFit) else ():
                        early = _answers(stage.predictor, inputs, found & scored)
                        costs.add(seed, stage, labels[scored], early[scored])
                counts = self._counts(labels[scored], answers[scored])
                if name == "paper":
                    counts["all"] = self.scoring.confusion(labels, answers).tolist()
                fits.append({"seed": seed, "rows": len(samples), **counts, **fit.facts})
                trainings += [fit.training] if fit.training else []
                if protocol.by_person or name == self._blindest_name:
                    tested.append(
                        _scored_rows(samples[split.test], answers[split.test], fold, seed)
                    )
        result: dict[str, Any] = {"title": protocol.title, "note": protocol.note, "fits": fits}
        result |= {"curve": median_curve(trainings), "cost_curve": costs.points()}
        if tested:
            rows = self._predictions[name] = pd.concat(tested, ignore_index=True)
            if protocol.by_person:
                totals = totals_by_person(rows[protocol.ranked(rows)], self.scoring)
                result["by_person"] = totals.tolist()
        return result

    def draw(self, protocol: Protocol, seed: int) -> Drawn:
        """`tuned` takes the very draws of `patients`."""
        key = (protocol.draw, protocol.validation, protocol.test, protocol.stratified, seed)
        if key not in self._draws:
            self._draws[key] = self._drawn(protocol, seed)
        return self._draws[key]

    def fit(self, samples: pd.DataFrame, split: Split, seed: int, protocol: Protocol) -> Fit:
        train, held = split.train, split.validation
        if protocol.tuned or not self._has_defaults:
            part = self._training_part(samples, train | held, seed, protocol.by_person)
            return tuned_fit(self._tunable, part, self.scoring, seed)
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
        part = self._training_part(samples, rows, seed, protocol.by_person)
        with self._faults("the fit to all training rows"):
            fit = tuned_fit(self._tunable, part, self.scoring, seed, with_checkpoints=False)
        return Fitted(fit.predictor, fit.facts.get("state", {}), fit.facts["seconds"])

    def usable(self, samples: pd.DataFrame) -> Bools:
        """The samples that can be learnt from: neither missed nor false."""
        return (samples["detected"] & samples["label"].isin(self.classes)).to_numpy()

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
        return ours and self.model not in self.experiment.models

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

    def _training_part(
        self, samples: pd.DataFrame, wanted: Bools, seed: int, by_person: bool
    ) -> TrainingPart:
        rows = samples[wanted & samples["detected"].to_numpy()]
        labels = rows["label"].to_numpy(str)
        people = rows["patient"].to_numpy(str) if by_person else np.arange(len(rows))
        learnt = capped_by_class(labels, self.usable(rows), self.experiment.rows_per_class, seed)
        return TrainingPart(self.inputs(rows), labels, people, learnt)

    def _counts(self, labels: Labels, answers: Labels) -> dict[str, Any]:
        confusion = self.scoring.confusion(labels, answers)
        excused = confusion.sum(axis=0)[:-1] - self.scoring.totals(labels, answers)[0, 2]
        return {"test": confusion.tolist(), "excused": excused.tolist()}

    def _saved(self, results: dict[str, Any]) -> dict[str, Any]:
        about = {"study": self.experiment.name, "model": self.model, "classes": self.classes}
        return about | {"averaged": self.scoring.averaged_places, "protocols": results}

    @contextmanager
    def _faults(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            study = self.experiment.source.get("file", self.experiment.name)
            raise InputError(f"{study}, the model `{self.model}`, {place}: {error}") from None


def _answers(predictor: Predictor, inputs: Inputs, wanted: Bools) -> Labels:
    """A class for each wanted row. The others count as missed."""
    found = predictor.predict(inputs[wanted]).astype(str) if wanted.any() else np.array([], str)
    answers = np.full(len(inputs), MISSED, np.result_type(found, np.array(MISSED)))
    answers[wanted] = found
    return answers


def _scored_rows(samples: pd.DataFrame, answers: Labels, fold: int, seed: int) -> pd.DataFrame:
    """`row` is the place in the feature table. A user's table has no records or times."""
    known = {name: samples.get(name, "") for name in ("record", "patient")}
    known |= {"time_s": samples.get("time_s", np.nan), "fold": fold, "label": samples["label"]}
    known |= {"predicted": answers, "seed": seed, "part": samples.get("part", "test")}
    return pd.DataFrame(known | {"row": samples.index})
