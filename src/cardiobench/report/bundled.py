"""The report's section on the bundled models."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from cardiobench.io.physionet.databases import ALARMS, HAND_HELD, HOSPITAL
from cardiobench.report.section import Section
from cardiobench.report.style import new_figure

_CAPTIONS = {
    HAND_HELD: "Hand-held lead I.",
    ALARMS: "Alarms in intensive care, from the first lead alone. An episode of its kind in the "
    "16 s before an alarm confirms it. The challenge score counts a missed alarm five times.",
    HOSPITAL: "Lead I of ten-second hospital ECGs.",
    "svdb": "Half-hour records of people on whom no model was trained. Every fifth minute is also "
    "cut out, analysed alone, and compared with the same minute in place. An RMSSD is wrong if it "
    "differs from the annotations' value by over half and by over 10 ms.",
    "ludb": "Wave boundaries in lead II, against the cardiologists' annotations within 150 ms.",
    "mitdb": "Two-minute excerpts of the paced records. They shaped the rule that they test.",
}
# The released tables' names for their measures, where those need plainer words.
_TITLES = {
    "normal, given a grave rhythm": "Normal recordings reported with AF, flutter, SVT, VT, VF, "
    "a pause or asystole",
    "normal, given a block": "Normal recordings reported with a bundle branch block",
    "noisy, given AF": "Noisy recordings reported with AF",
    "F1 of a block": "F1 of bundle branch block",
    "true alarms upheld": "True alarms confirmed",
}


def measure_title(measure: object) -> str:
    title = _TITLES.get(str(measure), str(measure))
    return title[0].upper() + title[1:]


def describe_bundled(section: Section, scores: pd.DataFrame, confusion: pd.DataFrame) -> None:
    value = scores.set_index(["database", "measure"])["value"]
    section.text(
        "These are the models that analyse uses, on recordings they were not trained on. On "
        "hand-held recordings, the verdict has a mean F1 of "
        f"{value[HAND_HELD, 'mean F1 of normal, AF and other']:.1f} % for normal, AF and other, "
        f"and {value[HAND_HELD, 'F1 of noisy']:.1f} % for noisy. The two challenges name no "
        "subjects, so a person may be in both the training and the test set. Scores are in "
        "percent unless a unit is given, and one that rests on few cases is rough."
    )
    for database, rows in scores.groupby("database", sort=False):
        section.heading(f"{database}, {rows['recordings'].max()} recordings")
        shown = rows[["measure", "value", "cases"]].assign(
            measure=rows["measure"].map(measure_title)
        )
        section.table(shown.rename(columns=str.capitalize), _CAPTIONS.get(str(database), ""))
        if database == HAND_HELD:
            section.figure(_heat_map(confusion), "verdicts", "Recordings, by both verdicts.")


def _heat_map(confusion: pd.DataFrame) -> Figure:
    figure, axes = new_figure(size=(4.5, 3.5))
    shares = confusion.div(confusion.sum(axis=1), axis=0)
    sns.heatmap(shares, annot=confusion, fmt="d", cmap="Blues", vmin=0, vmax=1, cbar=False, ax=axes)
    axes.set(xlabel="Our verdict", ylabel="The annotators' verdict")
    return figure
