"""The tables of scores on the pages of the papers and the trainers."""

from collections.abc import Callable

import pandas as pd

from cardiobench.report.manual.reference import Reference, markdown
from cardiobench.report.papers.verdict import verdict


def verdicts(reference: Reference) -> str:
    lines = []
    for study, rows in reference.rows("readings").groupby("study"):
        word, sentence, _ = verdict(rows, reference.rows("controls"))
        lines.append(f"- **`{study}`: {word.lower()}.** {sentence}")
    return "\n".join(lines)


def readings(reference: Reference) -> str:
    scores = reference.rows("readings").dropna(subset="paper")
    rows = []
    for (study, reading), part in scores.groupby(["study", "reading"], sort=False):
        by_place = part.set_index(["protocol", "scored_on"])
        own, unseen = by_place.loc["paper", "all"], by_place.loc["patients", "test"]
        reaching = f"{own['seeds_reaching_claim']:.0f}"
        rows.append([f"`{study}`", f"`{reading}`", unseen["accuracy"], own["accuracy"], reaching])
    headings = ["Unseen patients", "Its protocol, all samples", "Seeds that reach the claim (%)"]
    return markdown(["Accuracy in %", "Reading", *headings], rows)


def equal_terms(reference: Reference) -> str:
    """Each training algorithm on `kapen`, under MATLAB's defaults and on equal terms."""
    scores = reference.rows("optimizers", study="kapen")
    defaults = scores[scores["protocol"] == "patients"].set_index("algorithm")["macro_f1"]
    tuned = reference.rows("optimizers", study="kapen", protocol="tuned")
    rows = [
        [
            f"`{row['algorithm']}`",
            defaults[row["algorithm"]],
            _with_interval(row, "macro_f1"),
            _with_interval(row, "gap") if row["rank_macro_f1"] > 1 else "best",
            f"{row['seconds']:.2f}",
        ]
        for _, row in tuned.sort_values("rank_macro_f1").iterrows()
    ]
    headings = ["Macro F1, `patients`", "Macro F1, `tuned`", "Gap to the best", "CPU seconds"]
    return markdown(["Algorithm", *headings], rows)


def relative(reference: Reference) -> str:
    def best(scores: pd.DataFrame, column: str) -> str:
        row = scores.sort_values("rank_macro_f1").iloc[0]
        return f"{_with_interval(row, 'macro_f1')}, `{row[column]}`"

    rows = []
    for study in ("kapen", "relative"):
        networks, kernels = (
            reference.rows(table, study=study, protocol="tuned")
            for table in ("optimizers", "svm_kernels")
        )
        leaders = best(networks, "algorithm"), best(kernels, "kernel")
        rows.append([f"`{study}`", float(networks["macro_f1"].median()), *leaders])
    headings = ["Macro F1 under `tuned`", "Median algorithm", "Best algorithm", "Best kernel"]
    return markdown(headings, rows)


def _with_interval(row: pd.Series, name: str) -> str:
    return f"{row[name]:.1f} ({row[f'{name}_low']:.1f} to {row[f'{name}_high']:.1f})"


STUDIES: dict[str, Callable[[Reference], str]] = {
    block.__name__: block for block in (verdicts, readings, equal_terms, relative)
}
