"""The recipe of the VF model: which examples, and how long to train."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.core.conventions import FS
from cardiobench.core.files import PathLike
from cardiobench.core.recording import Channel
from cardiobench.ecg.prepare import prepare
from cardiobench.io.physionet.arrest_databases import marks_only_vf
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.physionet.strips import Strip, alarm_strips, hand_held_strips
from cardiobench.models.store import StoredModel
from cardiobench.models.vf_network import (
    BEATS,
    CLASSES,
    KIND,
    LOOKALIKE,
    NO_HEART,
    VENTRICULAR,
    VERSION,
)
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.training.draws import log_uniform_column
from cardiobench.training.loop import Batch, cross_entropy, fit
from cardiobench.training.networks.vf import KerasVfNetwork
from cardiobench.training.rhythms import synthetic
from cardiobench.training.rhythms.augment import distort
from cardiobench.training.rhythms.records import Case
from cardiobench.training.rhythms.windows import cut_examples, cut_windows

STEPS = 5000
_BATCH = 64
# Some annotations are wrong, so no example is asked for certainty.
_LABEL_SMOOTHING = 0.002
# The rest of each noise record is kept for counting false alarms.
NOISE_FOR_TRAINING_S = 1200
_NOISE_ROWS = 4000
_ROWS_OF_A_HARD_STRIP = 30
_ALARM_CAUSE_S = 14
_NOBODY = ""
# What to simulate, how many thousand rows of it, and its class.
_SIMULATED = (
    (synthetic.motion, 16, LOOKALIKE),
    (synthetic.rails, 3, NO_HEART),
    (synthetic.compressions, 2, NO_HEART),
    (synthetic.wide_beats, 8, BEATS),
    (synthetic.fibrillation, 6, VENTRICULAR),
)


@dataclass(frozen=True)
class Examples:
    """The network's inputs, each with its class and its person, who is empty if simulated."""

    windows: Floats
    classes: Ints
    people: Labels


def make_examples(
    cases: Iterable[Case],
    strips: Iterable[Strip],
    noise_records: Iterable[Sequence[Channel]],
    seed: int,
) -> Examples:
    random = np.random.default_rng(seed)
    noise = np.vstack(
        [_noise_rows([prepare(lead) for lead in leads], random) for leads in noise_records]
        + [synthetic.noise(2 * _NOISE_ROWS, random)]
    )
    parts = []

    def add(person: str, rows: Floats, classes: Ints | int) -> None:
        classes = np.broadcast_to(classes, len(rows)).astype(np.int8)
        parts.append((distort(rows, classes, noise, random), classes, np.full(len(rows), person)))

    for case in cases:
        leads = [prepare(lead) for lead in case.leads]
        only_vf = marks_only_vf(case.name.partition("/")[0])
        add(patient_of(case.name), *cut_examples(leads, case.reference, random, only_vf))
    if negatives := [rows for strip in strips if len(rows := negative_rows(strip, random))]:
        add(_NOBODY, np.vstack(negatives), BEATS)
    for rows in np.array_split(np.vstack([noise, noise]), 10):
        add(_NOBODY, rows, NO_HEART)
    for simulate, thousands, kind in _SIMULATED:
        for _ in range(thousands):
            add(_NOBODY, simulate(1000, random), kind)
    add(_NOBODY, np.vstack([_simulated_beats(random) for _ in range(100)]), BEATS)
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def train_vf(
    examples: Examples, seed: int, held_out: Collection[str] = (), steps: int = STEPS
) -> StoredModel:
    rows = np.flatnonzero(~np.isin(examples.people, list(held_out)))
    random = np.random.default_rng(seed)
    network = KerasVfNetwork(random)
    batches = iter(np.resize(random.permutation(rows), (steps, _BATCH)))
    shares = np.eye(len(CLASSES), dtype=np.float32) * (1 - len(CLASSES) * _LABEL_SMOOTHING)

    def draw() -> Batch:
        batch, signs = next(batches), random.choice(np.array([-1, 1], np.float32), (_BATCH, 1))
        return examples.windows[batch] * signs, shares[examples.classes[batch]] + _LABEL_SMOOTHING

    fit(network.model, cross_entropy, draw, steps, "VF network")
    people = sorted(set(examples.people[rows].tolist()) - {_NOBODY})
    about = {"people": people, "examples": len(rows), "steps": steps, "seed": seed}
    return StoredModel(KIND, VERSION, network.export().to_arrays(), about)


def learning_strips(alarms: PathLike, hand_held: PathLike) -> Iterator[Strip]:
    """From wards and from between two hands: they show the artefacts that pass for VF."""
    return chain(alarm_strips(alarms, "learn"), hand_held_strips(hand_held, "learn"))


def negative_rows(strip: Strip, random: np.random.Generator) -> Floats:
    """None from a true alarm, as nobody marked where its rhythm starts."""
    if "true" in strip.labels:
        return np.empty(0)
    count = _ROWS_OF_A_HARD_STRIP if strip.labels & {"false", "noisy"} else 2
    end_s = strip.channel.duration_s - 3.5
    start_s = end_s - _ALARM_CAUSE_S if "false" in strip.labels else 3.5
    centres_s, speeds = random.uniform([start_s, 0.85], [end_s, 1.15], (count, 2)).T
    return cut_windows([prepare(strip.channel)], centres_s, speeds, random)


def _noise_rows(leads: Sequence[Floats], random: np.random.Generator) -> Floats:
    centres_s = random.uniform(10, NOISE_FOR_TRAINING_S - 10, _NOISE_ROWS)
    return cut_windows(
        leads, centres_s, log_uniform_column(random, 0.7, 2, _NOISE_ROWS)[:, 0], random
    )


def _simulated_beats(random: np.random.Generator) -> Floats:
    """Narrow beats at up to 240 a minute, which few of the records reach."""
    rate = random.uniform(30, 240)
    ecg = simulate_ecg(30, FS, seed=int(random.integers(2**31)), heart_rate_bpm=rate)
    lead = ecg.samples.astype(np.float32)
    return cut_windows([lead], random.uniform(4, 26, 30), random.uniform(0.8, 1.1, 30), random)
