"""The delineator's loss: a cross-entropy over each mark's frames, and a Huber loss on shifts."""

from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.conventions import WAVES
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.training.ecg.synthetic import ABSENT

# Batches must have one shape, so each holds this many marks, with room for the longest search.
_MARKS, _FRAMES = 1024, 22
# For each of `WAVES`, in frames: the error beyond which a mark pulls no harder.
_TOLERANCE = np.array([0.4, 0.4, 0.4, 0.25, 0.3, 0.8, 0.5, 0.7], np.float32)
_SHIFT_WEIGHT = np.array([1.5, 0.7, 1.5, 3.0, 3.0, 0.3, 0.7, 1.5], np.float32)
_FAR = 100.0  # frames


def mark_targets(first: Ints, end: Ints, marks: Floats) -> tuple[np.ndarray, ...]:
    """A row for each known mark: its wave, its frames, which of those count, and their distances.

    The arguments are in frames, with a row for each of `WAVES` and a column for each beat.
    """
    known = (end > first) & ((marks == ABSENT) | ((first <= marks) & (marks <= end - 1)))
    beats, waves = (index[:_MARKS] for index in np.nonzero(known.T))
    frames = first[waves, beats, None] + np.arange(_FRAMES)
    searched = frames < end[waves, beats, None]
    distances = np.where(searched, (frames - marks[waves, beats, None]).clip(max=_FAR), _FAR)
    rows = waves[:, None].astype(np.int32), (frames * searched).astype(np.int32), searched
    padding = (0, _MARKS - len(waves)), (0, 0)
    return (
        *(np.pad(part, padding) for part in rows),
        np.pad(distances.astype(np.float32), padding, constant_values=_FAR),
    )


def mark_loss(outputs: Any, waves: Any, frames: Any, searched: Any, distances: Any) -> Any:
    """A score of zero stands for "absent", which competes with the frames that are searched."""
    ops = load_tensorflow().keras.ops
    cells = frames * outputs.shape[-1] + waves
    scores, shifts = (ops.take(ops.ravel(outputs), cells + row) for row in (0, len(WAVES)))
    rivals = ops.pad(ops.where(searched, scores, -1e9), ((0, 0), (0, 1)))
    truth = ops.relu(1 - ops.abs(distances))
    placing = ops.sum(ops.logsumexp(rivals, axis=1)) - ops.sum(truth * scores)
    tolerance = ops.take(_TOLERANCE, waves)
    errors = ops.abs(distances + shifts) / tolerance
    huber = ops.where(errors < 1, errors * errors / 2, errors - 0.5)
    pulls = ops.take(_SHIFT_WEIGHT, waves) * ops.relu(2 - ops.abs(distances)) / 4
    return placing + ops.sum(pulls * tolerance * huber)
