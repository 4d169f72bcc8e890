"""Running statistics over one value per beat."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.compiling import compiled


class Series:
    """The order of the beats of one or more recordings laid end to end.

    No statistic reaches from one recording into the next, so many short ones cost one call.
    """

    def __init__(self, lengths: Sequence[int]) -> None:
        ends = np.cumsum(lengths)
        self.index = np.arange(ends[-1])
        self.first = np.repeat(ends - lengths, lengths)
        self.last = np.repeat(ends - 1, lengths)
        self._moved: dict[int, Ints] = {}

    def moved(self, by: int) -> Ints:
        """The index `by` beats later, held at the recording's ends."""
        if by not in self._moved:
            self._moved[by] = (self.index + by).clip(self.first, self.last)
        return self._moved[by]

    def shifted(self, values: Floats, by: int) -> Floats:
        return values.take(self.moved(by), axis=0)

    def quantiles(self, values: Floats, reach: int, shares: Sequence[float]) -> Floats:
        """Running quantiles over `reach` beats on each side, one row per share."""
        return _quantiles(_flat(values), self.moved(-reach), self.moved(reach), np.array(shares))

    def median(self, values: Floats, start: int, end: int) -> Floats:
        """The running median from `start` to `end` beats later, both included."""
        return _quantiles(_flat(values), self.moved(start), self.moved(end), np.array([0.5]))[0]

    def fading_mean(self, values: Floats, trust: Floats, beats: float, side: int = 0) -> Floats:
        """A mean of the other beats, with weights that fall by e every `beats`.

        `side` is -1 for earlier beats only, and 1 for later ones. With nothing to go by, it is 0.
        """
        return _fading_mean(_flat(values), _flat(trust), self.first, np.exp(-1 / beats), side)

    def steps(self, values: Floats, reach: int) -> Floats:
        """The most by which a value within `reach` beats exceeds all those from here to it.

        Four rows: the step, its distance, and both again for a step that holds for two beats.
        A negative `reach` looks back.
        """
        return _steps(_flat(values), self.moved(reach))


def _flat(values: Floats) -> Floats:
    """One array type, so that each loop is compiled once."""
    return np.ascontiguousarray(values, dtype=np.float32)


@compiled()
def _quantiles(values: Floats, starts: Ints, ends: Ints, shares: Floats) -> Floats:
    out = np.empty((len(shares), len(values)), np.float32)
    window = np.empty((ends - starts).max() + 1, np.float32)
    start = end = 0
    for beat in range(len(values)):
        if starts[beat] >= end:
            start = end = starts[beat]
        while start < starts[beat]:
            at, size = 0, end - start
            for cell in range(size - 1):
                at += window[cell] < values[start]
            for cell in range(at, size - 1):
                window[cell] = window[cell + 1]
            start += 1
        while end <= ends[beat]:
            at = end - start
            while at > 0 and window[at - 1] > values[end]:
                window[at] = window[at - 1]
                at -= 1
            window[at] = values[end]
            end += 1
        for row in range(len(shares)):
            out[row, beat] = window[int(shares[row] * (end - start - 1) + 0.5)]
    return out


@compiled()
def _fading_mean(values: Floats, trust: Floats, first: Ints, keep: float, side: int) -> Floats:
    count = len(values)
    sums, weights = np.zeros(count, np.float32), np.full(count, 1e-4, np.float32)
    for direction in (-1, 1):
        if direction == -side:
            continue
        total = weight = 0.0
        recording = -1
        for turn in range(count):
            beat = turn if direction < 0 else count - 1 - turn
            if first[beat] != recording:
                total, weight, recording = 0.0, 0.0, first[beat]
            sums[beat] += total
            weights[beat] += weight
            total = keep * (total + trust[beat] * values[beat])
            weight = keep * (weight + trust[beat])
    return sums / weights


@compiled()
def _steps(values: Floats, ends: Ints) -> Floats:
    out = np.zeros((4, len(values)), np.float32)
    for beat in range(len(values)):
        reach = abs(ends[beat] - beat)
        direction = 1 if ends[beat] > beat else -1
        highest = values[beat]
        for distance in range(1, reach + 1):
            value = values[beat + direction * distance]
            if value <= highest:
                continue
            if value - highest > out[0, beat]:
                out[0, beat], out[1, beat] = value - highest, distance
            held = min(value, values[beat + direction * min(distance + 1, reach)])
            if distance < reach and held - highest > out[2, beat]:
                out[2, beat], out[3, beat] = held - highest, distance
            highest = value
    return out
