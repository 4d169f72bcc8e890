"""One row of `bundled.csv`."""

from dataclasses import dataclass

from cardiobench.core.arrays import Bools
from cardiobench.core.ec57 import Counts, percent


@dataclass(frozen=True)
class Score:
    """`value` is in percent, unless the measure names a unit. `cases` are what it rests on."""

    database: str
    measure: str
    value: float
    cases: int
    recordings: int


def f1_score(database: str, name: str, true: Bools, called: Bools) -> Score:
    counts = Counts(*(int(mask.sum()) for mask in (true & called, ~true & called, true & ~called)))
    return Score(database, f"F1 of {name}", float(counts.f1), int(true.sum()), len(true))


def share_score(database: str, measure: str, hits: Bools, recordings: int) -> Score:
    """The share of the cases for which `hits` is true."""
    return Score(database, measure, percent(int(hits.sum()), len(hits)), len(hits), recordings)
