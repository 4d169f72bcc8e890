"""Prepares the Holter records and the noise that the detector and the delineator learn from."""

from collections.abc import Iterable

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import WAVES
from cardiobench.core.masks import running_quantile
from cardiobench.core.matching import match
from cardiobench.core.spans import Span
from cardiobench.ecg.chain import trace_beats
from cardiobench.ecg.prepare import prepare
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.models.store import ModelSet
from cardiobench.training.ecg.excerpts import PreparedLeads
from cardiobench.training.ecg.marked import MarkedLeads
from cardiobench.training.ecg.synthetic import ABSENT


def prepared(*records: LabelledRecord) -> list[Floats]:
    """The default lead of each record and its next one, which shows the same in another form."""
    return [prepare(lead) for record in records for lead in [*record.read_leads().values()][:2]]


def with_beats(records: Iterable[LabelledRecord], steady: bool = False) -> list[PreparedLeads]:
    """In a `steady` rhythm, a long interval is a stretch that was left without annotations."""
    found = []
    for record in records:
        marks, leads = record.reference, prepared(record)
        unscored = marks.flutter + marks.unreadable
        if steady:
            edges = np.r_[0, marks.times_s, record.duration_s]
            lengths = np.diff(edges)
            holes = np.flatnonzero(lengths > 1.5 * running_quantile(lengths, 15, 0.5))
            unscored += tuple(Span(edges[hole], edges[hole + 1]) for hole in holes)
        wide_s = marks.times_s[np.isin(marks.symbols, ("V", "E", "L"))]
        found.append(PreparedLeads((leads[0], leads[-1]), marks.times_s, wide_s, unscored))
    return found


def with_waves(record: LabelledRecord, models: ModelSet) -> MarkedLeads:
    """The detector supplies the beats around the marked ones."""
    marked, found_s = record.reference, trace_beats(record.read(), models).times_s
    partner = match(marked.times_s, found_s)
    times_s = np.sort(np.r_[found_s, np.delete(marked.times_s, partner[partner >= 0])])
    waves = np.array([marked.waves[name] for name in WAVES])
    waves[:3, np.isnan(marked.waves["p_peak"])] = ABSENT
    partner = match(marked.times_s, times_s)
    waves = np.where(partner >= 0, waves[:, partner], np.nan)
    return MarkedLeads(tuple(prepared(record)), times_s, waves)
