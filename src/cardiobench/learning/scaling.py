"""Fills in absent features and scales them, by what the training rows alone show."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cardiobench.core.arrays import Floats


@dataclass(frozen=True)
class Scaler:
    """What scikit-learn's imputer and scalers do, without their checks on every small fit."""

    medians: Floats
    centres: Floats
    widths: Floats

    @classmethod
    def fit(cls, rows: Floats, z_scores: bool) -> Self:
        """To a mean of 0 and an SD of 1, or else to [-1, 1]. A constant feature becomes 0 or -1."""
        medians = column_medians(rows)
        filled = np.where(np.isnan(rows), medians, rows)
        spreads = filled.std(axis=0) if z_scores else np.ptp(filled, axis=0)
        spreads[np.ptp(filled, axis=0) <= 1e-14 * np.abs(filled).max(axis=0)] = 1
        if z_scores:
            return cls(medians, filled.mean(axis=0), spreads)
        return cls(medians, filled.min(axis=0) + spreads / 2, spreads / 2)

    def transform(self, rows: Floats) -> Floats:
        return (np.where(np.isnan(rows), self.medians, rows) - self.centres) / self.widths


def column_medians(rows: Floats) -> Floats:
    """Of the known values; 0 for a column with none. `np.nanmedian` takes ten times as long."""
    known, ordered = np.sum(~np.isnan(rows), axis=0), np.sort(rows.T.copy(), axis=1)
    columns = np.arange(len(ordered))
    return np.nan_to_num((ordered[columns, (known - 1) // 2] + ordered[columns, known // 2]) / 2)
