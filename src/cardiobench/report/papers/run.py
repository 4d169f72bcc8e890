"""Everything that a study's section is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cardiobench.studies.experiment import Experiment
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.paper import Results
from cardiobench.studies.ranking import blindest

PART_NAMES = {"all": "all samples, training included", "test": "the test part"}


@dataclass(frozen=True)
class StudyRun:
    """`members` are the labelled rows of the sheet, and `pages` those of their records, by name.

    `readings` and `sizes` hold the outcomes of the other readings and hidden sizes.
    """

    experiment: Experiment
    members: Sequence[Mapping[str, Any]]
    features: pd.DataFrame
    outcomes: Sequence[Outcome]
    controls: Sequence[Outcome] = ()
    readings: Sequence[Outcome] = ()
    sizes: Sequence[Outcome] = ()
    predictions: pd.DataFrame | None = None
    pages: Mapping[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def headline(self) -> dict[str, Outcome]:
        """The headline model's outcome under each protocol."""
        return {o.protocol: o for o in self.outcomes if o.model == self.experiment.headline}

    @property
    def blindest(self) -> list[Outcome]:
        return blindest(self.outcomes)

    @property
    def results(self) -> Results:
        """What a paper's own tables are made from, which leaves out `tuned`."""
        headline = {name: each for name, each in self.headline.items() if name != "tuned"}
        outcomes = [each for each in self.outcomes if each.protocol != "tuned"]
        return Results(self.features, outcomes, headline, self.controls)

    def title_of(self, protocol: str) -> str:
        return next(o.title for o in self.outcomes if o.protocol == protocol)

    def records_of(self, label: str) -> list[str]:
        return [member["record"] for member in self.members if label in member["classes"]]


def cohort_change(experiment: Experiment, members: Sequence[Mapping[str, Any]]) -> str:
    """Says how the labelled records differ from the paper's; empty if they do not."""
    if not experiment.paper:
        return ""
    printed = {(record, name) for name, held in experiment.paper.cohort.items() for record in held}
    used = {(member["record"], name) for member in members for name in member["classes"] or [""]}
    changes = [
        f"{verb}: {_listed(entries)}."
        for verb, entries in (("Added", used - printed), ("Left out", printed - used))
        if entries
    ]
    lead = (
        f"The {experiment.name} cohort is no longer the paper's, so its scores are no reproduction."
    )
    if not used & printed:
        return f"{lead} They share no record."
    return " ".join([lead, *changes]) if changes else ""


def _listed(entries: set[tuple[str, str]], most: int = 3) -> str:
    names = [f"{record} ({name})" if name else record for record, name in sorted(entries)]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
