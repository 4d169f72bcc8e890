"""Algorithms that take damped Gauss-Newton steps."""

from contextlib import suppress

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.learning.problem import Curvature, Epoch, Epochs, Problem, trainer

MAX_MU = 1e10
# trainbr creeps toward its minimum for hundreds of epochs. It builds JᵀJ again only once the
# weights have moved by this share of their length. The gradient is always exact.
CURVATURE_TOLERANCE = 0.005
_MIN_MU = 1e-20
_MU_LIMIT = "mu passed its maximum"


@trainer(min_gradient=1e-7, epoch_cost=16)
def trainlm(problem: Problem, weights: Floats) -> Epochs:
    """Levenberg-Marquardt (Hagan & Menhaj 1994)."""
    mu = 1e-3
    while mu <= MAX_MU:
        here = Epoch(weights, *problem.loss_and_gradient(weights), {"mu": mu})
        yield here
        weights, mu = _damped_step(problem, here, problem.curvature(weights), mu, 0.0, 1.0)
    return _MU_LIMIT


@trainer(min_gradient=1e-7, stops_on_validation=False, epoch_cost=16)
def trainbr(problem: Problem, weights: Floats) -> Epochs:
    """Bayesian regularisation (Foresee & Hagan 1997): minimises beta Σe² + alpha Σw².

    The paper starts from alpha = 0, which leaves no degrees of freedom for the noise when there
    are more weights than residuals. Here alpha starts at mu.
    """
    count, mu = problem.residual_count, 0.005
    alpha, beta, gamma = mu, 1.0, float(len(weights))
    started = False
    while mu <= MAX_MU:
        loss, gradient = problem.loss_and_gradient(weights)
        curvature = problem.curvature(weights, CURVATURE_TOLERANCE)
        if started:
            gamma = curvature.effective_parameters(alpha / beta)
            if not (loss > 0 and 0 < gamma < count and weights @ weights > 0):
                return "no noise or no weight was left to estimate"
            alpha = gamma / (2 * float(weights @ weights))
            beta = (count - gamma) / (2 * count * loss)
        state = {"mu": mu, "effective_parameters": gamma, "noise_sd": (2 * beta) ** -0.5}
        here = Epoch(weights, loss, gradient + 2 * alpha / (beta * count) * weights, state)
        yield here
        weights, mu = _damped_step(problem, here, curvature, mu, alpha, beta)
        started = True
    return _MU_LIMIT


def _damped_step(
    problem: Problem, here: Epoch, curvature: Curvature, mu: float, alpha: float, beta: float
) -> tuple[Floats, float]:
    """Raise mu until a step lowers beta Σe² + alpha Σw². Returns the weights and the next mu."""
    count = problem.residual_count

    def objective(weights: Floats, loss: float) -> float:
        return beta * count * loss + alpha * float(weights @ weights)

    to_beat = objective(here.weights, here.loss)
    while mu <= MAX_MU:
        with suppress(np.linalg.LinAlgError):
            step = curvature.solve(here.gradient * (count / 2), (alpha + mu) / beta)
            weights = here.weights - step
            if objective(weights, problem.loss(weights)) < to_beat:
                return weights, max(mu * 0.1, _MIN_MU)
        mu *= 10
    return here.weights, mu
