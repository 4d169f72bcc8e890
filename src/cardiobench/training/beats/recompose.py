"""Builds a new ECG from patients' real QRST complexes, laid out to a random rhythm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from cardiobench.beats.shapes import norm
from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.conventions import FS
from cardiobench.training.augment.device import through_a_monitor
from cardiobench.training.augment.noise import body_noise, jolt
from cardiobench.training.beats.atria import add_ripple, p_waves
from cardiobench.training.beats.batches import FALSE_BEAT
from cardiobench.training.beats.blocks import with_left_block, with_pacing, with_right_block
from cardiobench.training.beats.donors import (
    AFTER,
    BEFORE,
    CLOCK,
    KEPT,
    QRS,
    Donor,
    ramp,
    stretched,
)
from cardiobench.training.beats.pacemakers import Kind
from cardiobench.training.beats.rhythms import random_rhythm
from cardiobench.training.draws import log_uniform

_SYMBOLS = {Kind.ATRIAL: "A", Kind.VENTRICULAR: "V", Kind.FUSION: "F"}


def recompose(
    random: Generator, donors: Sequence[Donor], beats: int
) -> tuple[Floats, Floats, Labels]:
    """A signal at `FS` Hz, its beats' times in seconds, and their annotation symbols."""
    intervals, kinds = zip(*random_rhythm(random, beats), strict=True)
    rr_s, kind = np.array(intervals), np.array(kinds)
    at = np.rint(np.cumsum(rr_s) * FS).astype(int) + BEFORE
    donor = _any_donor(random, donors)
    if Kind.PACED in kinds:
        donor = with_pacing(random, donor, _focus(random, donor, donors)[0])
    rows = _ventricles(random, donor, donors, kind, rr_s) + p_waves(random, donor, kind, rr_s)
    cells = at[:, None] + np.arange(-BEFORE, AFTER)
    signal: Floats = np.bincount(cells.ravel(), rows.ravel()).astype(np.float32)
    add_ripple(random, signal, at, kind)
    signal += body_noise(random, len(signal), log_uniform(random, 0.05, 1))
    times_s, symbols = at / FS, np.array([_SYMBOLS.get(k, donor.symbol) for k in kinds])
    if random.random() < 0.25:
        times_s, symbols = _add_jolts(random, signal, times_s, symbols)
    if random.random() < 0.25:
        signal = through_a_monitor(random, signal[None], FS)[0]
    return signal.astype(np.float32), times_s, symbols


def _pick(random: Generator, donors: Sequence[Donor]) -> Donor:
    return donors[int(random.integers(len(donors)))]


def _any_donor(random: Generator, donors: Sequence[Donor]) -> Donor:
    donor, chance = _pick(random, donors), random.random()
    if donor.symbol != "N" or chance > 0.2:
        return donor
    return (with_left_block if chance < 0.08 else with_right_block)(random, donor)


def _add_jolts(
    random: Generator, signal: Floats, times_s: Floats, symbols: Labels
) -> tuple[Floats, Labels]:
    """Add electrode jolts to the signal in place. A detector takes some of them for beats."""
    count = random.binomial(len(times_s), log_uniform(random, 0.02, 0.2))
    false_s: list[float] = []
    for at in random.integers(BEFORE, len(signal) - AFTER, count):
        shape = jolt(random, CLOCK)
        signal[at - BEFORE : at + AFTER] += shape
        alone = np.abs(np.append(times_s, false_s) - at / FS).min() > 0.22
        if alone and np.ptp(shape[QRS]) > 0.5 and random.random() < 0.4:
            false_s.append(at / FS)
    times_s, symbols = np.append(times_s, false_s), np.append(symbols, [FALSE_BEAT] * len(false_s))
    return np.sort(times_s), symbols[np.argsort(times_s)]


def _ventricles(
    random: Generator, donor: Donor, donors: Sequence[Donor], kind: Labels, rr_s: Floats
) -> Floats:
    count = len(kind)
    ordinary = stretched(donor.ordinary, log_uniform(random, 0.88, 1.12))
    # The T wave comes sooner at a faster rate, and its height differs much between people.
    ordinary = stretched(ordinary, float(np.median(rr_s) / donor.rr_s) ** 0.4, after_s=0.07)
    t_gain = log_uniform(random, 0.5, 1.6) * (-1 if random.random() < 0.1 else 1)
    ordinary *= 1 + (t_gain - 1) * ramp(0.06, 0.14)
    rows = ordinary[(np.arange(count) + random.integers(KEPT)) % KEPT]

    # An early beat finds the bundles partly recovered, so its QRS may change a little or a lot.
    stranger = _foreign(random, _pick(random, donors).ordinary, ordinary)
    early = (1 - rr_s / np.quantile(rr_s, 0.75)).clip(0, 0.5)[:, None]
    change = early * log_uniform(random, 0.03, 0.7) * random.uniform(0.3, 1.5, (count, 1))
    rows = rows * (1 + early * random.normal(-0.05, 0.2)) + change * (stranger - rows)
    if random.random() < 0.15:
        # Aberration: the earliest beats find a bundle still refractory.
        aberrant = (early[:, 0] > random.uniform(0.25, 0.45)) & (kind == Kind.ATRIAL)
        blocked_shape = with_right_block(random, replace(donor, ordinary=ordinary)).ordinary[0]
        degree = random.uniform(0.2, 1, (aberrant.sum(), 1))
        rows[aberrant] += degree * (random.uniform(0.5, 1.1) * blocked_shape - rows[aberrant])
    if random.random() < 0.06:
        # A bundle branch block that comes and goes.
        blocked = np.cumsum(random.random(count) < log_uniform(random, 0.01, 0.1)) % 2 == 1
        rows[blocked] += random.uniform(0.4, 1) * (stranger - rows[blocked])

    ectopic = np.flatnonzero((kind == Kind.VENTRICULAR) | (kind == Kind.FUSION))
    if len(ectopic):
        foci = 1 if len(ectopic) > 0.8 * count else random.integers(1, 3)
        pool = np.vstack([_focus(random, donor, donors) for _ in range(foci)])
        share = np.where(kind[ectopic] == Kind.FUSION, random.uniform(0.3, 0.6, len(ectopic)), 1)
        rows[ectopic] += share[:, None] * (random.choice(pool, len(ectopic)) - rows[ectopic])
    # Breathing scales the complexes and turns their axis.
    breath = np.sin(2 * np.pi * np.cumsum(rr_s) / random.uniform(2.5, 6))[:, None]
    return rows + breath * (random.normal(0, 0.06) * rows + random.normal(0, 0.04) * stranger)


def _focus(random: Generator, donor: Donor, donors: Sequence[Donor]) -> Floats:
    """A few complexes of one ventricular focus: the person's own, or anyone's."""
    if len(donor.ventricular) and random.random() < 0.3:
        return random.choice(donor.ventricular, 8)
    other = _pick(random, donors)
    if len(other.ventricular):
        model = random.choice(other.ventricular)
        pool = other.ventricular[np.argsort(norm(other.ventricular - model))[:4]]
        pool = stretched(pool, log_uniform(random, 0.8, 1.15))
    else:
        pool = stretched(other.ordinary[:4], log_uniform(random, 1.5, 2.2))
    size = np.ptp(pool[:, QRS], axis=1).mean() + 1e-12
    return random.choice(pool, 8) * random.choice([-1, 1]) * log_uniform(random, 0.5, 2.5) / size


def _foreign(random: Generator, theirs: Floats, ours: Floats) -> Floats:
    """Another person's conducted complex, a little widened and turned to point our way."""
    shape = stretched(theirs.mean(axis=0, keepdims=True), random.uniform(1, 1.3))[0]
    return shape * np.sign(shape[QRS] @ ours[0, QRS])
