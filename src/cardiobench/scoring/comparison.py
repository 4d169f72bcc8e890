"""Compares one record's beats with its reference annotations."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.core.ec57 import LEARNING_PERIOD_S, pair_beats, within_or_on
from cardiobench.core.matching import BEAT_TOLERANCE_S
from cardiobench.core.spans import Span, intersect, total_s
from cardiobench.io.wfdb.annotations import AAMI_CLASSES, AAMI_OF_SYMBOL
from cardiobench.scoring.marks import Beats, on_samples

# A beat with no partner is paired with O, or with X if the other side was shut down.
NO_BEAT = ("O", "X")
CLASSES = (*AAMI_CLASSES, *NO_BEAT)


@dataclass(frozen=True)
class Rules:
    """The defaults are those of EC57. `escapes` is the class of atrial and junctional escapes."""

    start_s: float = LEARNING_PERIOD_S
    end_s: float = inf
    window_s: float = BEAT_TOLERANCE_S
    escapes: str = "S"


@dataclass(frozen=True)
class Comparison:
    """A record sampled at `fs` Hz, which lasts `duration_s`."""

    record: str
    reference: Beats
    test: Beats
    fs: float
    duration_s: float
    rules: Rules

    @property
    def period(self) -> Span:
        start_s, end_s = (on_samples(s, self.fs) for s in (self.rules.start_s, self.rules.end_s))
        return Span(start_s, min(end_s, self.duration_s))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        times_s = self.reference.times_s, self.test.times_s
        period, window_s = self.period, on_samples(self.rules.window_s, self.fs)
        return pair_beats(*times_s, self.reference.flutter, period.start_s, period.end_s, window_s)

    @cached_property
    def times_s(self) -> Floats:
        """Of each pair's reference beat, or else of its test beat."""
        reference_s, test_s = self._paired(self.reference.times_s, self.test.times_s, np.nan)
        return np.where(np.isnan(reference_s), test_s, reference_s)

    @cached_property
    def classes(self) -> tuple[Ints, ...]:
        """Each pair's row and column of the confusion matrix, as places in `CLASSES`."""
        of_symbol = AAMI_OF_SYMBOL | dict.fromkeys("ej", self.rules.escapes)
        places = {symbol: CLASSES.index(name) for symbol, name in of_symbol.items()}
        places[""] = CLASSES.index(NO_BEAT[0])
        return tuple(
            np.array([places[symbol] for symbol in symbols.tolist()], int)
            + ((symbols == "") & within_or_on(self.times_s, side.shutdown))
            for side, symbols in zip((self.reference, self.test), self._symbols, strict=True)
        )

    @cached_property
    def confusion(self) -> Ints:
        matrix = np.zeros((len(CLASSES), len(CLASSES)), np.int64)
        np.add.at(matrix, self.classes, 1)
        return matrix

    @property
    def labelled(self) -> bool:
        return self.reference.labelled and self.test.labelled

    @property
    def shutdown_s(self) -> float:
        return total_s(intersect(self.test.shutdown, [self.period]))

    @property
    def rr_error_ms(self) -> float:
        """The RMS difference of the RR intervals that end at each pair's two beats.

        Where a pair lacks a beat, the next one of that side stands in.
        """
        intervals = []
        for side, places in zip((self.reference, self.test), self.pairs, strict=True):
            places = np.where(places < 0, places.max(initial=-1) + 1, places)
            intervals.append(np.append(side.rr_s, np.nan)[np.minimum.accumulate(places[::-1])])
        errors_s = intervals[0] - intervals[1]
        known_s = errors_s[np.isfinite(errors_s)]
        return 1000 * float(np.sqrt(np.mean(known_s**2))) if len(known_s) else np.nan

    def errors(self) -> pd.DataFrame:
        """Each pair whose two classes differ. Without labels, only the missed and false beats."""
        is_false, is_missed = (places < 0 for places in self.pairs)
        reference, test = (np.array(CLASSES)[places] for places in self.classes)
        table = {
            "record": self.record,
            "time_s": self.times_s,
            "sample": np.rint(self.times_s * self.fs).astype(np.int64),
            "error": np.select([is_false, is_missed], ["false", "missed"], "wrong class"),
            "reference": reference,
            "test": test,
            "reference_symbol": self._symbols[0],
            "test_symbol": self._symbols[1],
        }
        return pd.DataFrame(table)[is_false | is_missed | (self.labelled & (reference != test))]

    @cached_property
    def _symbols(self) -> tuple[Labels, Labels]:
        return self._paired(self.reference.symbols, self.test.symbols, "")

    def _paired(
        self, of_reference: np.ndarray, of_test: np.ndarray, absent: float | str
    ) -> tuple[np.ndarray, np.ndarray]:
        return np.append(of_reference, absent)[self.pairs[0]], np.append(of_test, absent)[
            self.pairs[1]
        ]
