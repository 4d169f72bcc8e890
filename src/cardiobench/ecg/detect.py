"""The QRS detector: a small network scores each frame, and its peaks are the candidates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import windows
from cardiobench.ecg.choose import choose_beats, strongest
from cardiobench.ecg.fiducial import main_peaks
from cardiobench.ecg.normalise import QrsScale
from cardiobench.models.frame_network import FRAME_HZ, FrameNetwork, frame_inputs, sigmoid
from cardiobench.models.store import ModelSet

_CANDIDATE = 0.03
_SAME_PEAK_S = 0.12
_DOUBTFUL, _TWIN, _SURE = 0.2, 0.6, 0.9
_NEARBY, _TWIN_MISFIT = 4, 0.2


@dataclass(frozen=True)
class Detection:
    """`confidence` is per beat. `noise` is each frame's probability of being unreadable."""

    times_s: Floats
    confidence: Floats
    noise: Floats


def find_beats(
    signal: Floats,
    qrs_scale: QrsScale,
    models: ModelSet,
    on_progress: Callable[[float], None] | None = None,
) -> Detection:
    """The beats of a prepared lead, in seconds. Source: our own network, in docs/models.md."""
    qrs, noise = sigmoid(
        FrameNetwork.from_arrays(models["qrs"].arrays).run(
            lambda first, end: frame_inputs(signal, qrs_scale.gains, first, end, 0),
            0,
            len(qrs_scale.gains),
            on_progress,
        )
    )
    rough_s, confidence = _peaks(qrs)
    confidence = _with_twins_trusted(signal, rough_s, confidence)
    chosen = choose_beats(rough_s, confidence)
    times_s, confidence = main_peaks(signal, rough_s[chosen]), confidence[chosen]
    # Two detections within one wide complex may settle on the same peak.
    apart = strongest(times_s, confidence, _SAME_PEAK_S)
    return Detection(times_s[apart], confidence[apart], noise)


def _with_twins_trusted(signal: Floats, rough_s: Floats, confidence: Floats) -> Floats:
    """A doubtful candidate counts as a beat if it has the very shape and size of a sure one nearby.

    The network sees under two seconds each way, and at the end of a recording even less.
    """
    doubtful = np.flatnonzero((confidence > _DOUBTFUL) & (confidence < _TWIN))
    sure_s = rough_s[confidence > _SURE]
    if not len(doubtful) or not len(sure_s):
        return confidence
    near = np.searchsorted(sure_s, rough_s[doubtful])[:, None] + np.arange(-_NEARBY, _NEARBY)
    places, near = np.unique(near.clip(0, len(sure_s) - 1), return_inverse=True)
    ours, theirs = _shapes(signal, rough_s[doubtful]), _shapes(signal, sure_s[places])
    misfits = np.linalg.norm(theirs[near.reshape(len(ours), -1)] - ours[:, None], axis=2)
    raised = confidence.copy()
    raised[doubtful[misfits.min(axis=1) < _TWIN_MISFIT * np.linalg.norm(ours, axis=1)]] = _TWIN
    return raised


def _shapes(signal: Floats, rough_s: Floats) -> Floats:
    peaks = np.rint(main_peaks(signal, rough_s) * FS).astype(int)
    rows = windows(signal, peaks, round(0.12 * FS), round(0.28 * FS))
    return rows - rows.mean(axis=1, keepdims=True)


def _peaks(probability: Floats) -> tuple[Floats, Floats]:
    """The centre in seconds and the height of each hump."""
    padded = np.pad(probability, 2)
    at = np.flatnonzero(
        (probability > _CANDIDATE) & (probability > padded[1:-3]) & (probability >= padded[3:-1])
    )
    around = padded[at[:, None] + np.arange(5)]
    return (at + around @ np.arange(-2.0, 3) / around.sum(axis=1)) / FRAME_HZ, probability[at]
