"""Tells VT from VF and flutter within a stretch of ventricular waveform."""

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.filters import windows
from cardiobench.core.spans import Span
from cardiobench.models.vf_network import FS
from cardiobench.rhythm.vf_artefacts import peaks_of

_LONGEST_PERIOD_S = 60 / 90
# A briefer run that stops by itself is non-sustained VT, however fast.
_SHORTEST_VF_S = 4.0
# Up to each rate per minute, a waveform is VT if its autocorrelation reaches this much.
_VT_LIMITS = ((185, 0.85), (250, 0.95))
# VF starts fast, and slows only as it goes on. So at first, less is asked of a slow waveform.
_ONSET_S, _ONSET_LIMIT = 6.0, (180, 0.55)
_HALF_WINDOW = round(1.25 * FS)
_STEPS_PER_SAMPLE = 4
_SHORTEST_LAG = 6  # samples
_FIRST_PEAK = 0.75  # of the highest, which may lie at a multiple of the period


def name_parts(span: Span, times_s: Floats, normalised: Floats) -> list[Span]:
    """A span in seconds, as VT for as long as it is regular and under 250 bpm, and VF from then on.

    Source: our own rule. As in Clifford et al. (2015), VF takes 4 s: a briefer run between beats
    is VT. VT decays into VF, but VF that turns slow and even has not become VT again.
    """
    before, after = _beats_beside(span, times_s)
    if span.duration_s < _SHORTEST_VF_S:
        if before and after:
            return [Span(span.start_s, span.end_s, "VT")]
        # Noise looks ventricular for a moment now and then, and has no beat on either side.
        if not (before or after) and span.duration_s < len(normalised) / FS / 2:
            return []
    edges = np.linspace(span.start_s, span.end_s, round(span.duration_s) + 1)
    # Each window stays within the span, as the beats beside it would spoil its regularity.
    reach_s = min(_HALF_WINDOW / FS, span.duration_s / 2)
    centres_s = np.minimum(
        np.maximum((edges[:-1] + edges[1:]) / 2, span.start_s + reach_s), span.end_s - reach_s
    )
    blocks = np.array_split(np.rint(centres_s * FS).astype(int), len(centres_s) // 1000 + 1)
    rate_bpm, regularity = np.hstack([_periodicity(normalised, centres) for centres in blocks])
    slow = np.any([(rate_bpm < bpm) & (regularity > least) for bpm, least in _VT_LIMITS], axis=0)
    if before:
        early = edges[1:] - span.start_s <= _ONSET_S
        slow |= early & (rate_bpm < _ONSET_LIMIT[0]) & (regularity > _ONSET_LIMIT[1])
    turn = int(np.cumsum(np.append(0, np.where(slow, 1, -1))).argmax())
    if turn < 2:
        turn = 0
    elif len(slow) - turn < _SHORTEST_VF_S:
        turn = len(slow)
    turn_s = float(edges[turn])
    parts = Span(span.start_s, turn_s, "VT"), Span(turn_s, span.end_s, "VF")
    return [part for part in parts if part.duration_s > 0]


def _beats_beside(span: Span, times_s: Floats) -> tuple[bool, bool]:
    near = np.searchsorted(times_s, [span.start_s - 2, span.start_s, span.end_s, span.end_s + 2])
    return bool(near[1] > near[0]), bool(near[3] > near[2])


def _periodicity(normalised: Floats, centres: Ints) -> Floats:
    """The rate per minute of each window's first clear period, and its autocorrelation there."""
    rows = windows(normalised, centres, _HALF_WINDOW, _HALF_WINDOW).astype(float)
    steps = np.arange(round(_LONGEST_PERIOD_S * FS * _STEPS_PER_SAMPLE))
    power = np.abs(np.fft.rfft(rows, 256)) ** 2
    products = _STEPS_PER_SAMPLE * np.fft.irfft(power, 256 * _STEPS_PER_SAMPLE)[:, steps]
    # Against the energy of the two parts that overlap, so that a swelling wave is still regular.
    energy, lags = np.cumsum(np.pad(rows**2, ((0, 0), (1, 0))), axis=1), steps // _STEPS_PER_SAMPLE
    overlap = np.sqrt(energy[:, -1 - lags] * (energy[:, -1:] - energy[:, lags])) + 1e-12
    peaks = peaks_of(products / overlap) * (lags[1:-1] >= _SHORTEST_LAG)
    first = (peaks >= _FIRST_PEAK * peaks.max(axis=1, keepdims=True)).argmax(axis=1)
    return np.array([60 * FS * _STEPS_PER_SAMPLE / (first + 1), peaks[np.arange(len(rows)), first]])
