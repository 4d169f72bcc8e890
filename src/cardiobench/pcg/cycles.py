"""The timing of each heart cycle, from its sounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.spans import Span


@dataclass(frozen=True)
class Cycles:
    """One entry for each S1, in seconds. NaN where a sound is missing or something unreadable."""

    s1_start: Floats
    s1_end: Floats
    s2_start: Floats
    s2_end: Floats
    next_s1: Floats

    @property
    def systole_s(self) -> Floats:
        return self.s2_start - self.s1_start

    @property
    def diastole_s(self) -> Floats:
        return self.next_s1 - self.s2_start

    @property
    def length_s(self) -> Floats:
        return self.next_s1 - self.s1_start


def cycles_of(sounds: Sequence[Span], unreadable: Sequence[Span] = ()) -> Cycles:
    """Both inputs are in seconds and in time order. Source: the usual phases of the heart cycle.

    Our systole includes S1 and our diastole S2, which the decoder keeps as states of their own.
    """
    starts, ends = np.array([(s.start_s, s.end_s) for s in sounds] + [(np.nan, np.nan)] * 2).T
    labels = np.array([sound.label for sound in sounds] + ["", ""])
    stretch = np.searchsorted([span.start_s for span in unreadable], (starts + ends) / 2)
    # A sound that the recording's start cuts has no true start.
    first = np.flatnonzero((labels == "S1") & (starts > 0))
    paired = (labels[first + 1] == "S2") & (stretch[first + 1] == stretch[first])
    closed = paired & (labels[first + 2] == "S1") & (stretch[first + 2] == stretch[first])
    return Cycles(
        starts[first],
        ends[first],
        np.where(paired, starts[first + 1], np.nan),
        np.where(paired, ends[first + 1], np.nan),
        np.where(closed, starts[first + 2], np.nan),
    )


def median_of(values: Floats) -> float | None:
    """The median of the finite values, in their own unit, or None."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None
