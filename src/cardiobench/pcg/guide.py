"""Tells the decoder where an ECG expects S1."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cardiobench.core.arrays import Bools, Floats
from cardiobench.models.sound_network import DIASTOLE, NO_HEART, S1, S2, SYSTOLE
from cardiobench.pcg.bands import FRAME_FS

# From the QRS peak to the start of S1, with room for the delays of two different front ends.
_LAGS_S = np.arange(-0.1, 0.15, 0.01)
_SOUND_FRAMES = 5
_JITTER_S = 0.02
_REWARD, _PENALTY = 6.0, -6.0
_LEAST_BEATS = 3
# How much likelier S1 is after a true beat than at any time, as a share of its usual peak.
_FULL_AGREEMENT = 0.6
_LEAST_TRUST = 0.4
_SWAPPED = [S2, DIASTOLE, S1, SYSTOLE, NO_HEART]
_SWAPPED_SHARE = 0.47
_MOST_UNEVEN, _EVEN_FRAMES = 0.15, 16 * FRAME_FS
_EVEN_RR_S, _RATE_BEATS = (0.42, 0.55), 9


@dataclass(frozen=True)
class Guidance:
    """For each frame, the network's corrected probabilities, and a prior on S1 from the ECG.

    `s1_bonus` is the log-odds that S1 starts at a frame. It is bounded, so clear sounds
    overrule a missed or false QRS.
    """

    probabilities: Floats
    s1_bonus: Floats


def guide(probabilities: Floats, heard: Bools, beats_s: Floats, readable: Bools) -> Guidance | None:
    """None if the sounds do not keep step with the beats, which are in seconds from frame 0.

    `readable` is the ECG's, by frame. Source: our own.
    """
    starts_s = np.arange(len(probabilities)) / FRAME_FS
    audible = beats_s[np.interp(beats_s, starts_s, heard, left=0, right=0) > 0.5]
    if len(audible) < _LEAST_BEATS:
        return None
    probabilities = _unsure_when_even(probabilities, audible, readable)
    s1 = _ahead(probabilities[:, S1])
    agreement = np.interp(audible[:, None] + _LAGS_S, starts_s, s1).mean(axis=0)
    lift = (agreement.max() - s1[heard].mean()) / max(np.percentile(s1[heard], 95), 0.3)
    trust = min(lift / _FULL_AGREEMENT, 1)
    if trust < _LEAST_TRUST:
        return None
    expected = beats_s + _LAGS_S[agreement.argmax()]
    bonus = _REWARD - (_distances(starts_s, expected) / _JITTER_S) ** 2 / 2
    return Guidance(probabilities, np.where(readable, trust * bonus.clip(_PENALTY), 0))


def _unsure_when_even(probabilities: Floats, beats_s: Floats, readable: Bools) -> Floats:
    """Where systole is about as long as diastole, leave it to the ECG to tell S1 from S2.

    Elsewhere the network knows, and beats that fall on S2 are T waves.
    """
    resting = (
        probabilities[:, S2]
        + probabilities[:, DIASTOLE]
        - probabilities[:, S1]
        - probabilities[:, SYSTOLE]
    )
    even = ndimage.uniform_filter1d(resting, _EVEN_FRAMES) < _MOST_UNEVEN
    # A network in doubt calls both gaps diastole, so the heart rate is asked as well.
    rr_s = ndimage.median_filter(np.diff(beats_s), _RATE_BEATS, mode="mirror")
    rr_s = np.interp(np.arange(len(even)) / FRAME_FS, beats_s[1:], rr_s)
    even |= (rr_s > _EVEN_RR_S[0]) & (rr_s < _EVEN_RR_S[1])
    either = (1 - _SWAPPED_SHARE) * probabilities + _SWAPPED_SHARE * probabilities[:, _SWAPPED]
    return np.where((even & readable)[:, None], either, probabilities)


def _ahead(probability: Floats) -> Floats:
    """The mean over a sound's length from each frame on."""
    return np.convolve(probability, np.ones(_SOUND_FRAMES) / _SOUND_FRAMES)[_SOUND_FRAMES - 1 :]


def _distances(times_s: Floats, marks_s: Floats) -> Floats:
    after = np.searchsorted(marks_s, times_s).clip(1, len(marks_s) - 1)
    return np.minimum(np.abs(times_s - marks_s[after - 1]), np.abs(times_s - marks_s[after]))
