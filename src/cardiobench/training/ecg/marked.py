"""New strips from a few marked beats: other axes and speeds, and waves swapped between people."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.training.augment.leads import qrs_size, sampled, some_axis, turned
from cardiobench.training.draws import log_uniform, one_of
from cardiobench.training.ecg.synthetic import ABSENT, Strip, atrial_waves

_Random = np.random.Generator
_P_ONSET, _P_OFFSET, _QRS_ONSET, _QRS_OFFSET, _T_OFFSET = 0, 2, 3, 4, 7
_MAIN_PEAK, _NEXT_P = 8, 9
_QRS = [_QRS_ONSET, _QRS_OFFSET, _MAIN_PEAK]


@dataclass(frozen=True)
class MarkedLeads:
    """One or two prepared leads and their beats. `waves` is as in a `Strip`, but mostly unknown."""

    leads: tuple[Floats, ...]
    times_s: Floats
    waves: Floats

    def beats_with(self, *marks: int) -> np.ndarray:
        return np.flatnonzero(np.isfinite(self.waves[list(marks)]).all(axis=0))


def warped(random: _Random, patient: MarkedLeads, length: int) -> Strip:
    """A stretch around a marked beat, on a clock that runs unevenly."""
    centre = patient.times_s[random.choice(patient.beats_with(_QRS_ONSET))] * FS
    knots = np.arange(0, length + 50, 25)
    pace = np.exp(np.interp(np.arange(length), knots, random.normal(0, 0.15, len(knots))))
    places = np.cumsum(pace * log_uniform(random, 0.8, 1.25))
    places += centre - places[random.integers(length // 5, 4 * length // 5)]
    signal = _sampled(patient, some_axis(random), places)
    near = slice(*np.searchsorted(patient.times_s, places[[0, -1]] / FS))

    def moved(times_s: Floats) -> Floats:
        return np.interp(times_s * FS, places, np.arange(length) / FS, np.nan, np.nan)

    waves = patient.waves[:, near]
    return Strip(
        signal, moved(patient.times_s[near]), np.where(waves == ABSENT, ABSENT, moved(waves))
    )


def recomposed(random: _Random, patients: Sequence[MarkedLeads], length: int) -> Strip:
    """P waves, QRS complexes and T waves of up to three people, each with its own size and speed.

    Slopes are joined rather than levels, and away from the marks, so no seam gives a mark away.
    """
    first = one_of(random, patients)
    p_wave, qrs, t_wave = (
        _Donor(random, patients, first, marks, spread)
        for marks, spread in (((_P_ONSET, _P_OFFSET), 0.5), ((), 0.0), ((_T_OFFSET,), 0.5))
    )
    kind, rest_s = random.random(), random.uniform(0, 0.8) ** 2
    fibrillating, p_share = kind < 0.2, 0.0 if kind < 0.33 else 0.95
    pr_rest = random.integers(0, 25) if random.random() < 0.3 else 0
    slopes: list[Floats] = []
    beats = []
    while (now := sum(map(len, slopes))) < length + FS:
        start, marks = len(slopes), np.full(_NEXT_P, np.nan)
        marks[:3] = ABSENT
        if random.random() < p_share:
            beat = p_wave.beat()
            edges = beat[_P_ONSET] - 0.04, (beat[_P_OFFSET] + beat[_QRS_ONSET]) / 2
            marks[:3] = p_wave.append(slopes, *edges, beat[:3])
            slopes.append(np.zeros(pr_rest))
        beat = qrs.beat()
        pq_s = beat[_QRS_ONSET] - beat[_P_OFFSET] if np.isfinite(beat[_P_OFFSET]) else 0.06
        edges = beat[_QRS_ONSET] - min(max(pq_s / 2, 0.01), 0.04), beat[_QRS_OFFSET] + 0.03
        marks[_QRS] = qrs.append(slopes, *edges, beat[_QRS])
        beat = t_wave.beat()
        end_s = min(max(beat[_NEXT_P] - 0.04, beat[_T_OFFSET] + 0.02), beat[_T_OFFSET] + 0.25)
        marks[5:8] = t_wave.append(slopes, beat[_QRS_OFFSET] + 0.03, end_s, beat[5:8])
        slopes.append(
            np.zeros(round(FS * rest_s * random.uniform(0.3 if fibrillating else 0.9, 1)))
        )
        whole = np.concatenate(slopes[start:])
        slopes[start:] = [whole - whole.mean()]
        beats.append(marks)
    skip = random.integers(now - length)
    signal = np.cumsum(np.concatenate(slopes))[skip : skip + length]
    if fibrillating:
        signal += atrial_waves(random, length)
    table = np.array(beats).T - skip / FS
    table = table[:, (table[_MAIN_PEAK] > 0) & (table[_MAIN_PEAK] < length / FS)]
    return Strip((signal - signal.mean()).astype(np.float32), table[_MAIN_PEAK], table[:_MAIN_PEAK])


class _Donor:
    """One person's version of one wave."""

    def __init__(
        self,
        random: _Random,
        patients: Sequence[MarkedLeads],
        patient: MarkedLeads,
        marks: tuple[int, ...],
        spread: float,
    ) -> None:
        needed, swap = (_QRS_ONSET, _QRS_OFFSET, *marks), bool(marks) and random.random() < 0.7
        while swap or not len(patient.beats_with(*needed)):
            patient, swap = one_of(random, patients), False
        beats = patient.beats_with(*needed)
        waves, times_s = patient.waves[:, beats], patient.times_s[beats]
        starts_s = np.where(np.isfinite(waves[_P_ONSET]), waves[_P_ONSET], waves[_QRS_ONSET])
        next_s = patient.times_s.take(beats + 1, mode="clip") - (times_s - starts_s)
        self._beats = np.vstack([waves, times_s, next_s]).T
        self._random, self._patient = random, patient
        self._axis, self._step = some_axis(random), log_uniform(random, 0.78, 1.28)
        around = times_s[0] * FS + np.arange(-500, 1000)
        size = qrs_size(_sampled(patient, self._axis, around))
        self._gain = np.exp(random.normal(0, spread)) / size * (-1 if random.random() < 0.25 else 1)

    def beat(self) -> Floats:
        """The eight marks of some beat, its main peak, and about where the next P wave starts."""
        return self._beats[self._random.integers(len(self._beats))]

    def append(self, slopes: list[Floats], start_s: float, end_s: float, marks_s: Floats) -> Floats:
        """Add the slopes of a stretch, and return where its marks then lie."""
        now_s = (sum(map(len, slopes)) - 1) / FS
        places = np.arange(start_s * FS, end_s * FS + self._step, self._step)
        slopes.append(self._gain * np.diff(_sampled(self._patient, self._axis, places)))
        return now_s + (marks_s - start_s) / self._step


def _sampled(patient: MarkedLeads, axis: float, places: Floats) -> Floats:
    return turned([sampled(lead, places) for lead in patient.leads], axis)
