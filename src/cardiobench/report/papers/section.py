"""Lays out one study's section."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.report.papers import figures, strips
from cardiobench.report.papers.cautions import cautions
from cardiobench.report.papers.run import PART_NAMES, StudyRun, cohort_change
from cardiobench.report.papers.standings import best_of, standings
from cardiobench.report.papers.sweep import add_sweep
from cardiobench.report.papers.verdict import TYPICAL_PERCENT, verdict
from cardiobench.report.section import Section
from cardiobench.studies.columns import feature_names
from cardiobench.studies.outcome import spread
from cardiobench.studies.paper import Paper
from cardiobench.studies.ranking import ranked
from cardiobench.studies.tables import (
    controls_table,
    hidden_units_table,
    readings_table,
)

_READING_COLUMNS = {
    "description": "With",
    "protocol": "Protocol",
    "scored_on": "Scored on",
    "accuracy": "Accuracy (%)",
    "accuracy_sd": "SD",
    "accuracy_best": "Best seed (%)",
    "seeds_reaching_claim": "Seeds that reach the claim (%)",
    "macro_f1": "Macro F1 (%)",
}
_CONTROL_COLUMNS = {
    "control": "On unseen patients",
    "samples": "Samples",
    "accuracy": "Accuracy (%)",
    "accuracy_sd": "SD",
    "balanced_accuracy": "Balanced accuracy (%)",
    "majority_accuracy": "Majority class (%)",
}


def study_section(run: StudyRun, tables: Path, figure_folder: Path, simulated: bool) -> Section:
    """Also saves a paper's own tables as CSV in `tables`."""
    experiment, paper = run.experiment, run.experiment.paper
    about = paper.citation if paper else experiment.description
    section = Section(f"{experiment.name}: {about}", figure_folder, simulated)
    tables.mkdir(parents=True, exist_ok=True)
    if paper:
        _add_readings(section, run, paper)
    else:
        _add_summary(section, run)
    _add_scores(section, run)
    if paper:
        section.heading("The paper's tables, with ours")
        for printed in paper.printed(run.results):
            table = pd.DataFrame(printed.table)
            write_csv(tables / f"{printed.name}.csv", table)
            section.table(table, printed.caption, printed.digits)
    if paper and paper.controls:
        _add_controls(section, run, paper)
    if run.sizes:
        _add_sizes(section, run)
    if run.predictions is not None:
        _add_predictions(section, run.predictions, run)
    add_sweep(section, run)
    if paper:
        _add_waves(section, run, paper)
    return section


def _add_summary(section: Section, run: StudyRun) -> None:
    rows, names = ranked(run.blindest), feature_names(run.features)
    best = best_of(rows)
    section.text(
        f"{run.blindest[0].title}: the best of {len(rows)} models is {best['model']}. "
        + standings(rows)
    )
    people = run.features["patient"].nunique()
    section.text(
        f"{_accuracy_text(best)}It was picked on these very scores, which flatters it "
        f"a little. There are {len(run.features):,} rows"
        f"{f' of {people} people' * (people > 1 and 'anonymous' not in run.features)}, with "
        f"{len(names)} features. The scores below are of the headline model, "
        f"{run.experiment.headline}."
    )
    for caution in cautions(run):
        section.warning(caution)
    section.listing("\n".join(names), "The features")


def _accuracy_text(row: Mapping[str, Any]) -> str:
    if pd.isna(row["accuracy"]):
        return ""
    return (
        f"Its accuracy is {row['accuracy']:.1f} %, where the majority class gives "
        f"{row['majority_accuracy']:.1f} %. "
    )


def _add_readings(section: Section, run: StudyRun, paper: Paper) -> None:
    experiment = run.experiment
    table = readings_table([*run.headline.values(), *run.readings], {experiment.name: experiment})
    word, sentence, beside = verdict(table, controls_table(run.controls))
    section.text(f"{word}. {sentence}")
    if beside and beside.column == "ours":
        ours = spread(run.headline["paper"].by_seed("all").accuracy)
        section.text(
            f"Our default interpretation scores {ours} %, and {beside.accuracy:.1f} % "
            f"{beside.label}. We chose it knowing from a trial which one reaches the claim."
        )
    section.text(f"{experiment.description}. The headline model is {experiment.headline}.")
    if change := cohort_change(experiment, run.members):
        section.warning(change)
    for caution in cautions(run):
        section.warning(caution)
    section.heading("Readings")
    section.text(
        "A reading is one interpretation of the method: where the paper is silent, it changes one "
        f"choice from our default. It reaches the claim if {TYPICAL_PERCENT} % of the seeds do."
        if paper.claims
        else "With no claim to test, only our default reading is run."
    )
    section.figure(
        figures.readings(run, paper.claims.get("accuracy")),
        "readings",
        "Each reading's accuracy. Dots are seeds, and bars means.",
    )
    shown = table.sort_values(["protocol", "scored_on"], kind="stable")
    shown = shown.assign(protocol=shown["protocol"].map(run.title_of))[list(_READING_COLUMNS)]
    section.table(shown.rename(columns=_READING_COLUMNS), "The readings.")


def _add_scores(section: Section, run: StudyRun) -> None:
    paper = run.experiment.paper
    for protocol, outcome in run.headline.items():
        section.heading(run.title_of(protocol))
        section.text(outcome.note)
        for part in outcome.parts:
            scores, total = outcome.by_seed(part), outcome.pooled(part)
            table = {
                "Class": outcome.classes,
                "Samples": total.support,
                "Right": total.right,
                "Se (%)": [spread(values) for values in scores.se.T],
                "+P (%)": [spread(values) for values in scores.ppv.T],
            }
            seeds = len(scores.counts)
            said = [f"Scored on {PART_NAMES[part]}: macro F1 {spread(scores.macro_f1)}."]
            if not outcome.multi_label:
                said.append(
                    f"Accuracy is {spread(scores.accuracy)} %, and the majority class gives "
                    f"{scores.majority.mean():.1f} %."
                )
            if seeds > 1:
                said.append(f"Counts are sums, and scores mean ± SD, over {seeds} seeds.")
            section.table(pd.DataFrame(table), " ".join(said))
        if outcome.multi_label:
            continue
        part = outcome.parts[0] if paper and paper.claims else "test"
        section.figure(
            figures.confusion(outcome, part, run.title_of(protocol)),
            f"confusion_{protocol}",
            f"Confusion matrix{f', summed over {seeds} seeds' * (seeds > 1)}.",
        )


def _add_controls(section: Section, run: StudyRun, paper: Paper) -> None:
    section.heading("Controls")
    for sentence in paper.explain_controls(run.results) if paper.explain_controls else ():
        section.text(sentence)
    titles = {"patients": "The study itself"} | {n: c.title for n, c in paper.controls.items()}
    table = controls_table([run.headline["patients"], *run.controls])
    for name in sorted(titles.keys() - set(table["control"])):
        section.warning(f"Not run, for want of annotations or of people: {titles[name]}.")
    shown = table.assign(control=table["control"].map(titles))[list(_CONTROL_COLUMNS)]
    section.table(shown.rename(columns=_CONTROL_COLUMNS), "The controls, as means over seeds.")


def _add_sizes(section: Section, run: StudyRun) -> None:
    experiment = run.experiment
    table = hidden_units_table([*run.headline.values(), *run.sizes], {experiment.name: experiment})
    unseen = table[table["protocol"] == "patients"].set_index("hidden_units")["macro_f1"]
    section.heading("Hidden units")
    section.text(
        f"The paper chose {experiment.hidden_units}, which gives a macro F1 of "
        f"{unseen[experiment.hidden_units]:.1f} on unseen patients. Over the sizes tried, it "
        f"runs from {unseen.min():.1f} (with {unseen.idxmin()}) to {unseen.max():.1f} (with "
        f"{unseen.idxmax()})."
    )
    caption = f"{experiment.headline} by the size of its hidden layer, mean ± SD over seeds."
    section.figure(figures.hidden_units(run, table), "hidden_units", caption)


def _add_predictions(section: Section, predictions: pd.DataFrame, run: StudyRun) -> None:
    experiment = run.experiment
    section.heading("Unlabelled records")
    if predictions.empty:
        section.text("The study found nothing to classify in them.")
        return
    counts = pd.crosstab(predictions["record"], predictions["predicted"])
    counts = counts.reindex(columns=experiment.classes, fill_value=0)
    table = counts.assign(Commonest=counts.idxmax(axis=1)).rename_axis("Record").reset_index()
    section.table(
        table.head(500),
        f"Model-labelled {'beats' if experiment.labels_beats else 'rows'} of up to 500 records, by "
        f"{experiment.headline} trained on all labelled records. Trust them no more than the score "
        f"on unseen patients. Each is in results/predictions/{experiment.name}.csv.",
    )


def _add_waves(section: Section, run: StudyRun, paper: Paper) -> None:
    section.heading("Waves")
    if figure := strips.strips(run):
        section.figure(figure, "strips", "The waves that this paper's method finds, by class.")
    if paper.synthesised_pcg:
        first = run.records_of(run.experiment.classes[0])
        record = next((name for name in first if name in run.pages), next(iter(run.pages)))
        section.figure(
            strips.synthesised_pcg(run.pages[record], run.experiment.name, paper.synthesised_pcg),
            "synthesised_pcg",
            f"The PCG that the method synthesises from the ECG of {record}. It is no recording.",
        )
