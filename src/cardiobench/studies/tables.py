"""The studies' scores as tables, beside what each paper claimed."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.studies.experiment import Experiment
from cardiobench.studies.outcome import Outcome, mean_and_sd

# The paper's own test of a size, and the one that says whether the size matters on new people.
HIDDEN_UNITS_PROTOCOLS = ("paper", "patients")


def paper_vs_reproduced(
    outcomes: Iterable[Outcome], catalogue: Mapping[str, Experiment]
) -> pd.DataFrame:
    """Each headline model's scores. A paper's claim stands beside every protocol, to compare."""
    rows = []
    for outcome in headlines_of_papers(outcomes, catalogue):
        claims = _claims(catalogue[outcome.study])
        for part in outcome.parts:
            scores = outcome.by_seed(part)
            metrics: list[tuple[str, float, Any]] = [
                ("accuracy", claims.get("accuracy", np.nan), scores.accuracy),
                ("macro_f1", np.nan, scores.macro_f1),
                ("majority_accuracy", np.nan, scores.majority),
            ]
            for index, name in enumerate(outcome.classes):
                metrics.append((f"se_{name}", claims.get(name, np.nan), scores.se[:, index]))
                metrics.append((f"ppv_{name}", np.nan, scores.ppv[:, index]))
            place = (outcome.study, outcome.protocol, outcome.model, part)
            rows += [(*place, name, claim, *mean_and_sd(values)) for name, claim, values in metrics]
    columns = "study protocol algorithm scored_on metric paper reproduced sd"
    return pd.DataFrame(rows, columns=columns.split())


def sensitivity_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """Counts are summed over seeds; scores are means over the seeds in which they are defined."""
    rows = []
    for outcome in outcomes:
        for part in outcome.parts:
            scores, total = outcome.by_seed(part), outcome.pooled(part)
            for index, name in enumerate(outcome.classes):
                place = (outcome.study, outcome.protocol, outcome.model, part, name)
                right, missed = total.right[index], total.counts[index, -1]
                wrong = (total.called[index] - right, total.support[index] - right)
                spreads = (*mean_and_sd(scores.se[:, index]), *mean_and_sd(scores.ppv[:, index]))
                rows.append((*place, right, *wrong, missed, total.counts[-1, index], *spreads))
    columns = "study protocol model scored_on class tp fp fn missed false se se_sd ppv ppv_sd"
    return pd.DataFrame(rows, columns=columns.split())


def controls_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    rows = []
    for outcome in outcomes:
        scores = outcome.by_seed()
        means = [mean_and_sd(values)[0] for values in (scores.balanced_accuracy, scores.majority)]
        place = (outcome.study, outcome.protocol, outcome.model, outcome.fits[0]["rows"])
        rows.append((*place, *mean_and_sd(scores.accuracy), *means))
    columns = (
        "study control kernel samples accuracy accuracy_sd balanced_accuracy majority_accuracy"
    )
    return pd.DataFrame(rows, columns=columns.split())


def readings_table(
    outcomes: Iterable[Outcome], catalogue: Mapping[str, Experiment]
) -> pd.DataFrame:
    """A seed reaches the claim if its accuracy does when rounded as the paper's is."""
    rows = []
    for outcome in (each for each in outcomes if each.protocol != "tuned"):
        experiment = catalogue[outcome.study]
        claim = _claims(experiment).get("accuracy", np.nan)
        for part in outcome.parts:
            scores = outcome.by_seed(part)
            reaching = np.nan if np.isnan(claim) else np.mean(scores.accuracy.round(1) >= claim)
            rows.append(
                {
                    "study": outcome.study,
                    "reading": outcome.variant,
                    "protocol": outcome.protocol,
                    "scored_on": part,
                    **_mean_and_sd("accuracy", scores.accuracy),
                    "paper": claim,
                    "seeds_reaching_claim": 100 * reaching,
                    "accuracy_median": np.nanmedian(scores.accuracy),
                    "accuracy_best": np.nanmax(scores.accuracy),
                    "macro_f1": mean_and_sd(scores.macro_f1)[0],
                    "majority_accuracy": mean_and_sd(scores.majority)[0],
                    "seeds": len(scores.counts),
                    "model": outcome.model,
                    "description": experiment.readings[outcome.variant].phrase,
                }
            )
    return pd.DataFrame(rows).sort_values("study", kind="stable", ignore_index=True)


def hidden_units_table(
    outcomes: Iterable[Outcome], catalogue: Mapping[str, Experiment]
) -> pd.DataFrame:
    """Scores are on the test part. `accuracy_all` counts the training samples too."""
    rows = []
    for outcome in (each for each in outcomes if each.protocol in HIDDEN_UNITS_PROTOCOLS):
        own_size, scores = catalogue[outcome.study].hidden_units, outcome.by_seed()
        on_all: Any = outcome.by_seed("all").accuracy if "all" in outcome.parts else []
        rows.append(
            {
                "study": outcome.study,
                "protocol": outcome.protocol,
                "hidden_units": own_size if outcome.variant == "default" else int(outcome.variant),
                **_mean_and_sd("accuracy", scores.accuracy),
                **_mean_and_sd("macro_f1", scores.macro_f1),
                "accuracy_all": mean_and_sd(on_all)[0],
                "seconds": outcome.mean_of("seconds"),
                "algorithm": outcome.model,
            }
        )
    return pd.DataFrame(rows).sort_values(["study", "protocol", "hidden_units"], ignore_index=True)


def convergence_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """Quickest first. `epochs` and `seconds` are empty where most trials miss the goal."""
    rows = {
        (o.study, o.model): {"study": o.study, "algorithm": o.model, **o.to_goal()}
        | {"trials": o.convergence["trials"]}
        for o in outcomes
        if o.convergence
    }
    columns = "study algorithm goal reached epochs seconds trials"
    table = pd.DataFrame(list(rows.values()), columns=columns.split())
    return table.sort_values(["study", "seconds", "reached"], ascending=[True, True, False])


def headlines_of_papers(
    outcomes: Iterable[Outcome], catalogue: Mapping[str, Experiment]
) -> list[Outcome]:
    """Under the protocols that train as the paper does."""
    papers = {name: each.headline for name, each in catalogue.items() if each.paper}
    return [o for o in outcomes if papers.get(o.study) == o.model and o.protocol != "tuned"]


def _claims(experiment: Experiment) -> Mapping[str, float]:
    return experiment.paper.claims if experiment.paper else {}


def _mean_and_sd(name: str, values: Any) -> dict[str, float]:
    return dict(zip((name, f"{name}_sd"), mean_and_sd(values), strict=True))
