"""The scores of several records, as tables, as text and as files."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Ints
from cardiobench.core.ec57 import EXCUSED, Counts, class_counts
from cardiobench.core.files import PathLike, write_csv, write_text
from cardiobench.io.wfdb.annotations import AAMI_CLASSES
from cardiobench.scoring.comparison import CLASSES, Comparison, Rules

GROSS, AVERAGE = "gross", "average"
_KINDS = ("qrs", "v", "s")
_SCORES = {f"{k}_{s}": f"{k.upper()} {n}" for k in _KINDS for s, n in (("se", "Se"), ("ppv", "+P"))}
_COUNTS = [f"{kind}_{count}" for kind in _KINDS for count in ("tp", "fn", "fp")]
# WFDB's sumstats pools lines that hold F and Q in one figure, and so excuses both.
_EXCUSED_WHEN_POOLED = (*EXCUSED, ("F", "S"))


@dataclass(frozen=True, repr=False, eq=False)
class Scores:
    """What `cardiobench.score` returns. Its `repr` is the report."""

    comparisons: Sequence[Comparison]
    rules: Rules
    warnings: tuple[str, ...]

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [
            {"record": one.record, **_row(_counts(one)), "rr_error_ms": one.rr_error_ms}
            | {"shutdown_s": one.shutdown_s, "missed_in_shutdown": one.confusion[:, -1].sum()}
            for one in self.comparisons
        ]
        by_record = pd.DataFrame(rows)
        gross = _row(self._pooled(_EXCUSED_WHEN_POOLED))
        gross |= by_record[["shutdown_s", "missed_in_shutdown"]].sum().to_dict()
        each = pd.DataFrame(_row(_counts(one, _EXCUSED_WHEN_POOLED)) for one in self.comparisons)
        average = each[list(_SCORES)].assign(rr_error_ms=by_record["rr_error_ms"]).mean().to_dict()
        table = pd.DataFrame([*rows, {"record": GROSS, **gross}, {"record": AVERAGE, **average}])
        return table.astype(dict.fromkeys([*_COUNTS, "missed_in_shutdown"], "Int64"))

    @cached_property
    def confusion(self) -> pd.DataFrame:
        matrices = [(one.record, one.confusion) for one in self.comparisons]
        parts = [_matrix(m).assign(record=name) for name, m in [*matrices, (GROSS, self._total)]]
        return pd.concat(parts).reset_index().set_index("record").reset_index()

    @cached_property
    def errors(self) -> pd.DataFrame:
        return pd.concat([one.errors() for one in self.comparisons], ignore_index=True)

    def save(self, folder: PathLike) -> None:
        write_csv(Path(folder, "errors.csv"), self.errors, "%.3f")
        write_csv(Path(folder, "confusion.csv"), self.confusion)
        write_text(Path(folder, "score.txt"), "\n\n".join([repr(self), *self.warnings]) + "\n")
        write_csv(Path(folder, "score.csv"), self.table, "%.2f")

    def __repr__(self) -> str:
        names = {"record": "Record", **_SCORES, "rr_error_ms": "RR error"}
        scores = self.table[list(names)].rename(columns=names)
        scores.insert(1, "Beats", [f"{n:,}" for n in self._beats] + [""])
        parts = [
            _heading(self.rules),
            scores.to_string(index=False, na_rep="-", float_format="%.2f", col_space=7),
            "All records: a row for each reference class, and a column for each class given.\n"
            "O is no beat, and X is no beat in a stretch that was marked unreadable.",
            _matrix(self._total).rename_axis(None).to_string(col_space=7),
        ]
        strict, shown = (self._pooled(pairs).get("s") for pairs in (EXCUSED, _EXCUSED_WHEN_POOLED))
        if strict and shown and strict.fp != shown.fp:
            parts.append(
                "As in WFDB's sumstats, the gross and average S +P leave out fusion beats called S "
                f"({strict.fp - shown.fp:,}).\nWith them, the gross S +P is {strict.ppv:.2f}."
            )
        return "\n\n".join(parts)

    @property
    def _beats(self) -> list[int]:
        counts = [int(one.confusion[: len(AAMI_CLASSES)].sum()) for one in self.comparisons]
        return [*counts, sum(counts)]

    @property
    def _total(self) -> Ints:
        return np.sum([one.confusion for one in self.comparisons], axis=0)

    def _pooled(self, excused: Collection[tuple[str, str]]) -> dict[str, Counts]:
        pooled: dict[str, Counts] = {}
        for one in self.comparisons:
            for kind, counts in _counts(one, excused).items():
                pooled[kind] = pooled.get(kind, Counts(0, 0, 0)) + counts
        return pooled


def _counts(one: Comparison, excused: Collection[tuple[str, str]] = EXCUSED) -> dict[str, Counts]:
    """Beats with no labels have no V or S scores."""
    matrix, beats = one.confusion, len(AAMI_CLASSES)
    qrs = Counts(matrix[:beats, :beats].sum(), matrix[beats:].sum(), matrix[:, beats:].sum())
    names = "VS" if one.labelled else ""
    return {"qrs": qrs} | {
        n.lower(): class_counts(matrix, CLASSES, CLASSES, n, excused) for n in names
    }


def _row(counts: dict[str, Counts]) -> dict[str, Any]:
    known = {f"{kind}_{key}": x for kind in counts for key, x in counts[kind].row().items()}
    return {name: known.get(name, np.nan) for name in (*_SCORES, *_COUNTS)}


def _matrix(counts: Ints) -> pd.DataFrame:
    return pd.DataFrame(counts, pd.Index(CLASSES, name="reference"), list(CLASSES))


def _heading(rules: Rules) -> str:
    end = f"{rules.end_s:g} s" if np.isfinite(rules.end_s) else "the end"
    standard = "by ANSI/AAMI EC57" if rules == Rules() else "with settings that EC57 does not allow"
    return (
        f"Beat-by-beat comparison, {standard}: from {rules.start_s:g} s to {end},\n"
        f"within {1000 * rules.window_s:g} ms, with the escape beats e and j as {rules.escapes}. "
        "Se and +P are in %, and the RMS RR error in ms."
    )
