"""The report's section on the beat classifier."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from cardiobench.core.ec57 import FALSE, MISSED
from cardiobench.evaluation.beats.tables import BASELINE, DS2, OURS, dominant_record, name_without
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.wfdb.annotations import AAMI_CLASSES, BEAT_CLASSES
from cardiobench.report.confusion import confusion_figure
from cardiobench.report.section import Section, cell_text

_HEADINGS = {
    "test_set": "Test set",
    "class": "Class",
    "tp": "TP",
    "fp": "FP",
    "fn": "FN",
    "se": "Se",
    "ppv": "+P",
    "f1": "F1",
    "f1_sd": "SD of F1 over seeds",
}
_NOT_BLIND = (
    " The score of S on DS2 is optimistic too: one of the simulated rhythms that the classifier "
    "trains on, sick sinus, matches record 232. The fair test is svdb, which the full "
    "target scores."
)
_MARGINS = "Its +P counts every wrong call, where the table follows EC57's exceptions."


def describe_benchmark(
    section: Section,
    test_sets: Mapping[str, pd.DataFrame],
    aami: pd.DataFrame,
    trained_on: Sequence[str],
) -> None:
    """The test sets are told in their order, which has the blindest first."""
    scores = aami.set_index(["model", "test_set", "class"])
    f1, accuracy = (
        scores[name].map(lambda cell: cell_text(cell, 1)) for name in ("f1", "accuracy")
    )
    answers = (
        f"{f1[OURS, name, 'S']} for supraventricular (S) and {f1[OURS, name, 'V']} for "
        f"ventricular (V) beats on {name} ({_people(pairs)})"
        for name, pairs in test_sets.items()
    )
    seeds = int(aami["seeds"].max())
    runs = f"means over {seeds} seeds" if seeds > 1 else "from one seed alone"
    section.text(
        f"Trained on {len(trained_on)} other records, and reading one lead, the classifier has an "
        f"F1 of {', and of '.join(answers)}. These figures are {runs}."
    )
    for name, pairs in test_sets.items():
        if dominant := dominant_record(pairs):
            record, share = dominant
            section.warning(
                f"{record} holds {share:.0f} % of the S beats in {name}, so it largely sets their "
                f"score. Without it, the F1 of S is {f1[OURS, name_without(name, record), 'S']}."
                + (_NOT_BLIND if name == DS2 else "")
            )
    section.text(
        "Beats come from our own detector. A missed or unreadable beat counts against its class, "
        "and so does a false detection. As in ANSI/AAMI EC57, F and Q beats called V and Q beats "
        "called S are no false positives, and ventricular flutter is left out. "
        "We count atrial and junctional "
        "escape beats (e and j) as N, after de Chazal, and we score whole records. WFDB's bxb does "
        "neither."
    )
    section.table(_shown(aami), "Scores by AAMI class, in percent.")
    for name, pairs in test_sets.items():
        section.text(
            f"On {name}, {accuracy[OURS, name, 'N']} % of beats get the right class, where always "
            f"answering N gets {accuracy[BASELINE, name, 'N']} %."
            + _shared_people(pairs, trained_on)
        )
        figure = _confusion(pairs, "aami", AAMI_CLASSES, f"AAMI classes on {name}")
        caption = f"Confusion matrix on {name}, summed over the seeds. {_MARGINS}"
        section.figure(figure, f"aami-{name}", caption)


def describe_folds(section: Section, pairs: pd.DataFrame, five_class: pd.DataFrame) -> None:
    accuracy = five_class.groupby("model")["accuracy"].first()
    section.heading("Five classes, by patient folds")
    section.text(
        f"In {pairs['fold'].nunique()} folds by person over {pairs['record'].nunique()} records, "
        f"{accuracy[OURS]:.1f} % of these classes' beats get the right label, where always "
        f"answering N gets {accuracy[BASELINE]:.1f} %. The matrix also counts beats of further "
        "kinds, such as paced, fusion and junctional beats, as “other”."
    )
    section.table(_shown(five_class), "Scores by label, in percent, pooled over the folds.")
    figure = _confusion(pairs, "label", (*BEAT_CLASSES, "other"), "Labels by patient folds")
    section.figure(figure, "five-class", f"Confusion matrix over the folds. {_MARGINS}")


def describe_designs(section: Section, designs: pd.DataFrame) -> None:
    f1 = designs.pivot(index="design", columns="class", values="f1")
    f1 = f1.loc[f1[["S", "V"]].mean(axis=1).sort_values(ascending=False).index]
    section.heading("Designs compared")
    section.text(
        f"By cross-validation on the training records alone, the best mean F1 of S and V is that "
        f"of {f1.index[0]}. All but the CNN read features relative to the person's own beats."
    )
    draws = designs.groupby("design")["draws"].first()
    section.warning(
        f"The comparison is uneven: the designs draw from {draws.min():,} to {draws.max():,} "
        "training beats, and ours draws the most. It is also one seed, and F1 of S moves by "
        "several points with the seed."
    )
    table = f1.add_prefix("F1 of ").assign(**{"Training draws": draws.map("{:,}".format)})
    table = table.rename_axis("Design").reset_index()
    section.table(table, "Each design in the same folds by person, in percent.")


def _shown(scores: pd.DataFrame) -> pd.DataFrame:
    ours = scores[scores["model"] == OURS].filter(list(_HEADINGS))
    ours[["tp", "fp", "fn"]] = ours[["tp", "fp", "fn"]].round().astype(int)
    return ours.dropna(axis=1, how="all").rename(columns=_HEADINGS)


def _people(pairs: pd.DataFrame) -> str:
    count = len({patient_of(record) for record in pairs["record"].unique()})
    return "1 person" if count == 1 else f"{count} people"


def _shared_people(pairs: pd.DataFrame, trained_on: Sequence[str]) -> str:
    seen = {patient_of(record): record for record in trained_on}
    return "".join(
        f" {record} is the same person as the training record {seen[patient_of(record)]}."
        for record in pairs["record"].unique()
        if patient_of(record) in seen
    )


def _confusion(pairs: pd.DataFrame, column: str, classes: Sequence[str], title: str) -> Figure:
    true, called = [*classes, FALSE], [*classes, MISSED]
    counts = pairs.groupby([f"true_{column}", column]).size().unstack(fill_value=0)
    counts = counts.reindex(index=true, columns=called, fill_value=0)
    return confusion_figure(counts.to_numpy(), true, title, called)
