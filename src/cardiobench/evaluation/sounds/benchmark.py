"""Cross-validates the heart-sound chain on annotated recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.ec57 import Counts
from cardiobench.core.progress import progress
from cardiobench.core.spans import Span
from cardiobench.ecg.chain import trace_ecg
from cardiobench.evaluation.sounds.conditions import AS_RECORDED, CONDITIONS, NOISY
from cardiobench.evaluation.sounds.scores import is_development, score_sounds
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.learning.splits import stratified_folds
from cardiobench.models.store import BUNDLED, ModelSet
from cardiobench.pcg.chain import find_sounds
from cardiobench.pcg.sounds import HeartSounds
from cardiobench.training.sounds.recipe import train_network

FOLDS = 4
_MEASURES = ("heart_rate_bpm", "systole_s", "diastole_s", "qrs_to_s1_s")


@dataclass(frozen=True)
class Outcome:
    """`scores` has a row per record, condition and inputs.

    `sounds` has each sound found in the recorded PCG alone, by a network that never heard it.
    """

    scores: pd.DataFrame
    sounds: pd.DataFrame


def cross_validate(records: Sequence[LabelledRecord], seed: int) -> Outcome:
    """Recordings that share a prefix stay in one fold, as they may be one person's."""
    labels = np.array(["abnormal" in record.labels for record in records])
    prefixes = np.array([record.person for record in records])
    random = np.random.default_rng(seed)
    scores, sounds = [], []
    for fold, held in enumerate(stratified_folds(labels, prefixes, FOLDS, seed)):
        models = BUNDLED.replacing(train_network(list(compress(records, ~held)), seed))
        for record in progress(compress(records, held), f"Scoring heart sounds, fold {fold + 1}"):
            for condition, inputs, marks, found in _trials(record, models, random):
                trial = {"record": record.name, "condition": condition, "inputs": inputs}
                scores.append(trial | {"fold": fold} | _scored(marks, found))
                if (condition, inputs) == (AS_RECORDED, "pcg"):
                    sounds += [(record.name, s.start_s, s.end_s, s.label) for s in found.sounds]
    columns = ["record", "start_s", "end_s", "sound"]
    return Outcome(pd.DataFrame(scores), pd.DataFrame(sounds, columns=columns))


def _trials(
    record: LabelledRecord, models: ModelSet, random: np.random.Generator
) -> Iterator[tuple[str, str, Annotations, HeartSounds]]:
    trace, recorded = next(map(trace_ecg, record.read_leads().values()), None), record.read_pcg()
    for condition, worsen in CONDITIONS.items():
        pcg, marks = worsen(recorded, record.reference, random)
        yield condition, "pcg", marks, find_sounds(pcg, models=models)
        if condition in (AS_RECORDED, NOISY):
            yield condition, "ecg+pcg", marks, find_sounds(pcg, trace, models=models)


def _scored(marks: Annotations, found: HeartSounds) -> dict[str, Any]:
    counts = score_sounds(marks.sounds, found.sounds, marks.unreadable)
    row: dict[str, Any] = {
        f"{label.lower()}_{name}": getattr(count, name)
        for label, count in counts.items()
        for name in ("tp", "fp", "fn")
    }
    row["in_noise"] = len(found.sounds) - sum(count.tp + count.fp for count in counts.values())
    row |= {"usable": found.reason_unusable is None, "guided": found.guided_by_ecg}
    return row | {name: getattr(found, name) for name in _MEASURES}


def sounds_by_record(sounds: pd.DataFrame) -> dict[str, list[Span]]:
    found: dict[str, list[Span]] = {}
    for record, *span in sounds.itertuples(index=False):
        found.setdefault(record, []).append(Span(*span))
    return found


def pooled(scores: pd.DataFrame) -> pd.DataFrame:
    """One row per condition and inputs, over all sounds of all recordings."""
    rows = []
    for (condition, inputs), part in scores.groupby(["condition", "inputs"], sort=False):
        both = _counts(part, "s1", "s2")
        folds = [_counts(fold, "s1", "s2").f1 for _, fold in part.groupby("fold")]
        rows.append(
            {"condition": condition, "inputs": inputs}
            | both.row()
            | {
                "f1_fold_sd": pd.Series(folds).std(),
                "f1_s1": _counts(part, "s1").f1,
                "f1_s2": _counts(part, "s2").f1,
                "f1_even_records": _counts(part[~part.record.map(is_development)], "s1", "s2").f1,
                "f1_noise_counted": (both + Counts(0, part.in_noise.sum(), 0)).f1,
                "records": len(part),
                "unusable": int((~part.usable).sum()),
                "guided": int(part.guided.sum()),
            }
        )
    return pd.DataFrame(rows)


def _counts(scores: pd.DataFrame, *sounds: str) -> Counts:
    columns = ([f"{sound}_{name}" for sound in sounds] for name in ("tp", "fp", "fn"))
    return Counts(*(int(scores[names].to_numpy().sum()) for names in columns))
