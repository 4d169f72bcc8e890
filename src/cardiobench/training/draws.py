"""Random draws that all augmentation and synthetic data share."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from cardiobench.core.arrays import Floats

Item = TypeVar("Item")
_POOL = 1500


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    """A number from `low` to `high`, with each doubling as likely as any other."""
    return float(low * (high / low) ** random.random())


def log_uniform_column(random: np.random.Generator, low: float, high: float, count: int) -> Floats:
    """Likewise, one number for each of `count` rows."""
    return (low * (high / low) ** random.random((count, 1))).astype(np.float32)


def one_of(random: np.random.Generator, items: Sequence[Item]) -> Item:
    return items[int(random.integers(len(items)))]


def pooled(
    random: np.random.Generator, make: Callable[[], Item], count: int, fresh: int, steps: int
) -> Callable[[], list[Item]]:
    """Draws `count` examples and makes `fresh` new ones, as making costs more than learning."""
    pool = [make() for _ in range(min(_POOL, steps))]

    def draw() -> list[Item]:
        for place in random.integers(len(pool), size=fresh):
            pool[place] = make()
        return [pool[place] for place in random.integers(len(pool), size=count)]

    return draw
