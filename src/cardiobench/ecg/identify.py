"""Says what a channel seems to hold, so that the ECG can be chosen among several."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.recording import Channel
from cardiobench.ecg.detect import find_beats
from cardiobench.ecg.lookalikes import (
    BREATHING,
    PULSE,
    TRIGGER,
    excerpts,
    is_breathing,
    is_pulse_wave,
    is_trigger,
    without_lost,
)
from cardiobench.ecg.normalise import measure_scale
from cardiobench.ecg.prepare import LOWEST_FS, prepare
from cardiobench.ecg.usability import SHORTEST_S
from cardiobench.models.store import BUNDLED

ECG, FLAT, NOISE = "ECG", "flat", "noise"
KINDS = (ECG, PULSE, BREATHING, TRIGGER, FLAT, NOISE)
_EXCERPT_S = 15.0
_LEAST_SCORE = 0.3
_FEWEST_BEATS_A_SECOND = 0.4


@dataclass(frozen=True)
class SignalKind:
    """`kind` is one of `KINDS`. `score` rises from 0 to 1 with how clean an ECG it is."""

    kind: str
    score: float = 0.0


def identify_signal(samples: Floats, fs: float) -> SignalKind:
    """Judge samples at `fs` Hz by at most two minutes, at any gain. NaN stands for a lost sample.

    Source: our own rules. They go by beats, so a lead with only VF or asystole is not recognised.
    """
    samples = np.asarray(samples)
    if is_trigger(samples, fs):
        return SignalKind(TRIGGER)
    parts = [_identify_part(part, fs) for part in excerpts(samples, fs, _EXCERPT_S)]
    score = float(np.mean([part.score for part in parts]))
    votes = Counter(part.kind for part in parts)
    if votes[ECG] >= max(len(parts) / 4, votes[PULSE] + 1):
        return SignalKind(ECG, score)
    if is_breathing(samples, fs):
        return SignalKind(BREATHING)
    if votes[PULSE] >= len(parts) / 4:
        return SignalKind(PULSE)
    return SignalKind(FLAT if votes[FLAT] > len(parts) / 2 else NOISE, score)


def _identify_part(samples: Floats, fs: float) -> SignalKind:
    present = without_lost(samples)
    if not len(present) or present.min() == present.max():
        return SignalKind(FLAT)
    if fs < LOWEST_FS or len(present) < SHORTEST_S * fs:
        return SignalKind(NOISE)
    signal = prepare(Channel(samples, fs))
    if is_pulse_wave(signal):
        return SignalKind(PULSE)
    found = find_beats(signal, measure_scale(signal), BUNDLED)
    expected = max(len(found.confidence), _FEWEST_BEATS_A_SECOND * len(samples) / fs)
    score = float(found.confidence.sum() / expected * (1 - found.noise.mean()))
    return SignalKind(ECG if score > _LEAST_SCORE else NOISE, score)
