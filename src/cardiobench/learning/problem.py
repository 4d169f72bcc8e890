"""What a training algorithm is given, and what it gives back."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from cardiobench.core.arrays import Floats


class Curvature(Protocol):
    """JᵀJ, where J is the Jacobian of the residuals."""

    def solve(self, right: Floats, shift: float) -> Floats:
        """(JᵀJ + shift I)⁻¹ right. May raise `LinAlgError` if the shift is too small."""

    def effective_parameters(self, shift: float) -> float:
        """The sum of λ / (λ + shift) over the eigenvalues of JᵀJ."""


class Problem(Protocol):
    """The mean of `residual_count` squared residuals, as a function of the weights."""

    @property
    def residual_count(self) -> int: ...

    def loss(self, weights: Floats) -> float: ...

    def loss_and_gradient(self, weights: Floats) -> tuple[float, Floats]: ...

    def curvature(self, weights: Floats, tolerance: float = 0.0) -> Curvature:
        """May be the last one again, if the weights have since moved by under this share."""


@dataclass(frozen=True)
class Epoch:
    """The state after an epoch. `gradient` is that of what the algorithm minimises."""

    weights: Floats
    loss: float
    gradient: Floats
    state: Mapping[str, float] = field(default_factory=dict)


# The first epoch yielded is the start. An algorithm that cannot go on returns its reason.
Epochs = Generator[Epoch, None, str]


@dataclass(frozen=True)
class Trainer:
    """`epoch_cost` is roughly an epoch's time, in epochs of gradient descent."""

    epochs: Callable[[Problem, Floats], Epochs]
    min_gradient: float
    stops_on_validation: bool = True
    epoch_cost: int = 1


def trainer(
    min_gradient: float, stops_on_validation: bool = True, epoch_cost: int = 1
) -> Callable[[Callable[[Problem, Floats], Epochs]], Trainer]:
    """Declare a generator as a training algorithm, with its stopping rules."""
    return lambda epochs: Trainer(epochs, min_gradient, stops_on_validation, epoch_cost)
