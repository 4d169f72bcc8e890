"""Tests whether two models that met the same splits differ by more than noise."""

from collections.abc import Sequence

import numpy as np
import scipy

from cardiobench.core.arrays import Floats

SIGNIFICANCE = 0.05


def paired_p(differences: Floats, test_share: float) -> float:
    """Two-sided, by the corrected resampled t-test (Nadeau & Bengio 2003).

    The splits reuse the same rows, so a plain paired test would call almost any gap real.
    """
    known = differences[np.isfinite(differences)]
    if (count := len(known)) < 2:
        return np.nan
    mean, sd = known.mean(), known.std(ddof=1)
    if sd == 0:
        return float(mean == 0)
    error = sd * np.sqrt(1 / count + test_share / (1 - test_share))
    return float(2 * scipy.special.stdtr(count - 1, -abs(mean) / error))


def holm(p_values: Sequence[float]) -> Floats:
    """Holm's correction for making all these comparisons at once."""
    values = np.array(p_values, dtype=float)
    order = np.argsort(values)
    values[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(values, 1)
