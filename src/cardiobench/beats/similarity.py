"""Finds the neighbours that each beat resembles, allowing for the recording's own noise."""

import numpy as np

from cardiobench.beats.neighbours import SimilarBeats, products, squared_distances
from cardiobench.beats.series import Series
from cardiobench.beats.shapes import Shapes, dot, norm
from cardiobench.core.arrays import Floats

# A small error of alignment looks like a share of the slope, so that much is forgiven.
_ALIGNMENT_TOLERANCE = 0.35
_RR_TOLERANCE = 0.07


def log_cosine_distance(first: Floats, second: Floats) -> Floats:
    """For each pair of rows, the log of one minus their cosine: unitless, and low if they agree."""
    return np.log(1.01 - dot(first, second) / (norm(first) * norm(second)))


def similar_in_qrs(similar: SimilarBeats, series: Series, shapes: Shapes) -> SimilarBeats:
    """Weights from 0 to 1 by the shape and log size of the QRS. Source: our own."""
    size = norm(shapes.qrs)
    unit = shapes.qrs / size[:, None]
    tangent = shapes.slope - dot(shapes.slope, unit)[:, None] * unit
    tangent /= norm(tangent)[:, None]
    rows = np.column_stack([unit, 0.6 * np.log(size).clip(-4, 4)])
    distances, shifts = squared_distances(rows), products(tangent, unit)
    shifts *= shifts
    distances -= np.minimum(shifts, _ALIGNMENT_TOLERANCE**2, out=shifts)
    return similar.narrowed(distances, 2.5 * _noise(series, rows).clip(max=0.15) + 0.06)


def similar_in_p(similar: SimilarBeats, series: Series, shapes: Shapes) -> SimilarBeats:
    """Weights from 0 to 1 by the shape of the P wave. Source: our own."""
    return similar.narrowed(
        squared_distances(shapes.p_near), 3 * _noise(series, shapes.p_near) + 1e-5
    )


def similar_in_rr(similar: SimilarBeats, rr: Floats) -> SimilarBeats:
    """Weights from 0 to 1 by `rr`, in log seconds, within about 7 %. Source: our own."""
    return similar.narrowed(squared_distances(rr[:, None]), np.full(len(rr), _RR_TOLERANCE**2))


def _noise(series: Series, rows: Floats) -> Floats:
    """How far, squared, a beat tends to be from the more alike of the two before it."""
    steps = [norm(rows - series.shifted(rows, -lag)) ** 2 for lag in (1, 2)]
    return series.median(np.minimum.reduce(steps), -16, 16)
