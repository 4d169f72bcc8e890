"""Says in words how the models of one study stand."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cardiobench.report.papers.verdict import listed

# A macro F1 this close to the best is as good, so that cost may decide.
CLOSE_POINTS = 2
Row = Mapping[str, Any]


def standings(rows: Sequence[Row]) -> str:
    """Of one study's `ranked` models: the best one's score, a cheaper equal, and the worse."""
    best = best_of(rows)
    sentences = [f"Its macro F1 is {best['macro_f1']:.1f}{interval_text(best, 'macro_f1')}."]
    close = [r for r in rows if r["gap"] <= CLOSE_POINTS and not is_worse(r)] or [best]
    if (cheapest := min(close, key=lambda row: row["seconds"])) is not best:
        sentences.append(
            f"{cheapest['model']} is within {CLOSE_POINTS} points, and trains in "
            f"{cheapest['seconds']:.2g} s against {best['seconds']:.2g} s."
        )
    if worse := [row["model"] for row in sorted(rows, key=lambda r: r["gap"]) if is_worse(row)]:
        sentences.append(f"Clearly worse: {listed(worse)}.")
    elif len(rows) > 1:
        sentences.append("The data cannot show that any other model is worse.")
    return " ".join(sentences)


def best_of(rows: Sequence[Row]) -> Row:
    return min(rows, key=lambda row: row["rank_macro_f1"])


def is_worse(row: Row) -> bool:
    """By the interval of its gap, or by the t-test in a study that names no people."""
    if row["protocol"] == "random":
        return row["worse_than_best_macro_f1"]
    return bool(row["clearly_worse"])


def interval_text(row: Row, name: str) -> str:
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return "" if pd.isna(low) else f" (95 % interval {low:.1f} to {high:.1f})"
