"""Loads the learning part of `ludb`: 10 s resting ECGs, with the waves marked in each lead."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS, WAVES
from cardiobench.core.matching import match
from cardiobench.core.spans import Span
from cardiobench.ecg.chain import detect_qrs
from cardiobench.ecg.prepare import prepare
from cardiobench.io.physionet.qtdb import read_marks
from cardiobench.io.wfdb.records import load_record
from cardiobench.training.augment.leads import qrs_size
from cardiobench.training.ecg.excerpts import Patient
from cardiobench.training.ecg.marked import MarkedPatient
from cardiobench.training.ecg.synthetic import ABSENT

# Lead I comes most often, as the rig and every watch record it.
_LEAD_PAIRS = ("i", "avf"), ("i", "ii"), ("i", "iii"), ("v1", "v5"), ("v2", "v6")
_MARKED_LEADS = "i", "i", "i", "ii", "ii", "iii", "avf", "v1", "v2", "v5"
_NEEDED = "qrs_onset", "qrs_offset"
_MARGIN_S = 0.3


def resting_patients(stems: Sequence[Path]) -> list[Patient]:
    """For each pair of leads, all the ECGs end to end, as one alone is too short to learn from.

    The first and last beats of each ECG have no marks, so its ends are left unscored.
    """
    beats_s = [read_marks(stem, "ii").times_s for stem in stems]
    patients = []
    for pair in _LEAD_PAIRS:
        firsts, seconds = ([_unit_lead(stem, lead) for stem in stems] for lead in pair)
        starts_s = np.cumsum([0, *map(len, firsts)]) / FS
        moved = [times_s + start_s for times_s, start_s in zip(beats_s, starts_s, strict=False)]
        edges_s = [
            t for times_s in moved for t in (times_s[0] - _MARGIN_S, times_s[-1] + _MARGIN_S)
        ]
        unscored = tuple(Span(*ends) for ends in np.reshape([0, *edges_s, starts_s[-1]], (-1, 2)))
        leads = np.concatenate(firsts), np.concatenate(seconds)
        patients.append(Patient(leads, np.concatenate(moved), np.empty(0), unscored))
    return patients


def marked_resting_leads(stems: Sequence[Path]) -> list[MarkedPatient]:
    leads = {(s, lead): _marked_lead(s, lead) for s in stems for lead in set(_MARKED_LEADS)}
    listed = (leads[stem, lead] for stem in stems for lead in _MARKED_LEADS)
    return [lead for lead in listed if len(lead.beats_with(*map(WAVES.index, _NEEDED)))]


def _marked_lead(stem: Path, lead: str) -> MarkedPatient:
    signal, marked = _unit_lead(stem, lead), read_marks(stem, lead)
    found_s = detect_qrs(signal, FS)
    times_s = np.sort(np.r_[marked.times_s, found_s[match(marked.times_s, found_s) < 0]])
    waves = np.full((len(WAVES), len(times_s)), np.nan)
    own = np.searchsorted(times_s, marked.times_s)
    waves[:, own] = [marked.waves[name] for name in WAVES]
    # The marks start at the first QRS, so its P wave is unknown and not absent.
    waves[:3, own[1:][np.isnan(marked.waves["p_peak"][1:])]] = ABSENT
    return MarkedPatient((signal,), times_s, waves)


def _unit_lead(stem: Path, lead: str) -> Floats:
    signal = prepare(load_record(stem, lead).channel)
    return signal / qrs_size(signal)
