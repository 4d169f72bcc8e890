"""The rankings and the sections' tables, each with a caption that lets it stand alone."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cardiobench.report.section import cell_text
from cardiobench.report.table import Table, file_stem

Ranking = Mapping[str, Any]
ALL_MODELS, OWN_MODELS = "All models", "Your models"
INTERVAL = "95 % CI"
# Each measure's name in a sentence, and the field that holds a model's rank by it.
MEASURES = {
    "macro_f1": ("macro F1", "rank_macro_f1"),
    "accuracy": ("accuracy", "rank"),
    "time": ("training time", "rank_time"),
}


def study_tables(rankings: Sequence[Ranking]) -> Iterator[Table]:
    """For each study, all its models under the protocol that says most about new people.

    As on the page, own models are ranked among all the others, and otherwise each family apart.
    """
    for study in dict.fromkeys(ranking["study"] for ranking in rankings if ranking["default"]):
        families = [r for r in rankings if r["study"] == study and r["default"]]
        if {OWN_MODELS, ALL_MODELS} <= {ranking["family"] for ranking in families}:
            shown = [ranking for ranking in families if ranking["family"] == ALL_MODELS]
        else:
            shown = [ranking for ranking in families if ranking["family"] != ALL_MODELS]
        yield _ranking_table(file_stem(study, "ranking"), shown, "macro_f1")


def ranking_table(ranking: Ranking, measure: str) -> Table:
    place = (ranking["study"], "ranking", ranking["protocol"], ranking["family"].lower())
    return _ranking_table(file_stem(*place, "by", measure), [ranking], measure)


def mean_ranks_table(family: str, measure: str, ranks: Mapping[str, Any]) -> Table:
    """`ranks` is a frame in pandas' `split` form, whose last column is the mean."""
    return Table(
        file_stem("mean ranks", family.lower(), "by", measure),
        ["Model", "Mean rank", *ranks["columns"][:-1]],
        [
            [model, *(cell_text(float(rank), 1) for rank in (row[-1], *row[:-1]))]
            for model, row in zip(ranks["index"], ranks["data"], strict=True)
        ],
        f"{family}: ranks by {MEASURES[measure][0]} in each study",
        "Rank 1 is the best, and tied models share a rank. Only the models that ran in every "
        "study are listed.",
    )


def section_tables(section: Mapping[str, Any]) -> dict[int, Table]:
    """By the place of its block. The section and the heading above it give a table its title."""
    topic, heading = section["title"].partition(":")[0], ""
    tables: dict[int, Table] = {}
    for place, block in enumerate(section["blocks"]):
        heading = block["text"] if block["kind"] == "heading" else heading
        if block["kind"] == "table":
            subject = re.split(r"\.(?! ?\d)|[:,(]| of [\d.]", block["caption"])[0].split()[:7]
            words = re.sub(r"'|\b(the|an?|its) ", "", " ".join([heading, *subject]).lower())
            name = file_stem(topic, *dict.fromkeys(words.split()))
            title = f"{topic}: {heading}" if heading else topic
            tables[place] = Table(name, block["columns"], block["rows"], title, block["caption"])
    return tables


def interval_text(low: float | None, high: float | None) -> str:
    return "–" if low is None or high is None else f"[{score_text(low)}, {score_text(high)}]"


def score_text(score: float | None) -> str:
    return cell_text(score, 1).replace("-", "−")


def _ranking_table(name: str, families: Sequence[Ranking], measure: str) -> Table:
    first, (measure_name, rank) = families[0], MEASURES[measure]
    columns = _ranking_columns([row for family in families for row in family["rows"]], measure)
    cells = dict(zip(_models(families), zip(*columns.values(), strict=True), strict=True))
    rows: list[Sequence[str]] = []
    for family in families:
        rows += [[family["family"]]] * (len(families) > 1)
        rows += [cells[row["model"]] for row in sorted(family["rows"], key=lambda row: row[rank])]
    protocol = first["title"][0].lower() + first["title"][1:]
    subject = first["family"] if len(families) == 1 else "Models"
    title = f"{subject} on {first['study']}, by {measure_name}: {protocol}"
    best = "the best of its group" if len(families) > 1 else "the best"
    seeds, majority = (first["rows"][0][field] for field in ("seeds", "majority_accuracy"))
    notes = [
        f"{first['note']} ",
        f"Scores are means over {seeds} seeds" if seeds > 1 else "Scores are from one seed",
        f", on {first['people']} people." if first["people"] else ".",
        f" The gap is the macro F1 of {best} minus the model's. Confidence intervals (CI) are from "
        "a paired bootstrap over people, and those of the gaps allow for multiple comparisons."
        if INTERVAL in columns
        else " Standard deviations (SD) are over seeds.",
        " The goal is a fixed training error; a dash means that most starts miss it."
        * ("Time to the goal (s)" in columns),
        f" The majority-class baseline has an accuracy of {score_text(majority)} %."
        * (majority is not None),
    ]
    return Table(name, list(columns), rows, title, "".join(notes).strip())


def _models(families: Iterable[Ranking]) -> list[str]:
    return [row["model"] for family in families for row in family["rows"]]


def _ranking_columns(rows: Sequence[Mapping[str, Any]], measure: str) -> dict[str, list[str]]:
    def scores(field: str) -> list[str]:
        return [score_text(row[field]) for row in rows]

    def intervals(field: str) -> list[str]:
        return [interval_text(row[f"{field}_low"], row[f"{field}_high"]) for row in rows]

    columns = {"Model": [row["model"] for row in rows], "Macro F1 (%)": scores("macro_f1")}
    if any(row["macro_f1_low"] is not None for row in rows):
        columns[INTERVAL] = intervals("macro_f1")
        is_best = [row["rank_macro_f1"] == 1 for row in rows]
        gaps = {"Gap to the best": scores("gap"), f"{INTERVAL} of the gap": intervals("gap")}
        for heading, cells in gaps.items():
            columns[heading] = ["–" if best else c for best, c in zip(is_best, cells, strict=True)]
        columns["Accuracy (%)"] = scores("accuracy")
    else:
        columns["SD of macro F1"] = scores("macro_f1_sd")
        columns["Accuracy (%)"] = scores("accuracy")
        columns["SD of accuracy"] = scores("accuracy_sd")
    if rows[0]["accuracy"] is None:
        columns = {name: cells for name, cells in columns.items() if "accuracy" not in name.lower()}
    if measure == "time" and any(row["reached"] is not None for row in rows):
        return columns | {"Time to the goal (s)": _seconds([row["time"] for row in rows])}
    return columns | {"CPU time per fit (s)": _seconds([row["seconds"] for row in rows])}


def _seconds(times: Sequence[float | None]) -> list[str]:
    """With the decimals that the shortest needs for two digits, up to four."""
    shortest = min((time for time in times if time), default=1)
    decimals = min(max(1 - math.floor(math.log10(shortest)), 1), 4)
    return [cell_text(time, decimals) for time in times]
