"""Rejects what looks like VF for a few seconds at a time: noise in its band, and steady tones."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cardiobench.core.arrays import Floats
from cardiobench.models.vf_network import FS, HOP, LOOKALIKE, STEP_S, VENTRICULAR

Steps = tuple[int, int]
# Proof is regularity plus a part of the network's vote. Noise that scores well on one scores badly
# on the other, and exceeds `_PROOF` by `_BY_CHANCE` over the root of its length in seconds.
_VOTE_WEIGHT = 0.25
_PROOF, _BY_CHANCE = 0.55, 0.35
_WINDOW, _MOST_WINDOWS = 128, 2000
_PERIODS = slice(round(0.08 * FS), round(0.48 * FS))
_ESTABLISHED_S, _TRUSTED_S = 15.0, 300.0
_TONE_PURITY = 0.97


def without_lookalikes(
    stretches: list[Steps], probabilities: Floats, normalised: Floats
) -> list[Steps]:
    """The stretches, in steps of `STEP_S` seconds, that prove themselves or follow one that did.

    Source: our own rule. Only a proof of 15 s vouches for the five minutes after it.
    """
    kept, trusted_until = [], -1.0
    for first, end in stretches:
        signal, seconds = normalised[first * HOP : end * HOP], (end - first) * STEP_S
        if len(signal) < _WINDOW or _is_tone(signal):
            continue
        # VF is at its most regular early on, before any chest compressions hide it.
        onset = min(end, first + round(_ESTABLISHED_S / STEP_S))
        proven = any(_is_proven(probabilities[first:stop], signal) for stop in (onset, end))
        if proven or first < trusted_until:
            kept.append((first, end))
        if proven and seconds >= _ESTABLISHED_S:
            trusted_until = end + _TRUSTED_S / STEP_S
    return kept


def _is_proven(probabilities: Floats, normalised: Floats) -> bool:
    """Judges as much of the signal as `probabilities` covers."""
    ventricular, lookalike = probabilities[:, [VENTRICULAR, LOOKALIKE]].sum(axis=0)
    vote = ventricular / (ventricular + lookalike)
    proof = _regularity(normalised[: len(probabilities) * HOP]) + _VOTE_WEIGHT * vote
    return bool(proof > _PROOF + _BY_CHANCE / (len(probabilities) * STEP_S) ** 0.5)


def _regularity(normalised: Floats) -> float:
    """The autocorrelation's peak in the most regular fifth: even disordered VF has such spells."""
    step = max(_WINDOW // 4, len(normalised) // _MOST_WINDOWS)
    rows = sliding_window_view(normalised, _WINDOW)[::step] * np.hanning(_WINDOW) ** 0.5
    products = np.fft.irfft(np.abs(np.fft.rfft(rows, 2 * _WINDOW)) ** 2)
    peaks = peaks_of(products[:, _PERIODS] / (products[:, :1] + 1e-12))
    return float(np.quantile(peaks.max(axis=1), 0.8))


def peaks_of(rows: Floats) -> Floats:
    """Each row in its own unit, without its ends, and with zero for all but its local maxima."""
    middle = rows[:, 1:-1]
    return np.where((middle > rows[:, :-2]) & (middle >= rows[:, 2:]), middle, 0)


def _is_tone(normalised: Floats) -> bool:
    """Whether nearly all power above the hiss lies in one steady line, as no heart's does."""
    length = min(len(normalised), round(8 * FS))
    if length < 4 * FS:
        return False
    rows = normalised[: len(normalised) // length * length].reshape(-1, length)
    power = np.abs(np.fft.rfft(rows * np.hanning(length))) ** 2
    power -= np.median(power, axis=1, keepdims=True) / np.log(2)
    line = power[:, :-2] + power[:, 1:-1] + power[:, 2:]
    return bool(np.median(line.max(axis=1) - _TONE_PURITY * power.sum(axis=1)) > 0)
