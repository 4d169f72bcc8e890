"""Pairs beats and counts them, by the rules of ANSI/AAMI EC57's beat-by-beat comparison."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.matching import BEAT_TOLERANCE_S
from cardiobench.core.spans import Span, within

LEARNING_PERIOD_S = 300.0
# In place of a class: the reference of a false detection, and the answer for a missed beat.
FALSE, MISSED = "false", "missed"
# (reference class, answer): wrong, but no false positive of the answer's class.
EXCUSED = (("F", "V"), ("Q", "V"), ("Q", "S"))
# Times are compared in whole nanoseconds, so that a tie in samples stays a tie in seconds.
_TICKS = 1e9
_ROUNDING = 2


@dataclass(frozen=True)
class Counts:
    """True and false positives and false negatives, as numbers or as arrays of them.

    Scores are percentages, NaN if undefined.
    """

    tp: Any
    fp: Any
    fn: Any

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.tp + other.tp, self.fp + other.fp, self.fn + other.fn)

    @property
    def se(self) -> Any:
        return percent(self.tp, self.tp + self.fn)

    @property
    def ppv(self) -> Any:
        return percent(self.tp, self.tp + self.fp)

    @property
    def f1(self) -> Any:
        return percent(2 * self.tp, 2 * self.tp + self.fp + self.fn)

    def row(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("tp", "fp", "fn", "se", "ppv", "f1")}


def percent(part: Any, whole: Any) -> Any:
    share = 100 * part / np.where(whole, whole, np.nan)
    return share if np.ndim(share) else float(share)


def class_counts(
    confusion: np.ndarray,
    references: Sequence[str],
    answers: Sequence[str],
    name: str,
    excused: Collection[tuple[str, str]] = EXCUSED,
) -> Counts:
    """The counts of one class. Missed beats and false detections count against it.

    The last two axes of `confusion` have a row for each of `references` and a column for each of
    `answers`. Any axes before them, such as a bootstrap's draws, are kept.
    """
    true, called = np.array(references, str)[:, None] == name, np.array(answers, str) == name
    held_against = np.array([(row, name) not in excused for row in references], bool)[:, None]
    cells = true & called, ~true & called & held_against, true & ~called
    return Counts(*(confusion[..., chosen].sum(axis=-1) for chosen in cells))


def pair_beats(
    reference_s: Floats,
    test_s: Floats,
    flutter: Sequence[Span] = (),
    start_s: float = 0,
    end_s: float = inf,
    window_s: float = BEAT_TOLERANCE_S,
) -> tuple[Ints, Ints]:
    """The index of the reference beat and of the test beat in each pair, in order of time.

    Both inputs are sorted. A missed beat or a false detection is paired with -1. The earliest
    unpaired beat of either list takes the next beat of the other, if that lies within `window_s`
    and is nearer to it than to its own successor. So of two beats equally near, the later is taken.

    Only the test period, from `start_s` to `end_s`, is scored, though a pair may straddle either
    edge. A false detection in the reference's `flutter` is left out.
    """
    reference, test = (
        [*np.rint(np.asarray(times_s) * _TICKS).tolist(), inf, inf]
        for times_s in (reference_s, test_s)
    )
    start, end, window = (seconds * _TICKS for seconds in (start_s, end_s, window_s))

    def takes(beat: float, successor: float, other: float) -> bool:
        distance = other - beat
        return distance <= window + _ROUNDING and distance < abs(successor - other) - _ROUNDING

    r, t = (int(np.searchsorted(beats, start - _ROUNDING)) for beats in (reference, test))
    starts_early = t > 0 and takes(test[t - 1], test[t], reference[r])
    first_test = t = t - starts_early
    pairs = []
    while (earliest := min(reference[r], test[t])) <= end + _ROUNDING and earliest < inf:
        if test[t] < reference[r]:
            pair = (r if takes(test[t], test[t + 1], reference[r]) else -1), t
        else:
            pair = r, (t if takes(reference[r], reference[r + 1], test[t]) else -1)
        pairs.append(pair)
        r, t = r + (pair[0] >= 0), t + (pair[1] >= 0)
    references, tests = np.array(pairs, np.int64).reshape(-1, 2).T
    test_times_s = np.append(test_s, np.nan)[tests]
    left_out = within_or_on(test_times_s, flutter)
    if start_s > 0:  # The first detection may belong to the last beat of the learning period.
        left_out |= (tests == first_test) & (test[first_test] <= start + window + _ROUNDING)
    kept = (references >= 0) | ~left_out
    return references[kept], tests[kept]


def count_matches(
    reference_s: Floats,
    test_s: Floats,
    window_s: float = BEAT_TOLERANCE_S,
    flutter: Sequence[Span] = (),
) -> Counts:
    """The counts of detection, over a whole record."""
    references, tests = pair_beats(reference_s, test_s, flutter, -inf, inf, window_s)
    false, missed = int((references < 0).sum()), int((tests < 0).sum())
    return Counts(len(tests) - false - missed, false, missed)


def within_or_on(times_s: Floats, spans: Sequence[Span]) -> np.ndarray:
    """Which times fall in any span, both ends included."""
    slack_s = _ROUNDING / _TICKS
    return within(times_s, (Span(s.start_s - slack_s, s.end_s + slack_s) for s in spans))
