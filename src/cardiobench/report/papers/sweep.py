"""The part of a study's section that compares its models."""

from collections.abc import Collection

import pandas as pd

from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.report.papers import figures
from cardiobench.report.papers.run import StudyRun
from cardiobench.report.papers.verdict import listed
from cardiobench.report.section import Section
from cardiobench.studies.convergence import GOAL_ALGORITHM, STARTS
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.ranking import grouped, ranked, stopping_gains
from cardiobench.studies.tables import convergence_table
from cardiobench.studies.tuned import AT_THE_LIMIT

_GAIN_COLUMNS = {
    "index": "Model",
    "patients": "MATLAB's defaults (%)",
    "tuned": "On equal terms (%)",
    "gain": "Gain (points)",
}


def add_sweep(section: Section, run: StudyRun) -> None:
    section.heading("The models compared")
    _add_equal_terms(section, run)
    if run.results.outcomes:
        _add_defaults(section, run)
    if len(table := convergence_table(run.outcomes)):
        shown = {
            "Algorithm": table["algorithm"],
            "Reached it (%)": table["reached"].round().astype(int),
            "Median epochs": table["epochs"].astype("Int64"),
            "Median CPU seconds": table["seconds"],
        }
        section.table(
            pd.DataFrame(shown),
            f"Time to a training error of {table['goal'].iloc[0]:.3g}, which is what "
            f"{GOAL_ALGORITHM} typically reaches, over {STARTS} starts. A dash means that most "
            "starts never got there.",
            digits=3,
        )


def _add_equal_terms(section: Section, run: StudyRun) -> None:
    title, rows = run.blindest[0].title, ranked(run.blindest)
    for name, family in _families(run).items():
        if len(family) > 1 and (standing := ranked(family))[0]["clearly_worse"] is not None:
            section.figure(
                figures.intervals(standing),
                f"intervals_{name}",
                f"{title}: 95 % intervals from a paired bootstrap over {standing[0]['people']} "
                f"people. Those of the gaps hold for all {len(family)} {name} at once. Orange "
                "marks one that is clearly worse than the best.",
            )
    curves = " A line follows the epochs, and its marker shows what the inner folds chose."
    section.figure(
        figures.score_against_time(run.blindest),
        "score_against_time",
        f"{title}: score against the cost of training. The legend starts with the best."
        + curves * any(outcome.cost_curve for outcome in run.blindest),
    )
    if limited := sorted(row["model"] for row in rows if row["stop_reason"] == AT_THE_LIMIT):
        section.text(
            f"For {listed(limited)}, the inner folds mostly chose the most epochs allowed, so "
            "longer training may score higher."
        )


def _families(run: StudyRun) -> dict[str, list[Outcome]]:
    """Comparing fewer at once narrows the gaps' intervals, so our own kinds stand apart."""
    kinds: dict[str, Collection[str]] = {"algorithms": ALGORITHMS, "kernels": KERNELS}
    families = {name: [o for o in run.blindest if o.model in kinds[name]] for name in kinds}
    others = any(o.model not in (*ALGORITHMS, *KERNELS, "cnn") for o in run.blindest)
    return {"models": run.blindest} if others else families


def _add_defaults(section: Section, run: StudyRun) -> None:
    if len(gains := stopping_gains(run.outcomes)):
        section.table(
            gains.sort_values("tuned", ascending=False).reset_index().rename(columns=_GAIN_COLUMNS),
            "What the stopping rule costs: macro F1 on the same unseen people. Under MATLAB's "
            "defaults, any validation set is kept out of training by all but trainbr, and a "
            "kernel's settings are chosen by accuracy.",
        )
    section.figure(
        figures.ranking(run),
        "ranking",
        "Under MATLAB's defaults. Dots are seeds, bars means, and dashes the majority class.",
    )
    last = grouped(run.results.outcomes)[-1]
    if curves := [o for o in last if o.curve and o.model in ALGORITHMS]:
        section.figure(
            figures.learning_curves(curves),
            "learning_curves",
            f"{last[0].title}: median training error, until half of the fits have stopped.",
        )
