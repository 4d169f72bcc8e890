"""The small convolutional network that both the detector and the delineator run.

It reads a lead in frames, 25 a second. A dense layer sees 160 ms of signal around each frame,
and residual layers with three dilated taps then bring in the frames around it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cardiobench.core.arrays import Floats
from cardiobench.core.compiling import compiled
from cardiobench.core.conventions import FS

STRIDE = 10
WINDOW = 40
FRAME_HZ = FS / STRIDE
_CHUNK = 1024  # frames at a time, so that the work stays in the processor's cache


@dataclass(frozen=True)
class FrameNetwork:
    """Each matrix has its biases as the last column. Activations are (channel, frame)."""

    first: Floats
    hidden: tuple[Floats, ...]
    last: Floats
    dilations: tuple[int, ...]

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        dilations = tuple(arrays["dilations"].tolist())
        return cls(arrays["first"], tuple(arrays["hidden"]), arrays["last"], dilations)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {name: np.asarray(value) for name, value in vars(self).items()}

    @property
    def reach(self) -> int:
        """How many frames on each side an output depends on."""
        return sum(self.dilations)

    def forward(self, inputs: Floats) -> Floats:
        """Outputs for all but `reach` frames at each end."""
        state = self.first @ inputs
        _compress(state)
        for weights, dilation in zip(self.hidden, self.dilations, strict=True):
            update = weights @ _rectified_taps(state, dilation, 3)
            _add_middle(update, state, dilation)
            state = update
        return self.last @ _rectified_taps(state, 0, 1)

    def run(
        self,
        inputs: Callable[[int, int], Floats],
        first: int,
        end: int,
        on_progress: Callable[[float], None] | None = None,
        chunk: int = _CHUNK,
    ) -> Floats:
        """Outputs for the frames from `first` up to `end`, given the `inputs` of any such range.

        Chunks overlap by the network's reach, so their size does not change the result.
        """
        outputs = np.empty((len(self.last), end - first), np.float32)
        for low in range(first, end, chunk):
            high = min(low + chunk, end)
            found = self.forward(inputs(low - self.reach, high + self.reach))
            outputs[:, low - first : high - first] = found
            if on_progress:
                on_progress((high - first) / (end - first))
        return outputs


def frame_count(signal: Floats) -> int:
    return -(-len(signal) // STRIDE)


def sigmoid(logits: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


@compiled(fastmath=True)
def frame_inputs(signal: Floats, gains: Floats, first: int, end: int, spare_rows: int) -> Floats:
    """The scaled window of each frame, then `spare_rows` rows of zeros, then one of ones.

    Beyond its ends, the signal keeps its end values.
    """
    count = end - first
    shifts = WINDOW // STRIDE
    phases = np.empty((STRIDE, count + shifts), np.float32)
    for frame in range(count + shifts):
        start = (first + frame) * STRIDE - WINDOW // 2
        for phase in range(STRIDE):
            phases[phase, frame] = signal[min(max(start + phase, 0), len(signal) - 1)]
    scale = np.empty(count, np.float32)
    for frame in range(count):
        scale[frame] = gains[min(max(first + frame, 0), len(gains) - 1)]
    inputs = np.empty((WINDOW + spare_rows + 1, count), np.float32)
    for row in range(WINDOW + spare_rows + 1):
        target = inputs[row]
        if row < WINDOW:
            source = phases[row % STRIDE, row // STRIDE :]
            for frame in range(count):
                target[frame] = source[frame] * scale[frame]
        else:
            for frame in range(count):
                target[frame] = row == WINDOW + spare_rows
    return inputs


@compiled(fastmath=True, error_model="numpy")
def _compress(state: Floats) -> None:
    """A signed square root with a linear middle, so a huge artefact cannot drown its neighbours."""
    one = np.float32(1)
    for channel in range(len(state)):
        row = state[channel]
        for frame in range(len(row)):
            row[frame] /= np.sqrt(one + abs(row[frame]))


@compiled(fastmath=True)
def _rectified_taps(state: Floats, dilation: int, count: int) -> Floats:
    channels = len(state)
    frames = state.shape[1] - (count - 1) * dilation
    taps = np.empty((count * channels + 1, frames), np.float32)
    for row in range(count * channels):
        source, target = state[row % channels, row // channels * dilation :], taps[row]
        for frame in range(frames):
            target[frame] = max(source[frame], np.float32(0))
    for frame in range(frames):
        taps[count * channels, frame] = 1
    return taps


@compiled(fastmath=True)
def _add_middle(update: Floats, state: Floats, dilation: int) -> None:
    for channel in range(len(update)):
        source, target = state[channel, dilation:], update[channel]
        for frame in range(len(target)):
            target[frame] += source[frame]
