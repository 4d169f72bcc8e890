"""The recipe of the AF model: boosted trees that are monotone in every sign of order."""

import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cardiobench.beats.classify import classify_beats
from cardiobench.beats.model import BeatModel
from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.errors import InputError
from cardiobench.core.progress import progress
from cardiobench.core.spans import within
from cardiobench.ecg.chain import trace_ecg
from cardiobench.ecg.trace import Trace
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.wfdb.annotations import labelled
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import ModelSet, StoredModel
from cardiobench.rhythm.atrial import FEWEST_INTERVALS, gather_evidence
from cardiobench.rhythm.p_waves import p_segments
from cardiobench.training.boosting import Boosting, fit_trees
from cardiobench.training.folds import blind_to

# Neighbouring intervals have nearly the same features.
_EVERY, _EVERY_IN_STRIPS = 10, 3
_NORMAL_EVERY = 2
_SHORT_STRIP_S = 10.0
_HOSPITAL_LEADS = "I", "II", "III", "aVL", "V1", "V5"
_UNEVEN = 0.05
# AF is the rare class, and the worse one to miss.
_AF_WEIGHT = 2.0
_BOOSTING = Boosting(rounds=120, depth=3, smallest_leaf=30)


@dataclass(frozen=True)
class AfExample:
    record: str
    features: Floats
    is_af: Bools


def af_examples(
    records: Sequence[LabelledRecord],
    hand_held: Sequence[LabelledRecord],
    hospital: Sequence[LabelledRecord],
    beat_folds: Sequence[StoredModel],
    models: ModelSet,
    seed: int,
) -> list[AfExample]:
    """Each record's beats are labelled by the one of `beat_folds` that never saw its person."""
    strips = [*hand_held, *(replace(s, lead=lead) for lead in _HOSPITAL_LEADS for s in hospital)]
    examples, unseen = list[AfExample](), models.replacing(beat_folds[0])
    for strip in progress(strips, "Strips"):
        examples += _strip_examples(strip, unseen)
    for record in progress(sorted(records, key=lambda record: record.name), "Records"):
        blind = models.replacing(blind_to(record.person, beat_folds))
        examples += _record_examples(record, blind, seed)
    return examples


def _record_examples(record: LabelledRecord, models: ModelSet, seed: int) -> Iterator[AfExample]:
    """Each lead as it is, and with its P waves drowned, so that the intervals can decide alone.

    Records with no beat annotations give none, as their labels often pass over AF.
    """
    random = np.random.default_rng([seed, zlib.crc32(record.name.encode())])
    marks, beat_model = record.reference, BeatModel.from_stored(models["beats"])
    for lead in [*record.read_leads().values()][:2] if len(marks.times_s) else ():
        trace = trace_ecg(lead, models=models).without(marks.flutter)
        if len(trace.times_s) <= FEWEST_INTERVALS:
            continue
        aami = classify_beats(trace, beat_model).aami
        for shown in (trace, _drowned(trace, random)):
            evidence = gather_evidence(shown, aami)
            times_s = trace.times_s[evidence.beats]
            # Flutter with varying block is no fair example of AF, nor of its absence.
            kept = np.flatnonzero(~within(times_s, labelled(marks, "(AFL")))[::_EVERY]
            is_af = within(times_s[kept], labelled(marks, "(AFIB"))
            if len(kept):
                yield AfExample(record.name, evidence.features[kept], is_af)


def _strip_examples(strip: LabelledRecord, models: ModelSet) -> Iterator[AfExample]:
    """A strip, and its last ten seconds as if they stood alone."""
    # Normal strips are many and teach little, so some are passed over.
    if "normal" in strip.labels and zlib.crc32(strip.name.encode()) % _NORMAL_EVERY:
        return
    trace, is_flutter = trace_ecg(strip.read(), models=models), "atrial flutter" in strip.labels
    # Flutter with uneven beats is better called AF than missed. With even ones, it is left out.
    steps = np.abs(np.diff(np.log(trace.rr_s)))
    is_even = np.sum(steps > _UNEVEN) <= len(steps) / 2
    if (is_flutter and is_even) or len(trace.times_s) <= FEWEST_INTERVALS:
        return
    is_af, beat_model = is_flutter or "AF" in strip.labels, BeatModel.from_stored(models["beats"])
    aami = np.where(within(trace.times_s, trace.poor), "Q", classify_beats(trace, beat_model).aami)
    late = trace.times_s > trace.duration_s - _SHORT_STRIP_S
    for shown in [aami] if late.all() else [aami, np.where(late, aami, "Q")]:
        if len(features := gather_evidence(trace, shown).features[::_EVERY_IN_STRIPS]):
            yield AfExample(strip.name, features, np.full(len(features), is_af))


def _drowned(trace: Trace, random: np.random.Generator) -> Trace:
    size = random.uniform(0.7, 2) * np.median(p_segments(trace, trace.times_s).std(axis=1))
    noise = random.standard_normal(len(trace.signal) // 4 + 1, np.float32).repeat(4)
    return replace(trace, signal=trace.signal + np.float32(size) * noise[: len(trace.signal)])


def train_af(
    examples: Iterable[AfExample], seed: int, held_out: Collection[str] = ()
) -> StoredModel:
    used = [example for example in examples if patient_of(example.record) not in held_out]
    if not any(example.is_af.any() for example in used):
        raise InputError("No training record holds AF. List mitdb's records under `benchmark`.")
    features = np.vstack([example.features for example in used])
    is_af = np.concatenate([example.is_af for example in used])
    weights = np.where(is_af, _AF_WEIGHT, 1.0)
    trees = fit_trees(features, is_af, weights, _BOOSTING, seed, [-1] * features.shape[1])
    records = sorted({example.record for example in used})
    return StoredModel.of("af", trees.to_arrays(), records=records, examples=len(is_af))
