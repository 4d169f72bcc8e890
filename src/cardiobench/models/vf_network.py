"""A small convolutional network that tells a ventricular waveform from beats and from noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.filters import high_pass
from cardiobench.core.masks import long_runs, runs
from cardiobench.models.dense import softmax

# LOOKALIKE is noise in the band of VF. A few seconds of disordered VF cannot be told from it.
CLASSES = BEATS, VENTRICULAR, NO_HEART, LOOKALIKE = range(4)
# Nothing above 27 Hz is seen, so the source's rate, bandwidth and mains hardly matter.
FS = 62.5
# (width, stride, channels) of each layer. Frames are averaged after the first `POOLED_AFTER`.
LAYERS = ((8, 2, 16), (4, 2, 24), (4, 2, 32), (4, 2, 32), (4, 1, 32), (1, 1, 32), (1, 1, 4))
POOLED_AFTER, POOLED_FRAMES = 5, 10
HOP, WINDOW = 16, 242
STEP_S = HOP / FS
_CHUNK_STEPS = 1024
_WORTH_SKIPPING = 60  # steps, as each new stretch has a cost of its own
_DRIFT_HZ = 1.0
_LEVEL_BLOCK = 4
_LEVEL_WEIGHTS = np.hanning(51) / np.hanning(51).sum()


def normalise(signal: Floats) -> Floats:
    """The signal without drift, over its own mean size in the 3 s around: free of any gain."""
    steady = np.zeros(-(-len(signal) // _LEVEL_BLOCK) * _LEVEL_BLOCK, np.float32)
    steady[: len(signal)] = signal
    high_pass(steady, FS, _DRIFT_HZ)
    blocks = steady.reshape(-1, _LEVEL_BLOCK)
    size = np.abs(blocks) @ np.full(_LEVEL_BLOCK, 1 / _LEVEL_BLOCK, np.float32)
    size = np.convolve(size, _LEVEL_WEIGHTS)[len(_LEVEL_WEIGHTS) // 2 :][: len(size)]
    blocks /= (size + 1e-30).astype(np.float32)[:, None]
    return steady[: len(signal)]


def patches(values: Floats, width: int, stride: int) -> Floats:
    """(batch, time, channel) as (batch, frame, width × channel), so that a layer is one product."""
    values = np.ascontiguousarray(values)
    batch, length, channels = values.shape
    shape = batch, (length - width) // stride + 1, width * channels
    size = values.itemsize
    return as_strided(values, shape, (length * channels * size, stride * channels * size, size))


@dataclass(frozen=True)
class VfNetwork:
    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        depth = range(len(LAYERS))
        return cls(
            tuple(arrays[f"weight{i}"] for i in depth), tuple(arrays[f"bias{i}"] for i in depth)
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {f"weight{i}": weight for i, weight in enumerate(self.weights)}
        return arrays | {f"bias{i}": bias for i, bias in enumerate(self.biases)}

    def probabilities(self, normalised: Floats, wanted: Bools | None = None) -> Floats:
        """The probability of each class, for each `STEP_S` of a whole signal.

        Steps that are not `wanted` are taken to hold beats, and cost no time.
        """
        steps = -(-len(normalised) // HOP)
        margin = (WINDOW - HOP) // 2
        padded = np.pad(
            normalised, (margin, margin + steps * HOP - len(normalised)), mode="reflect"
        )
        found = np.tile(np.equal(CLASSES, BEATS).astype(float), (steps, 1))
        skipped = np.zeros(steps, bool) if wanted is None else ~wanted[:steps]
        for first, end in runs(~long_runs(skipped, _WORTH_SKIPPING)):
            for low in range(first, end, _CHUNK_STEPS):
                high = min(low + _CHUNK_STEPS, end)
                scores = self.scores(padded[None, low * HOP : high * HOP + 2 * margin])[0]
                found[low:high] = softmax(scores.astype(float))
        return found

    def scores(self, normalised: Floats) -> Floats:
        """For each row of signal, a score per class and `WINDOW`, every `HOP` samples."""
        values = normalised[:, :, None]
        for depth, (width, stride, channels) in enumerate(LAYERS):
            if depth == POOLED_AFTER:
                count = values.shape[1] - POOLED_FRAMES + 1
                frames = [values[:, i : i + count] for i in range(POOLED_FRAMES)]
                values = sum(frames[1:], frames[0]) / POOLED_FRAMES
            inputs = patches(values, width, stride).reshape(-1, len(self.weights[depth]))
            values = inputs @ self.weights[depth]
            values += self.biases[depth]
            if depth < len(LAYERS) - 1:
                np.maximum(values, 0, out=values)
            values = values.reshape(len(normalised), -1, channels)
        return values
