"""Chooses the beats among the candidates, by their own evidence and by the rhythm around them.

A doubtful candidate that keeps a steady rhythm going is taken, and one that breaks it is not. A
confident one is taken however early it comes, and the less steady the rhythm, the less it counts.
"""

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.compiling import compiled
from cardiobench.core.masks import running_mean, running_quantile

_REFRACTORY_S = 0.19
_RHYTHM_BEATS = 31
_STEADY = 0.12  # an interval within this share of the usual one
# In the units of the evidence, which are log-odds.
_ON_TIME_BONUS, _ON_TIME_SD = 2.5, 0.08
_TOO_SOON_COST, _TOO_SOON_S = 4.0, 0.4


def choose_beats(times_s: Floats, confidence: Floats) -> Bools:
    """Which candidates, in seconds and with their probabilities, are beats. Source: our own."""
    chosen = strongest(times_s, confidence, _REFRACTORY_S) & (confidence > 0.5)
    probability = confidence.astype(float).clip(max=0.9999)
    evidence = np.log(probability / (1 - probability))
    # The second round sees the rhythm that the first one tidied.
    for _ in range(2):
        beats_s = times_s[chosen]
        if len(beats_s) < 5:
            break
        rr = np.diff(beats_s)
        usual = running_quantile(rr, _RHYTHM_BEATS, 0.5)
        steady = running_mean(np.abs(np.log(rr / usual)) < _STEADY, _RHYTHM_BEATS)
        rhythm = (np.interp(times_s, beats_s[1:], values) for values in (usual, steady))
        chosen = _best_path(times_s, evidence, *rhythm)
    return chosen


@compiled()
def strongest(times_s: Floats, confidence: Floats, apart_s: float) -> Bools:
    """Of detections under `apart_s` seconds apart, only the most confident."""
    kept = np.ones(len(times_s), np.bool_)
    last = 0
    for i in range(1, len(times_s)):
        if times_s[i] - times_s[last] >= apart_s:
            last = i
        elif confidence[i] > confidence[last]:
            kept[last], last = False, i
        else:
            kept[i] = False
    return kept


@compiled()
def _best_path(times_s: Floats, evidence: Floats, usual_rr: Floats, steady: Floats) -> Bools:
    """The series of candidates with the largest sum of evidence and of its intervals' scores."""
    best, before = np.zeros(len(times_s)), np.full(len(times_s), -1)
    near, distant_best, distant = 0, 0.0, -1
    for i in range(len(times_s)):
        # A long interval scores nothing, so of all distant candidates only the best matters.
        while times_s[i] - times_s[near] > max(1.6 * usual_rr[i], _TOO_SOON_S):
            if best[near] > distant_best:
                distant_best, distant = best[near], near
            near += 1
        best[i], before[i] = distant_best, distant
        for j in range(near, i):
            rr = times_s[i] - times_s[j]
            if rr < _REFRACTORY_S:
                break
            on_time = np.exp(-0.5 * (np.log(rr / usual_rr[i]) / _ON_TIME_SD) ** 2)
            too_soon = max(0.0, 1 - rr / min(_TOO_SOON_S, 0.6 * usual_rr[i]))
            score = best[j] + _ON_TIME_BONUS * steady[i] * on_time - _TOO_SOON_COST * too_soon
            if score > best[i]:
                best[i], before[i] = score, j
        best[i] += evidence[i]
    chosen = np.zeros(len(times_s), np.bool_)
    last = int(np.argmax(best))
    while last >= 0:
        chosen[last], last = True, before[last]
    return chosen
