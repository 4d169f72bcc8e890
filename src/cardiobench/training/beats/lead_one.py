"""Lead I, which the rig and every watch record, and for which no database labels the beats.

So each beat takes its label from the diagnosis of its whole strip. The diagnoses are the
annotators' work, and the beats' labels are derived from them by the rules here.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from cardiobench.beats.shapes import dot, measure_shapes, norm
from cardiobench.ecg.chain import trace_beats, trace_ecg
from cardiobench.ecg.trace import Trace
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import ModelSet
from cardiobench.training.beats.batches import UNKNOWN_BEAT
from cardiobench.training.beats.traced import TracedRecord

_FEWEST_BEATS = 7
_SAME_SHAPE = 0.85
_WIDE_QRS_S = 0.11
# As shares of the usual interval.
_EARLY, _WHOLE_CYCLE = 0.8, 1.25


def trace_strips(labelled: Iterable[LabelledRecord], models: ModelSet) -> Iterator[TracedRecord]:
    """The strips whose diagnosis says what their beats are."""
    for strip in (strip for strip in labelled if not strip.labels & {"other", "noisy"}):
        blocks = sorted(strip.labels & {"LBBB", "RBBB"})
        trace = (trace_ecg if blocks else trace_beats)(strip.read(), models=models)
        if len(trace.times_s) >= _FEWEST_BEATS and (not blocks or _is_wide(trace)):
            symbol = blocks[-1][0] if blocks else "N"
            yield TracedRecord(strip.name, (trace,), _derived_marks(trace, strip.labels, symbol))


def _is_wide(trace: Trace) -> bool:
    """The hospital's codes also cover incomplete and fascicular blocks, which one lead hides."""
    return bool(np.mean(trace.waves["qrs_offset"] - trace.waves["qrs_onset"] > _WIDE_QRS_S) > 0.5)


def _derived_marks(trace: Trace, diagnoses: frozenset[str], symbol: str) -> Annotations:
    """The usual beats are as the strip is. An odd one is known only if the strip is normal."""
    qrs = measure_shapes(trace.signal, trace.times_s).qrs
    usual = np.median(qrs, axis=0)[None]
    known = dot(qrs, usual) / (norm(qrs) * norm(usual)) > _SAME_SHAPE
    cycles = np.diff(trace.times_s, prepend=np.nan) / np.median(np.diff(trace.times_s))
    extra = np.zeros(len(known), bool)
    if "normal" in diagnoses:
        extra = ~known & (cycles + np.append(cycles[1:], np.nan) < _WHOLE_CYCLE)
        known = ~(cycles < _EARLY) | np.roll(extra, 1)
    elif not diagnoses & {"AF", "atrial flutter"}:
        known &= ~(cycles < _EARLY)
    symbols = np.where(known, symbol, UNKNOWN_BEAT)
    return Annotations(trace.times_s[~extra], symbols[~extra])
