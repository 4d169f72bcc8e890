"""A small dilated convolutional network that names the phase of the heart cycle in each frame."""

from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.models.dense import softmax

STATES = ("S1", "systole", "S2", "diastole", "no heart")
S1, SYSTOLE, S2, DIASTOLE, NO_HEART = range(len(STATES))
UNLABELLED = -1
DILATIONS = (1, 2, 4, 8, 16, 32, 48, 12, 3)


@dataclass(frozen=True)
class SoundNetwork:
    """Residual blocks: three taps, a ReLU, then a mix."""

    weights: dict[str, Floats]

    def probabilities(self, features: Floats) -> Floats:
        """Frames by `STATES`, for one recording's frames by features."""
        hidden = _convolve(features, self.weights["stem"], 1)
        for block, dilation in enumerate(DILATIONS):
            active = _convolve(hidden, self.weights[f"taps{block}"], dilation)
            active += self.weights[f"bias{block}"]
            hidden += np.maximum(active, 0, out=active) @ self.weights[f"mix{block}"]
        return softmax(hidden @ self.weights["head"] + self.weights["head_bias"])


def _convolve(values: Floats, taps: Floats, dilation: int) -> Floats:
    result = values @ taps[1]
    result[dilation:] += values[:-dilation] @ taps[0]
    result[:-dilation] += values[dilation:] @ taps[2]
    return result
