"""Tests each fit of one protocol, and keeps its counts, curves and predictions."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Bools, Labels
from cardiobench.learning.training import Training
from cardiobench.learning.tuning import Inputs, Predictor
from cardiobench.studies.columns import MISSED
from cardiobench.studies.curves import CostCurve, median_curve
from cardiobench.studies.fitting import Fit
from cardiobench.studies.intervals import totals_by_person
from cardiobench.studies.multi_label import by_class
from cardiobench.studies.protocols import Protocol
from cardiobench.studies.scoring import Scoring
from cardiobench.studies.tuned import TunedFit


class Ledger:
    """With `scores_training`, each fit is also scored on all rows, as the papers seem to do."""

    def __init__(self, scoring: Scoring, protocol: Protocol, scores_training: bool) -> None:
        self._scoring, self._protocol, self._scores_training = scoring, protocol, scores_training
        self._fits: list[dict[str, Any]] = []
        self._trainings: list[Training] = []
        self._tested: list[tuple[pd.DataFrame, Bools, Labels, int, int]] = []
        self._costs = CostCurve(scoring)

    def add(
        self, fit: Fit, samples: pd.DataFrame, inputs: Inputs, test: Bools, fold: int, seed: int
    ) -> None:
        labels, found = samples["label"].to_numpy(str), samples["detected"].to_numpy()
        answers = _answers(fit.predictor, inputs, found & (test | self._scores_training))
        scored = test & self._protocol.ranked(samples)
        for stage in fit.checkpoints if isinstance(fit, TunedFit) else ():
            early = _answers(stage.predictor, inputs, found & scored)
            self._costs.add(seed, stage, labels[scored], early[scored])
        pairs = self._as_scored(labels[scored]), self._as_scored(answers[scored])
        confusion = self._scoring.confusion(*pairs)
        excused = confusion.sum(axis=0)[:-1] - self._scoring.totals(*pairs)[0, 2]
        counts = {"test": confusion.tolist(), "excused": excused.tolist()}
        if self._scores_training:
            counts["all"] = self._scoring.confusion(labels, answers).tolist()
        self._fits.append({"seed": seed, "rows": len(samples), **counts, **fit.facts})
        self._trainings += [fit.training] if fit.training else []
        self._tested.append((samples, test, answers, fold, seed))

    def result(self) -> dict[str, Any]:
        protocol = self._protocol
        result: dict[str, Any] = {
            "title": protocol.title,
            "note": protocol.note,
            "fits": self._fits,
        }
        result |= {"curve": median_curve(self._trainings), "cost_curve": self._costs.points()}
        if protocol.by_person:
            ranked = self.predictions[protocol.ranked(self.predictions)]
            result["by_person"] = totals_by_person(ranked, self._scoring).tolist()
        return result

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """`row` is the place in the feature table. A user's table has no records or times."""
        return pd.concat([self._rows(*each) for each in self._tested], ignore_index=True)

    def _rows(
        self, samples: pd.DataFrame, test: Bools, answers: Labels, fold: int, seed: int
    ) -> pd.DataFrame:
        known = {name: samples.get(name, "") for name in ("record", "patient")}
        known |= {"time_s": samples.get("time_s", np.nan), "fold": fold, "label": samples["label"]}
        known |= {"predicted": answers, "seed": seed, "part": samples.get("part", "test")}
        rows = pd.DataFrame(known | {"row": samples.index})[test]
        if not self._scoring.multi_label:
            return rows
        classes = self._scoring.classes
        long = {name: self._as_scored(rows[name].to_numpy(str)) for name in ("label", "predicted")}
        long["class"] = np.tile(classes, len(rows))
        return rows.iloc[np.arange(len(rows)).repeat(len(classes))].assign(**long)

    def _as_scored(self, labels: Labels) -> Labels:
        return by_class(labels, self._scoring.classes) if self._scoring.multi_label else labels


def _answers(predictor: Predictor, inputs: Inputs, wanted: Bools) -> Labels:
    """A class for each wanted row. The others count as missed."""
    found = predictor.predict(inputs[wanted]).astype(str) if wanted.any() else np.array([], str)
    answers = np.full(len(inputs), MISSED, np.result_type(found, np.array(MISSED)))
    answers[wanted] = found
    return answers
