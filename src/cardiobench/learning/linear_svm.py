"""The linear SVM, solved exactly by an interior-point method (Ferris & Munson 2002).

LIBSVM solves the same problem. But with this kernel, a large C and classes that overlap, it takes
millions of steps, where this takes about fifteen.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from cardiobench.core.arrays import Floats, Ints

_MOST_STEPS = 60
_RELATIVE_GAP = 1e-7
_STEP_SHARE = 0.995  # of the way to the nearest bound


class LinearSvms:
    """For each cost, a machine for every pair of classes. These vote, as they do in LIBSVM."""

    def __init__(self, rows: Floats, classes: Ints, costs: Sequence[float]) -> None:
        self._pairs = np.array(list(combinations(np.unique(classes), 2)))
        planes = []
        for first, second in self._pairs:
            signs = 1.0 * (classes == first) - (classes == second)
            planes.append(fit_planes(rows[signs != 0], signs[signs != 0], costs))
        self._planes = np.stack(planes, axis=2)

    def predict(self, rows: Floats) -> Ints:
        """A row of classes for each cost."""
        return count_votes(rows @ self._planes[:, :-1] + self._planes[:, -1:], self._pairs)


def count_votes(scores: Floats, pairs: Ints) -> Ints:
    """The last axis has a score for each pair of classes, positive for the first of the two."""
    winners = np.where(scores > 0, pairs[:, 0], pairs[:, 1])
    return (winners[..., None] == np.arange(pairs.max() + 1)).sum(axis=-2).argmax(axis=-1)


def fit_planes(rows: Floats, signs: Floats, costs: Sequence[float]) -> Floats:
    """For each cost C, the weights and then the bias that minimise ½|w|² + C Σ hinge loss."""
    signed = signs[:, None] * np.column_stack([rows, np.ones(len(rows))])
    cost = np.array(costs)[:, None]
    planes = np.zeros((len(cost), signed.shape[1]))
    # The multipliers, their room below C, and the partners of both: excess margins and losses.
    state = np.ones((4, len(cost), len(rows)))
    state[:2] = cost / 2
    for _ in range(_MOST_STEPS):
        gaps = (state[:2] * state[2:]).sum(axis=(0, 2))
        sizes = 1 + np.square(planes[:, :-1]).sum(axis=1) / 2 + (cost * state[3]).sum(axis=1)
        if not (going := gaps > _RELATIVE_GAP * sizes).any():
            break
        planes[going], state[:, going] = _step(signed, planes[going], state[:, going])
    return planes


def _step(signed: Floats, planes: Floats, state: Floats) -> tuple[Floats, Floats]:
    """Mehrotra's predictor and corrector, from one small system in the weights."""
    multipliers, room, excess, losses = state
    penalised = np.arange(planes.shape[1]) < planes.shape[1] - 1
    weights = 1 / (excess / multipliers + losses / room)
    normal = (signed.T * weights[:, None]) @ signed + np.diag(penalised + 1e-12)
    shortfall = 1 + excess - losses - planes @ signed.T

    def direction(wanted: Floats) -> tuple[Floats, Floats, Floats]:
        """That changes each pair's product by `wanted`, and how far it stays within the bounds."""
        pull = wanted[0] / multipliers - wanted[1] / room + shortfall
        right = (pull * weights + multipliers) @ signed - penalised * planes
        turn = np.linalg.solve(normal, right[..., None])[..., 0]
        change = np.empty_like(state)
        change[0] = (pull - turn @ signed.T) * weights
        change[1] = -change[0]
        change[2:] = (wanted - state[2:] * change[:2]) / state[:2]
        return turn, change, 1 / np.maximum(-(change / state).min(axis=(0, 2)), 1)[:, None]

    products = state[:2] * state[2:]
    _, change, reach = direction(-products)
    ahead, mean = state + reach * change, products.mean(axis=(0, 2))
    centre = mean * ((ahead[:2] * ahead[2:]).mean(axis=(0, 2)) / mean) ** 3
    turn, change, reach = direction(centre[:, None] - products - change[:2] * change[2:])
    return planes + _STEP_SHARE * reach * turn, state + _STEP_SHARE * reach * change
