"""Decides which stretches of a lead cannot be read."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.conventions import FS
from cardiobench.core.masks import long_runs, mask_of, running_mean, runs
from cardiobench.core.spans import Span
from cardiobench.ecg.beat_noise import cycle_mismatch
from cardiobench.ecg.detect import Detection
from cardiobench.ecg.mains import BLOCK
from cardiobench.ecg.normalise import BLOCK_HZ, QrsScale
from cardiobench.ecg.prepare import Cleaned
from cardiobench.models.frame_network import FRAME_HZ, STRIDE

_NOISE_STARTS, _NOISE_LASTS = 0.8, 0.5
_SHORTEST_NOISE_S = 1.0
# Noise mimics a few beats now and then. The more of it surrounds them, the more beats it takes.
_SURROUNDINGS_S = 60
_MOSTLY_NOISE = 0.5
_PROOF_BEATS = 8
_SURE_BEAT = 0.9
_QUIET, _SAME_CYCLE = 0.1, 0.05
_SURE_SHARE, _SURE_SHARE_IN_NOISE = 0.2, 0.5
# A steady rhythm: of this many intervals, most are within `_EVEN` of the one before.
_STEADY_BEATS, _EVEN, _EVEN_SHARE, _LIKELY_BEAT = 15, 0.12, 0.75, 0.6
_FASTEST_RR_S, _SLOWEST_RR_S = 0.4, 2.0
_LONGEST_PAUSE_S = 10.0
_SILENT = 0.04  # of the usual QRS's slope
# In median power. Hum that is any weaker may lie on top of VF, which must stay `noise`.
_HUM_OVER_THE_REST = 30.0


def find_unreadable(cleaned: Cleaned, qrs_scale: QrsScale, found: Detection) -> tuple[Span, ...]:
    """Spans in seconds with a fault, or with no beats that can be believed. Source: our own."""
    faulty = mask_of(cleaned.faults, FRAME_HZ, len(found.noise))
    noisy = _noisy(found.noise * ~_steady(found)) & ~faulty
    noisy |= _unproven(noisy, faulty, found.times_s, _sure_beats(cleaned.signal, found))
    noisy |= _beatless(noisy | faulty, found.times_s)
    usual = float(np.median(qrs_scale.usual))
    spans = [*cleaned.faults]
    for start_s, end_s in (runs(noisy) / FRAME_HZ).tolist():
        spans.append(Span(start_s, end_s, _cause(cleaned, qrs_scale, usual, start_s, end_s)))
    return _tidy(spans, len(cleaned.signal) / FS)


def _steady(found: Detection) -> Bools:
    """The frames of a long, even run of likely beats, which no amount of noise explains away."""
    steady = np.zeros(len(found.noise), bool)
    if len(found.times_s) > _STEADY_BEATS:
        rr = np.diff(found.times_s)
        even = np.abs(np.diff(np.log(rr))) < _EVEN
        good = running_mean(even & (rr[1:] > _FASTEST_RR_S), _STEADY_BEATS) > _EVEN_SHARE
        good &= running_mean(found.confidence[1:-1], _STEADY_BEATS) > _LIKELY_BEAT
        good = long_runs(good & (np.maximum(rr[1:], rr[:-1]) < _SLOWEST_RR_S), _STEADY_BEATS / 2)
        for first, end in runs(good):
            steady[slice(*(found.times_s[[first, end + 1]] * FRAME_HZ).astype(int))] = True
    return steady


def _noisy(probability: Floats) -> Bools:
    smooth = running_mean(probability, round(FRAME_HZ / 2))
    noisy = long_runs(smooth > _NOISE_LASTS, min(_SHORTEST_NOISE_S * FRAME_HZ, len(probability)))
    for first, end in runs(noisy):
        noisy[first:end] = smooth[first:end].max() > _NOISE_STARTS
    return noisy


def _sure_beats(signal: Floats, found: Detection) -> Bools:
    """The detector is less sure of shapes that it never met, such as paced beats. Those repeat."""
    sure = found.confidence > _SURE_BEAT
    if sure.all():
        return sure
    quiet = found.noise.take((found.times_s * FRAME_HZ).astype(int), mode="clip") < _QUIET
    repeats = cycle_mismatch(signal, found.times_s) < _SAME_CYCLE
    return sure | (quiet & repeats & (found.confidence > _LIKELY_BEAT))


def _unproven(noisy: Bools, faulty: Bools, times_s: Floats, sure_beats: Bools) -> Bools:
    """Stretches whose beats are so few or so doubtful that noise may have made them."""
    swamped, unproven = np.zeros((2, len(noisy)), bool)
    if noisy.any():
        width = round(_SURROUNDINGS_S * FRAME_HZ)
        swamped = running_mean(noisy - _MOSTLY_NOISE * ~faulty, width) > 0
    edges = runs(~noisy & ~faulty)
    beats = np.searchsorted(times_s, edges / FRAME_HZ)
    for (first, end), (first_beat, end_beat) in zip(edges, beats, strict=True):
        sure = sure_beats[first_beat:end_beat]
        needed = _SURE_SHARE * len(sure)
        if swamped[first:end].any():
            needed = max(_PROOF_BEATS, _SURE_SHARE_IN_NOISE * len(sure))
        elif noisy[max(first - 1, 0)] or noisy[min(end, len(noisy) - 1)]:
            needed = max(needed, 1)
        unproven[first:end] = sure.sum() < needed
    return unproven


def _beatless(unreadable: Bools, times_s: Floats) -> Bools:
    """One lead cannot tell a heart that stops this long from an electrode that has come off."""
    empty = ~unreadable
    beats = (times_s * FRAME_HZ).astype(int)
    empty[(beats[:, None] + np.arange(-6, 12)).clip(0, len(empty) - 1)] = False
    return long_runs(empty, min(_LONGEST_PAUSE_S * FRAME_HZ, len(empty)))


def _cause(
    cleaned: Cleaned, qrs_scale: QrsScale, usual: float, start_s: float, end_s: float
) -> str:
    def part(values: Floats, rate: float) -> Floats:
        return values[int(start_s * rate) : int(end_s * rate) + 1]

    hum, rest = part(cleaned.hum_power, FS / BLOCK), part(cleaned.signal, FS)[::STRIDE]
    if len(hum) and np.median(hum) > _HUM_OVER_THE_REST * np.median(rest.astype(float) ** 2):
        return "hum"
    return (
        "flat"
        if np.quantile(part(qrs_scale.steepest, BLOCK_HZ), 0.9) <= _SILENT * usual
        else "noise"
    )


def _tidy(spans: Sequence[Span], duration_s: float) -> tuple[Span, ...]:
    """In order, within the lead, and with no overlap."""
    tidy: list[Span] = []
    for span in sorted(spans):
        start_s = max(span.start_s, tidy[-1].end_s if tidy else 0.0)
        end_s = min(span.end_s, duration_s)
        if end_s > start_s or (end_s == start_s and span.duration_s == 0):
            tidy.append(Span(start_s, end_s, span.label or "gap"))
    return tuple(tidy)
