"""Trains the heart-sound network on augmented six-second crops."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.sound_network import STATES
from cardiobench.models.store import StoredModel
from cardiobench.pcg.bands import BANDS
from cardiobench.training.loop import Batch, cross_entropy, fit
from cardiobench.training.networks.sound import KerasSoundNetwork
from cardiobench.training.sounds.augment import CROP_FRAMES, Batches
from cardiobench.training.sounds.examples import (
    heart_example,
    negative_example,
    simulated_hearts,
    simulated_negatives,
)

STEPS = 2700
_BATCH = 6
_SIMULATED_NEGATIVES, _REAL_ECGS = 200, 40


def train_network(records: Sequence[LabelledRecord], seed: int, steps: int = STEPS) -> StoredModel:
    """Learn from the records' annotated PCGs and from simulations.

    Some of their ECGs stand for what is no heart sound, since a WAV file may hold either.
    """
    random = np.random.default_rng(seed)
    hearts = [
        heart_example(record.read_pcg(), marks.sounds, marks.unreadable)
        for record in records
        if (marks := record.reference).sounds
    ]
    hearts += simulated_hearts(len(hearts) // 3, random)
    ecgs = islice((ecg for record in records for ecg in record.read_leads().values()), _REAL_ECGS)
    negatives = [*map(negative_example, ecgs), *simulated_negatives(_SIMULATED_NEGATIVES, random)]
    batches = Batches(hearts, negatives, random)
    network = KerasSoundNetwork(random, CROP_FRAMES, BANDS)

    def draw() -> Batch:
        features, states = (part.swapaxes(0, 1) for part in batches.draw(_BATCH))
        shares = states[..., None] == np.arange(len(STATES))
        return features.astype(np.float32), shares.astype(np.float32)

    fit(network.model, cross_entropy, draw, steps, "Heart-sound network")
    return StoredModel.of("sounds", network.export().weights)
