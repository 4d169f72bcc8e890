"""What the verdict model sees of a short recording: its timing, beat labels, waves and noise."""

from collections.abc import Sequence

import numpy as np

from cardiobench.beats.classify import BeatLabels
from cardiobench.core.arrays import Floats
from cardiobench.core.spans import Span, total_s, within
from cardiobench.ecg.beat_noise import measure_beat_noise
from cardiobench.ecg.trace import Trace
from cardiobench.rhythm.p_waves import p_segments, unit_length


def strip_features(trace: Trace, labels: BeatLabels, episodes: Sequence[Span]) -> Floats:
    """One row of shares, seconds and log seconds, NaN where unmeasurable. Source: our own."""
    af_s = total_s(episode for episode in episodes if episode.label == "AF")
    noise = trace.noise.take(trace.times_s.astype(int), mode="clip")
    signs = measure_beat_noise(trace.signal, trace.times_s)
    clear = ~within(trace.times_s, trace.poor)
    # Beats whose whole cycle, or at least whose QRS, is met again nearby are surely real.
    sound = clear & (signs.qrs_mismatch < 0.1) & (signs.stray_slope < 0.6)
    columns = [
        af_s / trace.duration_s,
        total_s(trace.unreadable) / trace.duration_s,
        total_s(trace.poor) / trace.duration_s,
        sound.mean(),
        *_quantiles(noise, 0.1, 0.5, 0.9),
        *(value for sign in vars(signs).values() for value in _quantiles(sign, 0.25, 0.5, 0.8)),
        *_timing(np.where(clear, trace.rr_s, np.nan)),
        *_timing(np.where(sound & np.roll(sound, 1), trace.rr_s, np.nan)),
        *_labels(labels, noise, sound),
        *_waves(trace),
    ]
    return np.array(columns, np.float32)


def _timing(rr_s: Floats) -> list[float]:
    logs = np.log(rr_s)
    steps = np.diff(logs)
    (usual,) = _quantiles(logs, 0.5)
    # An early beat has a longer interval on both sides, and a dropped beat a shorter.
    early = np.minimum(-steps[:-1], steps[1:])
    late = np.minimum(steps[:-1], -steps[1:])
    return [
        *_quantiles(logs, 0.1, 0.5, 0.9),
        *_quantiles(logs - usual, 0, 0.1, 0.9, 1),
        *_quantiles(np.abs(steps), 0.25, 0.5, 0.75, 0.9, 1),
        *_quantiles(early, 0.9, 1),
        *_quantiles(late, 1),
        *_quantiles(steps[1:] * steps[:-1], 0.1, 0.5),
    ]


def _labels(labels: BeatLabels, noise: Floats, sound: np.ndarray) -> list[float]:
    columns = [np.isin(labels.label, ("LBBB", "RBBB")).mean(), labels.confidence.mean()]
    for aami in ("S", "V", "Q"):
        sureness = labels.confidence * (labels.aami == aami)
        columns += [sureness.mean(), sureness.max(), (sureness * (1 - noise) ** 4).sum()]
        columns.append((sureness * np.roll(sound, 1) * np.roll(sound, -1)).max())
    return columns


def _waves(trace: Trace) -> list[float]:
    waves = trace.waves
    p_shapes = unit_length(p_segments(trace, trace.times_s))
    pr_s = waves["qrs_onset"] - waves["p_onset"]
    qt_s = waves["t_offset"] - waves["qrs_onset"]
    return [
        np.isfinite(pr_s).mean(),
        *_quantiles(p_shapes @ p_shapes.mean(axis=0), 0.1, 0.5),
        *_quantiles(pr_s, 0.5),
        *_quantiles(np.abs(np.diff(pr_s)), 0.5, 0.9),
        *_quantiles(waves["p_offset"] - waves["p_onset"], 0.5),
        *_quantiles(waves["qrs_offset"] - waves["qrs_onset"], 0.25, 0.5, 1),
        *_quantiles(qt_s / np.cbrt(trace.rr_s), 0.5),
    ]


def _quantiles(values: Floats, *shares: float) -> list[float]:
    ordered = np.sort(values[np.isfinite(values)])
    if not len(ordered):
        return [np.nan] * len(shares)
    return [ordered[round(share * (len(ordered) - 1))] for share in shares]
