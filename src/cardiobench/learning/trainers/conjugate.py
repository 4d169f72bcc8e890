"""Conjugate gradient algorithms."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.learning.problem import Epochs, Problem, trainer
from cardiobench.learning.trainers.line_search import NO_STEP, evaluate, wolfe

# (gradient, last gradient, last direction, epochs since steepest descent) -> (direction, restarted)
Rule = Callable[[Floats, Floats, Floats, int], tuple[Floats, bool]]


@trainer(min_gradient=1e-10, epoch_cost=2)
def traincgf(problem: Problem, weights: Floats) -> Epochs:
    """Fletcher & Reeves (1964), restarted after as many epochs as there are weights."""
    return _search(problem, weights, _periodic(lambda new, old: (new @ new) / (old @ old)))


@trainer(min_gradient=1e-10, epoch_cost=2)
def traincgp(problem: Problem, weights: Floats) -> Epochs:
    """Polak & Ribière (1969), restarted likewise."""
    return _search(problem, weights, _periodic(lambda new, old: (new @ (new - old)) / (old @ old)))


@trainer(min_gradient=1e-10, epoch_cost=2)
def traincgb(problem: Problem, weights: Floats) -> Epochs:
    """Beale's three-term directions with Powell's restart tests (Powell 1977)."""
    return _search(problem, weights, PowellBeale())


def _periodic(beta: Callable[[Floats, Floats], Floats]) -> Rule:
    def rule(gradient: Floats, last: Floats, direction: Floats, age: int) -> tuple[Floats, bool]:
        if age % len(gradient) == 0:
            return -gradient, True
        return beta(gradient, last) * direction - gradient, False

    return rule


class PowellBeale:
    """A restart keeps the last direction, and later ones stay conjugate to it."""

    _kept_direction: Floats
    _kept_change: Floats
    _restarted_at = 0

    def __call__(
        self, gradient: Floats, last: Floats, direction: Floats, age: int
    ) -> tuple[Floats, bool]:
        change, square = gradient - last, gradient @ gradient
        if not direction @ change > 0:
            self._restarted_at = -len(gradient)
            return -gradient, True
        two_terms = (gradient @ change) / (direction @ change) * direction - gradient
        orthogonal = abs(gradient @ last) < 0.2 * square
        if age > 1 and orthogonal and age - self._restarted_at < len(gradient):
            gamma = (gradient @ self._kept_change) / (self._kept_direction @ self._kept_change)
            three_terms = two_terms + gamma * self._kept_direction
            if -1.2 * square <= gradient @ three_terms <= -0.8 * square:
                return three_terms, False
        self._kept_direction, self._kept_change, self._restarted_at = direction, change, age
        return two_terms, age > 1


def _search(problem: Problem, weights: Floats, rule: Rule) -> Epochs:
    here = evaluate(problem, weights)
    yield here
    direction, age, restarts = -here.gradient, 0, 0
    # The first trial step assumes the same first-order fall as in the epoch before.
    fall = float(np.linalg.norm(here.gradient)) * min(1.0, float(np.linalg.norm(here.gradient)))
    while True:
        slope = float(here.gradient @ direction)
        there = wolfe(problem, here, direction, fall / -slope) if slope < 0 else None
        if there is None:
            if age == 0:
                return NO_STEP
            direction, age, restarts = -here.gradient, 0, restarts + 1
            continue
        fall, age = float(here.gradient @ (here.weights - there.weights)), age + 1
        yield replace(there, state={"restarts": restarts})
        direction, restarted = rule(there.gradient, here.gradient, direction, age)
        here, restarts = there, restarts + restarted


@trainer(min_gradient=1e-6, epoch_cost=2)
def trainscg(problem: Problem, weights: Floats) -> Epochs:
    """Scaled conjugate gradient (Møller 1993): a damped curvature estimate sets each step."""
    sigma, damping = 5e-5, 5e-7
    here = evaluate(problem, weights)
    direction, moved, steps = -here.gradient, True, 0
    while damping < 1e100:
        yield replace(here, state={"lambda": damping})
        square, descent = float(direction @ direction), -float(direction @ here.gradient)
        if descent == 0:
            return NO_STEP
        if moved:
            nudge = sigma / np.sqrt(square)
            nudged = problem.loss_and_gradient(here.weights + nudge * direction)[1]
            bend = float(direction @ (nudged - here.gradient)) / nudge
        if bend + damping * square <= 0:
            damping = -2 * bend / square
        damped_bend = bend + damping * square
        weights = here.weights + descent / damped_bend * direction
        agreement = 2 * damped_bend * (here.loss - problem.loss(weights)) / descent**2
        if moved := bool(agreement >= 0):
            there, steps = evaluate(problem, weights), steps + 1
            beta = float(there.gradient @ (there.gradient - here.gradient)) / descent
            direction = (beta if steps % len(weights) else 0) * direction - there.gradient
            here = there
        if agreement >= 0.75:
            damping = max(damping / 4, 1e-20)
        elif not agreement >= 0.25:
            damping += damped_bend * (1 - agreement) / square
    return "lambda passed its maximum"
