"""Ranks the models of each study and protocol, and tests their distance from the best."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.studies.intervals import bootstrap
from cardiobench.studies.outcome import Outcome, as_saved, mean_and_sd
from cardiobench.studies.scoring import Tallies
from cardiobench.studies.significance import SIGNIFICANCE, holm, paired_p

# What the models can be ranked by, and the end of the names of that ranking's columns.
MEASURES = {"macro_f1": "_macro_f1", "accuracy": "", "time": "_time"}
_COLUMNS = (
    "study protocol {} accuracy accuracy_sd macro_f1 epochs seconds rank p_vs_best "
    "worse_than_best majority_accuracy seeds stop_reason macro_f1_sd rank_macro_f1 "
    "p_vs_best_macro_f1 worse_than_best_macro_f1 macro_f1_low macro_f1_high gap gap_low gap_high "
    "clearly_worse people tuning_seconds"
)
_PROTOCOL_ORDER = ("paper", "beats", "random", "patients", "tuned")


def ranking_table(outcomes: Iterable[Outcome], model_column: str = "algorithm") -> pd.DataFrame:
    """Scores are on the test part, as means over seeds. Epochs and seconds are means per fit."""
    rows = [row for group in grouped(outcomes) for row in ranked(group)]
    table = pd.DataFrame(rows).rename(columns={"model": model_column})
    return table.reindex(columns=_COLUMNS.format(model_column).split())


def grouped(outcomes: Iterable[Outcome]) -> list[list[Outcome]]:
    listed = sorted(outcomes, key=lambda o: (o.study, _PROTOCOL_ORDER.index(o.protocol), o.model))
    return [list(group) for _, group in groupby(listed, lambda o: (o.study, o.protocol))]


def ranked(group: Sequence[Outcome]) -> list[dict[str, Any]]:
    """Most accurate first. The outcomes share a study and a protocol, and so their splits.

    A model's `time` is its median to the goal, or for one with no goal its mean for a fit.
    """
    rows = [_summary(outcome) for outcome in group]
    for score in ("accuracy", "macro_f1"):
        by = "macro_f1" if group[0].multi_label else score
        order = np.argsort([-row[by] for row in rows], kind="stable")
        best, *others = (getattr(group[index].by_fit(), score) for index in order)
        p_values = holm([paired_p(best - other, group[0].test_share) for other in others])
        for rank, (index, p) in enumerate(zip(order, [np.nan, *p_values], strict=True), start=1):
            standing = {"rank": rank, "p_vs_best": p, "worse_than_best": bool(p < SIGNIFICANCE)}
            rows[index] |= {key + MEASURES[score]: value for key, value in standing.items()}
    # NaN sorts last, and among those the model that missed the goal least comes first.
    order = np.lexsort(([-row["reached"] for row in rows], [row["time"] for row in rows]))
    for rank, index in enumerate(order, start=1):
        rows[index]["rank_time"] = rank
    _add_intervals(rows, group)
    return sorted(rows, key=lambda row: row["rank"])


def blindest(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Each study's outcomes under `tuned`, or under `random` if it names no people."""
    listed = list(outcomes)
    tuned = {outcome.study for outcome in listed if outcome.protocol == "tuned"}
    return [o for o in listed if o.protocol == ("tuned" if o.study in tuned else "random")]


def stopping_gains(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """By model of one study, its macro F1 under `patients` and `tuned`, and the `gain`."""
    scores: dict[str, dict[str, float]] = {"patients": {}, "tuned": {}}
    for outcome in (each for each in outcomes if each.protocol in scores):
        scores[outcome.protocol][outcome.model] = mean_and_sd(outcome.by_seed().macro_f1)[0]
    table = pd.DataFrame(scores, dtype=float).dropna()
    return table.assign(gain=table["tuned"] - table["patients"])


def mean_ranks(groups: Iterable[Sequence[dict[str, Any]]], measure: str) -> pd.DataFrame:
    """Each model's rank in each of these `ranked` studies, and their `mean rank`, best first.

    Models that tie share a rank. A model that some study did not run is left out.
    """
    rows = pd.DataFrame([row for group in groups for row in group])
    cost = rows["time"].fillna(np.inf) if measure == "time" else -rows[measure].round(9)
    costs = rows.assign(cost=cost).pivot(index="model", columns="study", values="cost").dropna()
    ranks = costs.rank()
    return ranks.assign(**{"mean rank": ranks.mean(axis=1)}).sort_values("mean rank", kind="stable")


def _add_intervals(rows: Sequence[dict[str, Any]], group: Sequence[Outcome]) -> None:
    """`gap` is how far a model's macro F1 lies under the best. Intervals need people kept apart."""
    best = next(index for index, row in enumerate(rows) if row["rank_macro_f1"] == 1)
    bounds, people = np.full((4, len(rows)), np.nan), None
    if all(outcome.by_person for outcome in group):
        result = bootstrap(
            [np.array(outcome.by_person) for outcome in group],
            lambda totals: {"macro_f1": Tallies(totals, group[0].averaged).macro_f1},
        )["macro_f1"]
        bounds = np.vstack([result.score_intervals(), result.gap_intervals()[:, best]])
        people = result.people
    for row, ends in zip(rows, bounds.T, strict=True):
        names = ("macro_f1_low", "macro_f1_high", "gap_low", "gap_high")
        row |= dict(zip(names, map(as_saved, ends), strict=True))
        row["gap"], row["people"] = as_saved(rows[best]["macro_f1"] - row["macro_f1"]), people
        row["clearly_worse"] = None if np.isnan(row["gap_low"]) else row["gap_low"] > 0


def _summary(outcome: Outcome) -> dict[str, Any]:
    scores, reasons, goal = outcome.by_seed(), outcome.stop_reasons(), outcome.to_goal()
    row: dict[str, Any] = {name: getattr(outcome, name) for name in ("study", "protocol", "model")}
    for score in ("accuracy", "macro_f1"):
        row[score], row[f"{score}_sd"] = mean_and_sd(getattr(scores, score))
    return row | {
        "epochs": outcome.mean_of("epochs"),
        "seconds": outcome.mean_of("seconds"),
        "tuning_seconds": outcome.mean_of("tuning_seconds"),
        "time": goal["seconds"] if outcome.convergence else outcome.mean_of("seconds"),
        "reached": goal["reached"],
        "majority_accuracy": mean_and_sd(scores.majority)[0],
        "seeds": len(scores.counts),
        "stop_reason": reasons[0][0] if reasons else "",
    }
