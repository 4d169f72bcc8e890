"""Onsets, peaks and offsets of the waves of each beat.

For each of the eight marks, the network gives every frame a score and a fine shift. A beat's mark
is the weighted mean of the shifted frames around the best one. A score of zero stands for "absent".
"""

from collections.abc import Callable

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.compiling import compiled
from cardiobench.core.conventions import WAVES
from cardiobench.ecg.normalise import QrsScale
from cardiobench.ecg.p_waves import has_p_wave
from cardiobench.models.frame_network import FRAME_HZ, WINDOW, FrameNetwork, frame_inputs
from cardiobench.models.store import ModelSet

TIMING_ROWS = 5
_P, _T = slice(0, 3), slice(5, 8)
# Where each of `WAVES` may lie, in seconds from the main peak of its QRS.
_SEARCH_S = np.array([(-0.52, 0.0)] * 3 + [(-0.2, 0.04), (-0.04, 0.24)] + [(0.0, 0.8)] * 3)
_T_PRESENT = 0.3
_MEAN_FRAMES = 3
_BEATS_AT_A_TIME = 2048
_LEAST_STEP_S = 0.004


def delineate(
    signal: Floats,
    qrs_scale: QrsScale,
    times_s: Floats,
    models: ModelSet,
    on_progress: Callable[[float], None] | None = None,
) -> dict[str, Floats]:
    """Each of `WAVES` as a time in seconds for each beat, NaN where the wave is absent.

    Source: our own network. The marks are those of the QT Database (Laguna et al., 1997), but from
    one lead, where its annotators saw two, and with no U wave.
    """
    network = FrameNetwork.from_arrays(models["waves"].arrays)
    first, end = search_frames(times_s)
    marks, presence = np.empty((2, len(WAVES), len(times_s)))
    for start in range(0, len(times_s), _BEATS_AT_A_TIME):
        part = np.s_[:, start : start + _BEATS_AT_A_TIME]
        low, high = int(first[part].min()), int(end[part].max())
        outputs = network.run(
            lambda a, b: wave_inputs(signal, qrs_scale.gains, times_s, a, b), low, high
        )
        _locate(outputs, first[part] - low, end[part] - low, marks[part], presence[part])
        marks[part] += low
        if on_progress:
            on_progress(min(1.0, (start + _BEATS_AT_A_TIME) / len(times_s)))
    marks[:] = _in_order(marks / FRAME_HZ, times_s)
    if len(times_s):
        marks[_P, ~has_p_wave(signal, qrs_scale, times_s, marks, presence[_P].mean(axis=0))] = (
            np.nan
        )
        marks[_T, presence[_T].mean(axis=0) < _T_PRESENT] = np.nan
    return dict(zip(WAVES, marks, strict=True))


def search_frames(times_s: Floats) -> tuple[Ints, Ints]:
    """For each mark and beat in seconds, the first and end frame of its range. Source: our own."""
    low, high = (times_s + edge[:, None] for edge in _SEARCH_S.T)
    low[_P, 1:] = np.maximum(low[_P, 1:], times_s[:-1] + 0.08)
    high[_T, :-1] = np.minimum(high[_T, :-1], times_s[1:] - 0.02)
    first = np.rint(low * FRAME_HZ).astype(np.int64)
    return first, np.maximum(np.rint(high * FRAME_HZ).astype(np.int64), first) + 1


def wave_inputs(signal: Floats, gains: Floats, times_s: Floats, first: int, end: int) -> Floats:
    """Each frame's scaled signal and distance to the beats, given in seconds. Source: our own."""
    inputs = frame_inputs(signal, gains, first, end, TIMING_ROWS)
    _add_timing(inputs[WINDOW:-1], times_s, first, int(np.searchsorted(times_s, first / FRAME_HZ)))
    return inputs


@compiled(fastmath=True)
def _add_timing(rows: Floats, times_s: Floats, first: int, after: int) -> None:
    for frame in range(rows.shape[1]):
        now = (first + frame) / FRAME_HZ
        while after < len(times_s) and times_s[after] < now:
            after += 1
        since = min(now - times_s[after - 1], 1.0) if after else 1.0
        until = min(times_s[after] - now, 1.0) if after < len(times_s) else 1.0
        rows[0, frame], rows[1, frame] = 3 * since - 1.5, 3 * until - 1.5
        rows[2, frame], rows[3, frame] = max(0.0, 3 - 15 * since), max(0.0, 3 - 15 * until)
        rows[4, frame] = 4 * since / (since + until + 1e-9) - 2


@compiled(fastmath=True)
def _locate(outputs: Floats, first: Ints, end: Ints, marks: Floats, presence: Floats) -> None:
    for wave in range(len(first)):
        scores, shifts = outputs[wave], outputs[len(first) + wave]
        for beat in range(first.shape[1]):
            low, high = first[wave, beat], end[wave, beat]
            best = low
            for frame in range(low, high):
                if scores[frame] > scores[best]:
                    best = frame
            total = moment = 0.0
            for frame in range(max(low, best - _MEAN_FRAMES), min(high, best + _MEAN_FRAMES + 1)):
                weight = np.exp(scores[frame] - scores[best])
                total += weight
                moment += weight * (frame + shifts[frame])
            marks[wave, beat] = moment / total
            presence[wave, beat] = total / (total + np.exp(min(-scores[best], 50.0)))


def _in_order(marks: Floats, times_s: Floats) -> Floats:
    """Each mark is pushed away from the main peak until it clears the one before it."""
    steps = _LEAST_STEP_S * np.arange(1, 5)[:, None]
    before = np.minimum.accumulate(np.minimum(marks[3::-1] + steps, times_s)) - steps
    after = np.maximum.accumulate(np.maximum(marks[4:] - steps, times_s)) + steps
    return np.vstack([before[::-1], after])
