"""The data behind the report's claims and its interactive comparison."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.learning.names import ALGORITHMS, BASELINES, KERNELS
from cardiobench.report.papers.run import cohort_change
from cardiobench.report.papers.verdict import verdict
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.ranking import MEASURES, blindest, grouped, mean_ranks, ranked

Catalogue = Mapping[str, Experiment]
_FAMILIES = {
    "Training algorithms": {name: method for name, (_, method) in ALGORITHMS.items()},
    "SVM kernels": KERNELS,
    "CNN on raw beats": {"cnn": "1-D convolutional network, in Keras"},
    "Baselines": BASELINES,
}
_METHODS = {name: method for family in _FAMILIES.values() for name, method in family.items()}


def claims(
    readings: pd.DataFrame | None,
    controls: pd.DataFrame | None,
    catalogue: Catalogue,
    members: Mapping[str, Sequence[Mapping[str, Any]]],
) -> list[dict[str, Any]]:
    """For each paper, its verdict, and our default reading's row under each protocol."""
    cards = []
    for study, rows in readings.groupby("study") if readings is not None else ():
        ours = rows[rows["reading"] == "default"].set_index(["protocol", "scored_on"])
        word, sentence, beside = verdict(rows, controls)
        cards.append(
            {
                "experiment": catalogue[study],
                "word": word,
                "verdict": sentence,
                "beside": beside and beside._asdict(),
                "all": ours.loc["paper", "all"].to_dict(),
                "test": ours.loc["paper", "test"].to_dict(),
                "unseen": ours.loc["patients", "test"].to_dict(),
                "people": len({member["patient"] for member in members[study]}),
                "change": cohort_change(catalogue[study], members[study]),
            }
        )
    return cards


def comparison(outcomes: Sequence[Outcome], catalogue: Catalogue) -> list[dict[str, Any]]:
    """One ranking for each family of models, study and protocol."""
    rankings, first_shown = [], {(o.study, o.protocol) for o in blindest(outcomes)}
    styles = list(dict.fromkeys([*_METHODS, *(outcome.model for outcome in outcomes)]))
    for family, group in _groups(outcomes):
        first, by_model = group[0], {outcome.model: outcome for outcome in group}
        experiment = catalogue[first.study]
        rows = [
            {key: _finite(value) for key, value in row.items()}
            | {
                "method": _METHODS.get(row["model"], "Your model"),
                "style": styles.index(row["model"]),
            }
            | _details(by_model[row["model"]])
            for row in ranked(group)
        ]
        rankings.append(
            {
                "family": family,
                "study": first.study,
                "protocol": first.protocol,
                "title": first.title,
                "note": first.note,
                "classes": first.classes,
                "people": rows[0]["people"],
                "default": (first.study, first.protocol) in first_shown,
                "papers_model": experiment.headline if experiment.paper else None,
                "rows": rows,
            }
        )
    return rankings


def blindest_rankings(
    outcomes: Sequence[Outcome], models: Collection[str]
) -> dict[str, list[dict[str, Any]]]:
    """By study, these models `ranked` under its blindest protocol."""
    chosen = (outcome for outcome in blindest(outcomes) if outcome.model in models)
    return {group[0].study: ranked(group) for group in grouped(chosen)}


def across_studies(outcomes: Sequence[Outcome], catalogue: Catalogue) -> dict[str, Any]:
    """By family and measure, the table of mean ranks, if there is anything to rank."""
    tables = {}
    for family, methods in _FAMILIES.items():
        groups = [g for g in blindest_rankings(outcomes, methods).values() if len(g) > 1]
        if len(groups) > 1:
            tables[family] = {m: mean_ranks(groups, m).to_dict("split") for m in MEASURES}
    return tables


def _groups(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, list[Outcome]]]:
    """Each family's outcomes of one study and protocol. Then all, if of several families."""
    families = {**_FAMILIES, "Your models": {o.model for o in outcomes} - set(_METHODS)}
    for family, models in families.items():
        for group in grouped(outcome for outcome in outcomes if outcome.model in models):
            yield family, group
    for group in grouped(blindest(outcomes)):
        if not any(all(o.model in models for o in group) for models in families.values()):
            yield "All models", group


def _details(outcome: Outcome) -> dict[str, Any]:
    scores = outcome.by_seed()
    return {
        "by_seed": {
            name: [
                round(value, 2) for value in getattr(scores, name).tolist() if np.isfinite(value)
            ]
            for name in ("accuracy", "macro_f1")
        },
        "counts": None if outcome.multi_label else outcome.pooled().counts.tolist(),
        "stops": outcome.stop_reasons(),
        "state": outcome.median_state(),
        "fits": len(outcome.fits),
        "curve": outcome.curve,
        "cost_curve": outcome.cost_curve,
    }


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not np.isfinite(value) else value
