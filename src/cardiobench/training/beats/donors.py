"""Real complexes, cut out of a lead so that they can be put together in a new order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cardiobench.beats.shapes import centre_beats, cut
from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.conventions import FS
from cardiobench.io.wfdb.annotations import Annotations

BEFORE, AFTER = 100, 150
CLOCK = np.arange(-BEFORE, AFTER) / FS
QRS = np.abs(CLOCK) < 0.09
KEPT = 24
_KEPT_VENTRICULAR = 48


@dataclass(frozen=True)
class Donor:
    """Complexes on `CLOCK`, scaled so that the ordinary QRS has size 1.

    `symbol` is the annotation of the `ordinary` ones, which have had their P wave taken off.
    """

    symbol: str
    ordinary: Floats
    p_wave: Floats
    ventricular: Floats
    rr_s: float


def ramp(start_s: float | Floats, end_s: float | Floats) -> Floats:
    """0 at one time on `CLOCK`, rising to 1 at the other."""
    return ((CLOCK - start_s) / (end_s - start_s)).clip(0, 1)


def stretched(rows: Floats, factor: float, after_s: float = -np.inf) -> Floats:
    """Rows slowed by a factor, about the QRS centre or only from a time after it."""
    pivot_s = max(after_s, 0)
    source_s = np.where(after_s < CLOCK, pivot_s + (CLOCK - pivot_s) / factor, CLOCK)
    whole, fraction = np.divmod((source_s * FS + BEFORE).clip(0, len(CLOCK) - 1.001), 1)
    index = whole.astype(int)
    slowed = rows[:, index] * (1 - fraction) + rows[:, index + 1] * fraction
    return slowed * ramp(CLOCK[-1], CLOCK[-1] - 0.1)


def find_donors(signal: Floats, reference: Annotations, fewest: int = KEPT) -> Iterator[Donor]:
    """One donor for each way of conduction that the lead shows in enough undisturbed beats."""
    centres_s, aami = centre_beats(signal, reference.times_s), reference.aami()
    gap_s = np.diff(centres_s, append=centres_s[-1:])
    undisturbed = np.roll(aami == "N", 1) & np.roll(aami == "N", -1) & (gap_s > 0.5)

    def complexes(beats: Ints, onset_s: float) -> tuple[Floats, Floats]:
        """Windows about the beats, and for each the weights that keep its QRS and T alone."""
        windows = cut(signal, np.rint(centres_s[beats] * FS).astype(int), BEFORE, AFTER)
        windows -= windows[:, np.abs(CLOCK - onset_s) < 0.012].mean(axis=1, keepdims=True)
        end_s = (gap_s[beats, None] - 0.2).clip(0.33, CLOCK[-1])
        return windows, ramp(onset_s - 0.02, onset_s + 0.01) * ramp(end_s, end_s - 0.12)

    ectopic = np.flatnonzero((aami == "V") & (gap_s > 0.6))
    ventricular = np.multiply(*complexes(ectopic[:: len(ectopic) // _KEPT_VENTRICULAR + 1], -0.11))
    for symbol in "NLR":
        calm = np.flatnonzero(undisturbed & (reference.symbols == symbol))
        if len(calm) < fewest:
            continue
        # Neighbours share a shape, where beats from all over the record need not.
        calm = np.resize(calm[max(len(calm) - KEPT, 0) // 2 :], KEPT)
        windows, qrst = complexes(calm, -0.08)
        rr_s = float(np.median(gap_s[calm]))
        size = np.median(np.ptp(windows[:, QRS], axis=1)) + 1e-12
        p_wave = _p_wave(np.median(windows, axis=0), rr_s)
        yield Donor(symbol, windows * qrst / size, p_wave / size, ventricular / size, rr_s)


def _p_wave(beat: Floats, rr_s: float) -> Floats:
    start_s = -min(0.38 * rr_s, 0.36)
    level = beat - np.interp(start_s, CLOCK, beat) * ramp(-0.08, start_s)
    return level * ramp(start_s, start_s + 0.03) * ramp(-0.07, -0.1)
