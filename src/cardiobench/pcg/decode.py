"""A hidden semi-Markov model that turns the network's frames into whole heart cycles."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.compiling import compiled
from cardiobench.models.sound_network import DIASTOLE, NO_HEART, SYSTOLE
from cardiobench.pcg.bands import FRAME_FS

# By state, in frames. A longer diastole is made of several.
_SHORTEST = np.array([3, 2, 3, 2])
_LONGEST = np.array([11, 26, 9, 90])
_USUAL = np.array([6.5, 10.0, 5.0, 22.0])
# Spreads are of the log duration: between people, then the least within one person.
_SD_BETWEEN_PEOPLE = np.array([0.2, 0.3, 0.2, 0.6])
_LEAST_SD_WITHIN_PERSON = np.array([0.15, 0.08, 0.15, 0.08])
_TAIL_DEGREES = 4
_NEIGHBOUR_CYCLES = 11
# Neighbouring frames share their evidence, so each counts for less than one.
_FRAME_WEIGHT = 0.5
_PROBABILITY_FLOOR = 1e-3


@dataclass(frozen=True)
class Segments:
    """States that tile the frames. `edges` has one more entry than `states`."""

    states: Ints
    edges: Ints

    @property
    def lengths(self) -> Ints:
        return np.diff(self.edges)


def decode(probabilities: Floats, s1_bonus: Floats | None = None) -> Segments:
    """The likeliest cycles, in 20 ms frames. `s1_bonus` is the log-odds that S1 starts at each.

    Source: as in Springer et al. (2016), the states go S1, systole, S2, diastole, each with a
    duration. Ours follow the neighbouring cycles instead of one rate for the recording, and have
    heavy tails, so that an early beat or a pause costs little.
    """
    either_way = probabilities[:, :NO_HEART] + probabilities[:, NO_HEART:] / NO_HEART
    evidence = np.zeros((NO_HEART, len(probabilities) + 1))
    np.cumsum(
        _FRAME_WEIGHT * np.log(either_way.T + _PROBABILITY_FLOOR), axis=1, out=evidence[:, 1:]
    )
    bonus = np.zeros(len(probabilities)) if s1_bonus is None else s1_bonus
    seconds = len(probabilities) // FRAME_FS + 1
    usual, spread = np.tile(_USUAL, (seconds, 1)), np.tile(_SD_BETWEEN_PEOPLE, (seconds, 1))
    rough = _best_path(evidence, bonus, usual, spread)
    for state in (SYSTOLE, DIASTOLE):
        whole = np.flatnonzero(rough.states[1:-1] == state) + 1
        if len(whole) < 3:
            return rough
        logs = np.log(rough.lengths[whole])
        middle = ndimage.median_filter(logs, _NEIGHBOUR_CYCLES, mode="mirror")
        scatter = ndimage.median_filter(
            np.abs(logs - middle), 2 * _NEIGHBOUR_CYCLES + 1, mode="mirror"
        )
        at = np.arange(seconds) + 0.5, rough.edges[whole + 1] / FRAME_FS
        usual[:, state] = np.exp(np.interp(*at, middle))
        spread[:, state] = np.hypot(1.5 * np.interp(*at, scatter), _LEAST_SD_WITHIN_PERSON[state])
    return _best_path(evidence, bonus, usual, spread)


def _best_path(evidence: Floats, bonus: Floats, usual: Floats, spread: Floats) -> Segments:
    lengths = np.arange(_LONGEST.max() + 1).clip(1)
    misfit = (np.log(lengths) - np.log(usual)[..., None]) / spread[..., None]
    fit = -(_TAIL_DEGREES + 1) / 2 * np.log1p(misfit**2 / _TAIL_DEGREES)
    states, starts = _viterbi(evidence, bonus, fit, _SHORTEST, _LONGEST)
    states, starts = states[::-1], starts[::-1]
    new = np.diff(states, prepend=-1) != 0
    return Segments(states[new], np.append(starts[new], len(bonus)))


@compiled()
def _viterbi(
    evidence: Floats, bonus: Floats, fit: Floats, shortest: Ints, longest: Ints
) -> tuple[Ints, Ints]:
    """States and their starts, last first. `fit` is by second, state and length."""
    frames = len(bonus)
    # The best score with which a state can start at a frame, less its evidence up to there.
    entry = np.zeros((4, frames + 1))
    length_of = np.zeros((4, frames + 1), np.int64)
    prolonged = np.zeros(frames + 1, np.bool_)
    ended = np.zeros(4)
    for end in range(1, frames + 1):
        for state in range(4):
            costs = fit[end // FRAME_FS, state]
            best, best_length = -np.inf, 1
            least = 1 if end == frames else min(shortest[state], end)
            for length in range(least, min(longest[state], end) + 1):
                score = entry[state, end - length] + costs[length]
                if length == end or end == frames:
                    # The recording cuts this state, so it may truly be any longer.
                    cost = costs[length]
                    for longer in range(length + 1, longest[state] + 1):
                        cost = max(cost, costs[longer])
                    score = entry[state, end - length] + cost
                if score > best:
                    best, best_length = score, length
            ended[state] = best + evidence[state, end]
            length_of[state, end] = best_length
        if end < frames:
            prolonged[end] = ended[DIASTOLE] - 4 > ended[DIASTOLE - 1]
            entry[0, end] = ended[DIASTOLE] + bonus[end]
            entry[1, end], entry[2, end] = ended[0], ended[1]
            entry[3, end] = ended[DIASTOLE] - 4 if prolonged[end] else ended[2]
            for state in range(4):
                entry[state, end] -= evidence[state, end]
    states, starts = np.zeros(frames, np.int64), np.zeros(frames, np.int64)
    state, end, count = 0, frames, 0
    for other in range(1, 4):
        if ended[other] > ended[state]:
            state = other
    while end > 0:
        end -= length_of[state, end]
        states[count], starts[count] = state, end
        count += 1
        if not (state == DIASTOLE and prolonged[end]):
            state = (state + 3) % 4
    return states[:count], starts[:count]
