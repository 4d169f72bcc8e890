"""The recipe of the AF model: boosted trees that are monotone in every sign of order."""

import zlib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from cardiobench.beats.classify import classify_beats
from cardiobench.beats.model import BeatModel
from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.core.spans import within
from cardiobench.ecg.chain import trace_ecg
from cardiobench.ecg.trace import Trace
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.physionet.strips import hand_held_strips, hospital_strips
from cardiobench.io.wfdb.annotations import labelled
from cardiobench.models.store import StoredModel
from cardiobench.rhythm.atrial import FEWEST_INTERVALS, KIND, VERSION, gather_evidence
from cardiobench.rhythm.p_waves import p_segments
from cardiobench.training.boosting import Boosting, fit_trees
from cardiobench.training.rhythms.records import Case

# Neighbouring intervals have nearly the same features.
_EVERY, _EVERY_IN_STRIPS = 10, 3
_NORMAL_EVERY = 2
_SHORT_STRIP_S = 10.0
_HOSPITAL_LEADS = "I", "II", "III", "aVL", "V1", "V5"
_UNEVEN = 0.05
# The databases of strips name no subjects, and hold none of the people of the long records.
_UNNAMED = ""
# AF is the rare class, and the worse one to miss.
_AF_WEIGHT = 2.0
_BOOSTING = Boosting(rounds=120, depth=3, smallest_leaf=30)


@dataclass(frozen=True)
class AfExample:
    person: str
    features: Floats
    is_af: Bools


def af_examples(case: Case, beat_model: BeatModel, seed: int) -> Iterator[AfExample]:
    """Each lead as it is, and with its P waves drowned, so that the intervals can decide alone.

    Records with no beat annotations give none, as their labels often pass over AF.
    """
    random = np.random.default_rng([seed, zlib.crc32(case.name.encode())])
    for lead in case.leads if len(case.reference.times_s) else ():
        trace = trace_ecg(lead).without(case.reference.flutter)
        if len(trace.times_s) <= FEWEST_INTERVALS:
            continue
        aami = classify_beats(trace, beat_model).aami
        for shown in (trace, _drowned(trace, random)):
            evidence = gather_evidence(shown, aami)
            times_s = trace.times_s[evidence.beats]
            # Flutter with varying block is no fair example of AF, nor of its absence.
            kept = np.flatnonzero(~within(times_s, labelled(case.reference, "(AFL")))[::_EVERY]
            is_af = within(times_s[kept], labelled(case.reference, "(AFIB"))
            if len(kept):
                yield AfExample(patient_of(case.name), evidence.features[kept], is_af)


def strip_examples(
    hand_held: PathLike, hospital: PathLike, beat_model: BeatModel
) -> Iterator[AfExample]:
    """Lead I of the learning parts of both databases, and more leads of the hospital's."""
    strips = chain(
        hand_held_strips(hand_held, "learn"),
        *(hospital_strips(hospital, "learn", lead) for lead in _HOSPITAL_LEADS),
    )
    for strip in strips:
        # Normal strips are many and teach little, so most are passed over.
        needless = "normal" in strip.labels and zlib.crc32(strip.name.encode()) % _NORMAL_EVERY
        if needless:
            continue
        trace, is_flutter = trace_ecg(strip.channel), "atrial flutter" in strip.labels
        # Flutter with uneven beats is better called AF than missed. With even ones, it is left out.
        steps = np.abs(np.diff(np.log(trace.rr_s)))
        if not is_flutter or np.sum(steps > _UNEVEN) > len(steps) / 2:
            yield from traced_strip_examples(trace, is_flutter or "AF" in strip.labels, beat_model)


def traced_strip_examples(trace: Trace, is_af: bool, beat_model: BeatModel) -> Iterator[AfExample]:
    """A strip, and its last ten seconds as if they stood alone."""
    if len(trace.times_s) <= FEWEST_INTERVALS:
        return
    aami = np.where(within(trace.times_s, trace.poor), "Q", classify_beats(trace, beat_model).aami)
    late = trace.times_s > trace.duration_s - _SHORT_STRIP_S
    for shown in [aami] if late.all() else [aami, np.where(late, aami, "Q")]:
        if len(features := gather_evidence(trace, shown).features[::_EVERY_IN_STRIPS]):
            yield AfExample(_UNNAMED, features, np.full(len(features), is_af))


def _drowned(trace: Trace, random: np.random.Generator) -> Trace:
    size = random.uniform(0.7, 2) * np.median(p_segments(trace, trace.times_s).std(axis=1))
    noise = random.standard_normal(len(trace.signal) // 4 + 1, np.float32).repeat(4)
    return replace(trace, signal=trace.signal + np.float32(size) * noise[: len(trace.signal)])


def train_af(
    examples: Iterable[AfExample], seed: int, held_out: Collection[str] = ()
) -> StoredModel:
    used = [example for example in examples if example.person not in held_out]
    if not any(example.is_af.any() for example in used):
        raise InputError("No training record holds AF. List mitdb's records under `benchmark`.")
    features = np.vstack([example.features for example in used])
    is_af = np.concatenate([example.is_af for example in used])
    weights = np.where(is_af, _AF_WEIGHT, 1.0)
    trees = fit_trees(features, is_af, weights, _BOOSTING, seed, [-1] * features.shape[1])
    people = sorted({example.person for example in used} - {_UNNAMED})
    about = {"people": people, "examples": len(is_af), "seed": seed}
    return StoredModel(KIND, VERSION, trees.to_arrays(), about)
