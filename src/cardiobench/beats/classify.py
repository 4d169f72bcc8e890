"""Labels each beat of a traced ECG."""

from dataclasses import dataclass

import numpy as np

from cardiobench.beats.features import Context
from cardiobench.beats.model import CONDUCTIONS, ORIGINS, BeatModel
from cardiobench.beats.plausibility import block_persists, conducted_as_usual, in_steady_tachycardia
from cardiobench.core.arrays import Bools, Floats, Labels
from cardiobench.core.spans import within
from cardiobench.ecg.trace import Trace

UNSURE_BELOW = 0.5
# A confidence of 1 is kept for labels that a person gave.
_SUREST = 0.999
_CHUNK = 8192
# No feature reaches this many beats away, so it does not matter where a chunk ends.
_MARGIN = 1024
# A lower limit finds more blocks, but gives their label to whole records of wide normal beats.
_WIDE_QRS_S, _WIDTH_UNCERTAINTY_S = 0.12, 0.012
# Slower sampling widens every QRS, so that it says nothing of conduction.
_LOWEST_FS_FOR_BLOCKS = 80
_NORMAL, _ATRIAL, _VENTRICULAR = range(3)  # of `ORIGINS`
_ECTOPIC, _BLOCKS = slice(1, 4), slice(1, 3)  # of `ORIGINS`, and of `CONDUCTIONS`
_LABEL_OF_ORIGIN = np.array(["N", "PAC", "PVC", "other", "other"])
_LABEL_OF_CONDUCTION = np.array(["N", "LBBB", "RBBB", "other"])


@dataclass(frozen=True)
class BeatLabels:
    """For each beat: N, LBBB, RBBB, PVC, PAC or `other`; its AAMI class; a confidence in 0..1.

    Fusion beats (F), paced beats and artefacts (Q) are `other`. So is a beat whose confidence is
    under `UNSURE_BELOW`, and its `aami` is then the best guess. No beat in a `poor` stretch is
    given an abnormal label with more confidence than that.
    """

    label: Labels
    aami: Labels
    confidence: Floats


def classify_beats(trace: Trace, model: BeatModel | None = None) -> BeatLabels:
    """Label each beat of a traced ECG lead.

    Source: the beat classes of ANSI/AAMI EC57, and our own networks. We also call an artefact Q.

    Parameters
    ----------
    trace : Trace
        The lead with its beats and waves, from `cardiobench.ecg.chain.trace_ecg`.
    model : BeatModel, optional
        The model to use in place of the bundled one.

    Returns
    -------
    BeatLabels
        For each beat, its `label`, its `aami` class, and a `confidence` from 0 to 1.

    Examples
    --------
    >>> from cardiobench import Channel
    >>> from cardiobench.beats.classify import classify_beats
    >>> from cardiobench.ecg.chain import trace_ecg
    >>> from cardiobench.simulate.rhythms import simulate_rhythms
    >>> ecg = simulate_rhythms([("bigeminy", 20)])
    >>> classify_beats(trace_ecg(Channel(ecg.samples, ecg.fs))).label[4:8].tolist()
    ['PVC', 'N', 'PVC', 'N']
    """
    labels = decide(*beat_probabilities(trace, model or BeatModel.load()))
    doubted = within(trace.times_s, trace.poor) & (labels.label != "N")
    labels.label[doubted] = "other"
    labels.confidence[doubted] *= UNSURE_BELOW
    return labels


def beat_probabilities(trace: Trace, model: BeatModel) -> tuple[Floats, Floats]:
    """For each beat, the probability of each of `ORIGINS` and of each of `CONDUCTIONS`."""
    count = len(trace.times_s)
    origin, conduction = np.empty((count, len(ORIGINS))), np.empty((count, len(CONDUCTIONS)))
    widths_s = np.nan_to_num(trace.waves["qrs_offset"] - trace.waves["qrs_onset"], nan=_WIDE_QRS_S)
    for start in range(0, count, _CHUNK):
        first = max(start - _MARGIN, 0)
        seen = slice(first, start + _CHUNK + _MARGIN)
        context = Context.of(trace, seen)
        origins, conductions = model.probabilities(context)
        conductions = _weighed_by_width(conductions, *context.same_qrs.means(widths_s[seen, None]))
        for whole, part in ((origin, origins), (conduction, conductions)):
            whole[start : start + _CHUNK] = part[start - first :][:_CHUNK]
    if trace.source_fs < _LOWEST_FS_FOR_BLOCKS:
        conduction[:] = np.equal(CONDUCTIONS, "N")
    if count:
        same, fast = conducted_as_usual(trace, origin[:, _NORMAL], origin[:, _VENTRICULAR])
        origin[same, np.where(fast[same], _ATRIAL, _NORMAL)] += origin[same, _VENTRICULAR]
        origin[same, _VENTRICULAR] = 0
        _move_to_normal(origin, in_steady_tachycardia(trace.rr_s, widths_s), _ECTOPIC)
        blocked = (conduction[:, _BLOCKS].sum(axis=1) > 0.5) & (origin.argmax(axis=1) == 0)
        _move_to_normal(conduction, ~block_persists(blocked), _BLOCKS)
    return origin, conduction


def _move_to_normal(probabilities: Floats, beats: Bools, classes: slice) -> None:
    """Rule these classes out for these beats, in place. The first class is the normal one."""
    probabilities[beats, 0] += probabilities[beats, classes].sum(axis=1)
    probabilities[beats, classes] = 0


def _weighed_by_width(conduction: Floats, widths_s: Floats) -> Floats:
    """A block or a pacemaker widens the QRS, and the delineator measures that best."""
    evidence = ((widths_s - _WIDE_QRS_S) / _WIDTH_UNCERTAINTY_S).clip(-3, 3)
    odds = conduction * np.exp(evidence * np.not_equal(CONDUCTIONS, "N"))
    return odds / odds.sum(axis=1, keepdims=True)


def decide(origin: Floats, conduction: Floats) -> BeatLabels:
    """An ectopic beat is named for its origin, and any other for how it was conducted."""
    origins, conductions = origin.argmax(axis=1), conduction.argmax(axis=1)
    ordinary = origins == ORIGINS.index("N")
    confidence = origin.max(axis=1) * np.where(ordinary, conduction.max(axis=1), 1)
    confidence = confidence.clip(max=_SUREST)
    label = np.where(ordinary, _LABEL_OF_CONDUCTION[conductions], _LABEL_OF_ORIGIN[origins])
    label[confidence < UNSURE_BELOW] = "other"
    aami = np.array(ORIGINS)[origins]
    aami[ordinary & (conductions == CONDUCTIONS.index("paced"))] = "Q"
    return BeatLabels(label, aami, confidence)
