"""The recipe of the VF model: which examples, and how long to train."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.core.conventions import FS
from cardiobench.core.progress import progress
from cardiobench.ecg.prepare import prepare
from cardiobench.io.physionet.databases import marks_only_vf, patient_of
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import StoredModel
from cardiobench.models.vf_network import BEATS, CLASSES, LOOKALIKE, NO_HEART, VENTRICULAR
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.training.draws import log_uniform_column
from cardiobench.training.ecg.records import prepared
from cardiobench.training.loop import Batch, cross_entropy, fit
from cardiobench.training.networks.vf import KerasVfNetwork
from cardiobench.training.rhythms import synthetic
from cardiobench.training.rhythms.augment import distort
from cardiobench.training.rhythms.windows import cut_examples, cut_windows

STEPS = 5000
_BATCH = 64
# Some annotations are wrong, so no example is asked for certainty.
_LABEL_SMOOTHING = 0.002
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
    """The network's inputs, each with its class and its record, if folds must know that."""

    windows: Floats
    classes: Ints
    records: Labels


def make_examples(
    records: Iterable[LabelledRecord],
    strips: Iterable[LabelledRecord],
    noise_records: Iterable[LabelledRecord],
    seed: int,
) -> Examples:
    """The `strips` come from wards and from between two hands, with artefacts that pass for VF."""
    random = np.random.default_rng(seed)
    noise = np.vstack(
        [_noise_rows(prepared(record), random) for record in noise_records]
        + [synthetic.noise(2 * _NOISE_ROWS, random)]
    )
    parts = []

    def add(name: str, rows: Floats, classes: Ints | int) -> None:
        classes = np.broadcast_to(classes, len(rows)).astype(np.int8)
        parts.append((distort(rows, classes, noise, random), classes, np.full(len(rows), name)))

    for record in progress(sorted(records, key=lambda record: record.name), "Records"):
        only_vf = marks_only_vf(record.name.partition("/")[0])
        add(record.name, *cut_examples(prepared(record), record.reference, random, only_vf))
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
    names = [n for n in np.unique(examples.records).tolist() if patient_of(n) not in held_out]
    rows = np.flatnonzero(np.isin(examples.records, names))
    random = np.random.default_rng(seed)
    network = KerasVfNetwork(random)
    batches = iter(np.resize(random.permutation(rows), (steps, _BATCH)))
    shares = np.eye(len(CLASSES), dtype=np.float32) * (1 - len(CLASSES) * _LABEL_SMOOTHING)

    def draw() -> Batch:
        batch, signs = next(batches), random.choice(np.array([-1, 1], np.float32), (_BATCH, 1))
        return examples.windows[batch] * signs, shares[examples.classes[batch]] + _LABEL_SMOOTHING

    fit(network.model, cross_entropy, draw, steps, "VF network")
    about = {"records": sorted(set(names) - {_NOBODY}), "examples": len(rows), "steps": steps}
    return StoredModel.of("vf", network.export().to_arrays(), **about)


def negative_rows(strip: LabelledRecord, random: np.random.Generator) -> Floats:
    """None from a true alarm, as nobody marked where its rhythm starts."""
    if "true" in strip.labels:
        return np.empty(0)
    count = _ROWS_OF_A_HARD_STRIP if strip.labels & {"false", "noisy"} else 2
    end_s = strip.duration_s - 3.5
    start_s = end_s - _ALARM_CAUSE_S if "false" in strip.labels else 3.5
    centres_s, speeds = random.uniform([start_s, 0.85], [end_s, 1.15], (count, 2)).T
    return cut_windows([prepare(strip.read())], centres_s, speeds, random)


def _noise_rows(leads: Sequence[Floats], random: np.random.Generator) -> Floats:
    centres_s = random.uniform(10, len(leads[0]) / FS - 10, _NOISE_ROWS)
    return cut_windows(
        leads, centres_s, log_uniform_column(random, 0.7, 2, _NOISE_ROWS)[:, 0], random
    )


def _simulated_beats(random: np.random.Generator) -> Floats:
    """Narrow beats at up to 240 a minute, which few of the records reach."""
    rate = random.uniform(30, 240)
    ecg = simulate_ecg(30, FS, seed=int(random.integers(2**31)), heart_rate_bpm=rate)
    lead = ecg.samples.astype(np.float32)
    return cut_windows([lead], random.uniform(4, 26, 30), random.uniform(0.8, 1.1, 30), random)
