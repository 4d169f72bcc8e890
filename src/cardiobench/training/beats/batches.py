"""Training beats with their features and targets, kept small in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cardiobench.beats.features import Context
from cardiobench.beats.model import ORIGINS
from cardiobench.beats.series import Series
from cardiobench.beats.shapes import Shapes
from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.io.wfdb.annotations import AAMI_OF_SYMBOL

FALSE_BEAT, UNKNOWN_BEAT, DRAWN_PACING = "x", "?", "p"
NO_TARGET = -1
_ORIGIN_OF_SYMBOL = {symbol: ORIGINS.index(aami) for symbol, aami in AAMI_OF_SYMBOL.items()}
# A paced beat is not ectopic, and a beat that no annotator could class teaches nothing.
_ORIGIN_OF_SYMBOL |= {"/": 0, "f": 0, "Q": NO_TARGET, UNKNOWN_BEAT: NO_TARGET}
# Drawn pacing is too like a ventricular escape rhythm to teach where a beat began.
_ORIGIN_OF_SYMBOL |= {FALSE_BEAT: ORIGINS.index("Q"), DRAWN_PACING: NO_TARGET}
_CONDUCTION_OF_SYMBOL = {symbol: index for index, symbol in enumerate("NLR/")}
_CONDUCTION_OF_SYMBOL[DRAWN_PACING] = _CONDUCTION_OF_SYMBOL["/"]
# Conduction features are means over neighbours, so the next beat's are nearly the same.
_CONDUCTION_STEP = 5


class Strip(NamedTuple):
    """The beats of one recording. `symbols` has each one's annotation, or `FALSE_BEAT`."""

    shapes: Shapes
    rr_s: Floats
    symbols: Labels


@dataclass(frozen=True)
class Batch:
    """Strips laid end to end. `record` is empty if they were recomposed from several people.

    `origins` are the targets of `first_stage_features`, and `conductions` those of
    `conduction_features`. They index `ORIGINS` and `CONDUCTIONS`, or are `NO_TARGET`.
    """

    source: str
    record: str
    shapes: Shapes
    rr_s: Floats
    lengths: list[int]
    first_stage_features: Floats
    origins: Ints
    conduction_features: Floats
    conductions: Ints

    def context(self) -> Context:
        return Context(self.shapes.astype(np.float32), self.rr_s, Series(self.lengths))


def batch_of(source: str, record: str, strips: Iterable[Strip]) -> Iterator[Batch]:
    """One batch, or none if there are no strips."""
    if not (listed := list(strips)):
        return
    shapes = Shapes.joined([strip.shapes for strip in listed])
    rr_s = np.concatenate([strip.rr_s for strip in listed])
    lengths = [len(strip.rr_s) for strip in listed]
    symbols = np.concatenate([strip.symbols for strip in listed]).tolist()
    context = Context(shapes, rr_s, Series(lengths))
    yield Batch(
        source,
        record,
        shapes.astype(np.float16),
        rr_s,
        lengths,
        context.first_stage_features().astype(np.float16),
        np.array([_ORIGIN_OF_SYMBOL[symbol] for symbol in symbols], np.int8),
        context.conduction_features()[::_CONDUCTION_STEP].astype(np.float16),
        np.array(
            [_CONDUCTION_OF_SYMBOL.get(s, NO_TARGET) for s in symbols[::_CONDUCTION_STEP]], np.int8
        ),
    )
