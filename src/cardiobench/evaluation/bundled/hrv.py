"""Scores RMSSD in five-minute excerpts: is it near the annotations' value, or else warned of?"""

from collections.abc import Sequence

import numpy as np

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.progress import progress
from cardiobench.ecg.hrv import hrv_warnings, rmssd
from cardiobench.ecg.spectrum import SEGMENT_S
from cardiobench.evaluation.bundled.records import cuts_of
from cardiobench.evaluation.bundled.score import Score, share_score
from cardiobench.io.wfdb.records import LabelledRecord

WRONG = "5-minute excerpts with a wrong RMSSD and no warning"
UNWARNED = "5-minute excerpts with an RMSSD and no warning"
# A wrong RMSSD is off by more than both.
_MAX_ERROR_SHARE = 0.5
_MAX_ERROR_MS = 10


def score_hrv(database: str, records: Sequence[LabelledRecord]) -> list[Score]:
    """The reference is taken over all intervals between two beats annotated as class N."""
    rows = []
    for record in progress(records, "HRV"):
        times_s, normal = record.reference.times_s, record.reference.aami() == "N"
        nn_ms = np.where(normal[1:] & normal[:-1], 1000 * np.diff(times_s), np.nan)
        for start_s, cut in cuts_of(record.channel, SEGMENT_S, SEGMENT_S):
            inside = (times_s[:-1] >= start_s) & (times_s[1:] < start_s + SEGMENT_S)
            figures = examine_ecg(cut).hrv
            unwarned_ms = None if hrv_warnings(figures) else figures["rmssd_ms"]
            rows.append((rmssd(nn_ms[inside]), unwarned_ms))
    if not rows:
        return []
    true_ms, given_ms = np.array(rows, float).T
    wrong = np.abs(given_ms - true_ms) > np.maximum(_MAX_ERROR_SHARE * true_ms, _MAX_ERROR_MS)
    return [
        share_score(database, WRONG, wrong, len(records)),
        share_score(database, UNWARNED, np.isfinite(given_ms), len(records)),
    ]
