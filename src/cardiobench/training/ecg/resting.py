"""Prepares the learning part of `ludb`: 10 s resting ECGs, with the waves marked in each lead."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS, WAVES
from cardiobench.core.matching import match
from cardiobench.core.spans import Span
from cardiobench.ecg.chain import detect_qrs
from cardiobench.ecg.prepare import prepare
from cardiobench.io.wfdb.records import LabelledRecord, in_lead
from cardiobench.models.store import ModelSet
from cardiobench.training.augment.leads import qrs_size
from cardiobench.training.ecg.excerpts import PreparedLeads
from cardiobench.training.ecg.marked import MarkedLeads
from cardiobench.training.ecg.synthetic import ABSENT

# Lead I comes most often, as the rig and every watch record it.
_LEAD_PAIRS = ("i", "avf"), ("i", "ii"), ("i", "iii"), ("v1", "v5"), ("v2", "v6")
_MARKED_LEADS = "i", "i", "i", "ii", "ii", "iii", "avf", "v1", "v2", "v5"
_NEEDED = "qrs_onset", "qrs_offset"
_MARGIN_S = 0.3


def joined_resting_leads(records: Sequence[LabelledRecord]) -> list[PreparedLeads]:
    """For each pair of leads, all the ECGs end to end, as one alone is too short to learn from.

    The first and last beats of each ECG have no marks, so its ends are left unscored.
    """
    beats_s = [in_lead(record, "ii").reference.times_s for record in records]
    joined = []
    for pair in _LEAD_PAIRS:
        firsts, seconds = ([_unit_lead(record, lead) for record in records] for lead in pair)
        starts_s = np.cumsum([0, *map(len, firsts)]) / FS
        moved = [times_s + start_s for times_s, start_s in zip(beats_s, starts_s, strict=False)]
        edges_s = [
            t for times_s in moved for t in (times_s[0] - _MARGIN_S, times_s[-1] + _MARGIN_S)
        ]
        unscored = tuple(Span(*ends) for ends in np.reshape([0, *edges_s, starts_s[-1]], (-1, 2)))
        leads = np.concatenate(firsts), np.concatenate(seconds)
        joined.append(PreparedLeads(leads, np.concatenate(moved), np.empty(0), unscored))
    return joined


def marked_resting_leads(records: Sequence[LabelledRecord], models: ModelSet) -> list[MarkedLeads]:
    leads = {
        (r, lead): _marked_lead(r, lead, models) for r in records for lead in set(_MARKED_LEADS)
    }
    listed = (leads[record, lead] for record in records for lead in _MARKED_LEADS)
    return [lead for lead in listed if len(lead.beats_with(*map(WAVES.index, _NEEDED)))]


def _marked_lead(record: LabelledRecord, lead: str, models: ModelSet) -> MarkedLeads:
    signal, marked = _unit_lead(record, lead), in_lead(record, lead).reference
    found_s = detect_qrs(signal, FS, models)
    times_s = np.sort(np.r_[marked.times_s, found_s[match(marked.times_s, found_s) < 0]])
    waves = np.full((len(WAVES), len(times_s)), np.nan)
    own = np.searchsorted(times_s, marked.times_s)
    waves[:, own] = [marked.waves[name] for name in WAVES]
    # The marks start at the first QRS, so its P wave is unknown and not absent.
    waves[:3, own[1:][np.isnan(marked.waves["p_peak"][1:])]] = ABSENT
    return MarkedLeads((signal,), times_s, waves)


def _unit_lead(record: LabelledRecord, lead: str) -> Floats:
    signal = prepare(record.read(lead))
    return signal / qrs_size(signal)
