"""The size and direction of the QRS along a lead, which make all later steps blind to both."""

from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.compiling import compiled
from cardiobench.core.masks import running_quantile
from cardiobench.models.frame_network import FRAME_HZ, STRIDE, frame_count

BLOCK_FRAMES = 10
BLOCK_HZ = FRAME_HZ / BLOCK_FRAMES
_SUMMED = 5  # samples; differences of such sums peak near 12 Hz, among the QRS's frequencies
_HOLD_BLOCKS = 5
_LOCAL_BLOCKS = 13
_USUAL_STEP = 5
_USUAL_STEPS = 31
# In a pause the gain may rise only so far, or the baseline's ripple would pass for beats.
_FLOOR = 0.2


@dataclass(frozen=True)
class QrsScale:
    """Per block of 0.4 s: the `steepest` slope, and the `usual` QRS's over the minute around.

    `gains`, per frame, bring the nearby QRS to unit size, pointing mostly upwards.
    """

    steepest: Floats
    usual: Floats
    gains: Floats


def measure_scale(signal: Floats) -> QrsScale:
    """The QRS's slope along a prepared lead, in the lead's own unit. Source: our own."""
    whole = len(signal) // _SUMMED
    means = signal[: whole * _SUMMED].reshape(whole, _SUMMED) @ np.full(_SUMMED, 0.2, np.float32)
    steepest = _steepest(means, BLOCK_FRAMES * STRIDE // _SUMMED)
    blocks = len(steepest)
    held = running_quantile(steepest, _HOLD_BLOCKS, 1.0)
    local = running_quantile(held, _LOCAL_BLOCKS, 0.5)
    usual = running_quantile(local[::_USUAL_STEP], _USUAL_STEPS, 0.7).repeat(_USUAL_STEP)[:blocks]
    size = np.maximum(local, np.maximum(_FLOOR * usual, max(1e-6 * steepest.max(), 1e-30)))
    centres = (np.arange(blocks) + 0.5) * BLOCK_FRAMES
    gains = np.interp(np.arange(frame_count(signal)), centres, 1 / size).astype(np.float32)
    gains *= _direction(means, gains)
    return QrsScale(steepest, usual, gains)


@compiled(fastmath=True)
def _steepest(means: Floats, per_block: int) -> Floats:
    steepest = np.zeros(max(1, -(-len(means) // per_block)))
    for block in range(len(steepest)):
        for i in range(max(block * per_block, 1), min((block + 1) * per_block, len(means) - 1)):
            steepest[block] = max(steepest[block], abs(means[i + 1] - means[i - 1]))
    return steepest


@compiled(fastmath=True)
def _direction(means: Floats, gains: Floats) -> int:
    """1 if the sharpest peaks point up, else -1."""
    skew = 0.0
    for i in range(2, len(means) - 2):
        bend = (2 * means[i] - means[i - 2] - means[i + 2]) * gains[i * _SUMMED // STRIDE]
        skew += min(max(bend, -3.0), 3.0) ** 3
    return -1 if skew < 0 else 1
