"""The labels that studies give the captures that name them, beside the analyser's."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from cardiobench.core.matching import match
from cardiobench.report.section import Section
from cardiobench.studies.experiment import Experiment

_HEADINGS = {
    "capture": "Capture",
    "study": "Study",
    "model": "Model",
    "labels": "Its labels",
    "our_labels": "The built-in analyser's beats",
    "agreement": "Our beats that it labels alike (%)",
}


def capture_labels(
    studies_of: Mapping[str, Collection[str]],
    folders: Mapping[str, Path],
    experiments: Sequence[Experiment],
    predictions: Sequence[pd.DataFrame],
) -> pd.DataFrame:
    """A row for each study that a capture names. The first two arguments are by capture."""
    rows = []
    for capture, (experiment, labelled) in product(
        folders, zip(experiments, predictions, strict=True)
    ):
        if experiment.name not in studies_of[capture]:
            continue
        ours = pd.read_csv(folders[capture] / "beats.csv")
        theirs = labelled[labelled["record"] == capture]
        if experiment.is_aami:
            ours["label"] = ours["aami"]
        agreement = _agreement(ours, theirs) if experiment.labels_beats else np.nan
        nothing = f"none; it needs at least {experiment.shortest_record_s:g} s of usable ECG"
        labels = _counted(theirs["predicted"]) or nothing, _counted(ours["label"]) or "none"
        rows.append((capture, experiment.name, experiment.headline, *labels, agreement))
    return pd.DataFrame(rows, columns=list(_HEADINGS))


def add_capture_labels(section: Section, table: pd.DataFrame) -> None:
    if len(table):
        section.heading("The studies' labels, beside the built-in analyser's")
        section.table(
            table.rename(columns=_HEADINGS),
            "Both sides are model-labelled, so neither is the truth. Each study's model learnt "
            "from records of other people and equipment, so trust it less than its score on "
            "unseen patients. Every label is in results/predictions/captures/.",
        )


def _agreement(ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """A beat of ours that the study's detector missed is no agreement."""
    if ours.empty or theirs.empty:
        return np.nan
    partner = match(theirs["time_s"].to_numpy(), ours["time_s"].to_numpy())
    return 100 * float(np.mean(np.append(theirs["predicted"], "")[partner] == ours["label"]))


def _counted(labels: Iterable[str]) -> str:
    return ", ".join(f"{count} {label}" for label, count in Counter(labels).most_common())
