"""Sums and comparisons over each beat's neighbours, in time that is linear in the beats."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from cardiobench.beats.series import Series
from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.compiling import compiled

REACH = 128
_BLOCK = 32
_SPAN = _BLOCK + 2 * REACH
_OFFSET = np.arange(_SPAN) - REACH - np.arange(_BLOCK)[:, None]
# Nearer beats count for more, and a beat is not its own neighbour.
_NEARNESS = (np.maximum(1 - np.abs(_OFFSET) / REACH, 0) * (_OFFSET != 0)).astype(np.float32)


def own(values: Floats) -> Floats:
    """Rows of values as [block, beat, column]."""
    rows = values.reshape(len(values), -1)
    padded = np.zeros((-(-len(rows) // _BLOCK) * _BLOCK, rows.shape[1]), dtype=np.float32)
    padded[: len(rows)] = rows
    return padded.reshape(-1, _BLOCK, rows.shape[1])


def others(values: Floats) -> Floats:
    """For each block of `own`, the rows within reach, as [block, neighbour, column]."""
    rows = values.reshape(len(values), -1)
    blocks = -(-len(rows) // _BLOCK)
    padded = np.zeros((blocks * _BLOCK + 2 * REACH, rows.shape[1]), dtype=np.float32)
    padded[REACH : REACH + len(rows)] = rows
    row, cell = padded.strides
    return as_strided(padded, (blocks, _SPAN, rows.shape[1]), (_BLOCK * row, row, cell))


def products(first: Floats, second: Floats) -> Floats:
    """Dot products of each beat's `first` with its neighbours' `second`, in the unit of both."""
    return own(first) @ others(second).transpose(0, 2, 1)


def squared_distances(rows: Floats) -> Floats:
    """From each beat's row to each of its neighbours', in the rows' unit squared."""
    squares, ones = (rows**2).sum(axis=1), np.ones(len(rows), dtype=np.float32)
    return products(
        np.column_stack([-2 * rows, squares, ones]), np.column_stack([rows, ones, squares])
    )


@dataclass(frozen=True)
class SimilarBeats:
    """How much each neighbour counts for each of `count` beats, as [block, beat, neighbour]."""

    weights: Floats
    count: int

    @classmethod
    def neighbours(cls, series: Series) -> "SimilarBeats":
        recording = (series.first + 1).astype(np.float32)
        together = own(recording) == others(recording).transpose(0, 2, 1)
        return cls(_NEARNESS * together, len(recording))

    def narrowed(self, distances: Floats, scales: Floats) -> "SimilarBeats":
        """Those whose distance is not far past the beat's own scale. Overwrites `distances`."""
        _weigh_by_closeness(distances, own(1 / scales), self.weights)
        return SimilarBeats(distances, self.count)

    def size(self) -> Floats:
        return (self.weights.reshape(-1, _SPAN) @ np.ones(_SPAN, np.float32))[: self.count]

    def total(self, values: Floats) -> Floats:
        sums = (self.weights @ others(values)).reshape(-1, *values.shape[1:])
        return sums[: self.count]

    def means(
        self, *tables: Floats, trust: Floats | None = None, self_weight: float = 0.05
    ) -> list[Floats]:
        """For each table, the weighted mean row of each beat's similar beats, or else its own.

        The weights are large, so one pass over them serves several tables.
        """
        rows = np.column_stack([*tables, np.ones(self.count, dtype=np.float32)])
        sums = self.total(rows if trust is None else rows * trust[:, None])
        sums += self_weight * rows
        edges = np.cumsum([table.shape[1] for table in tables])
        return list(np.split(sums / sums[:, -1:], edges, axis=1)[:-1])

    def best(self, merit: Floats) -> Ints:
        """For each beat, the index of the most highly rated of its similar beats and itself."""
        return _best(self.weights, (merit**2 + 1e-18).astype(np.float32))


@compiled(fastmath=True, error_model="numpy")
def _weigh_by_closeness(distances: Floats, factors: Floats, weights: Floats) -> None:
    for block in range(len(weights)):
        for beat in range(_BLOCK):
            row, weight = distances[block, beat], weights[block, beat]
            factor = factors[block, beat, 0]
            for other in range(_SPAN):
                fall = (row[other] * factor) ** 2 + np.float32(1)
                row[other] = weight[other] / (fall * fall)


@compiled()
def _best(weights: Floats, merit: Floats) -> Ints:
    best = np.arange(len(merit))
    for beat in range(len(merit)):
        row, start = weights[beat // _BLOCK, beat % _BLOCK], beat - beat % _BLOCK - REACH
        most = merit[beat]
        for other in range(max(start, 0), min(start + _SPAN, len(merit))):
            if merit[other] * row[other - start] > most:
                most, best[beat] = merit[other] * row[other - start], other
    return best
