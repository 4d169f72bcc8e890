"""Scores short recordings that carry one label each: hand-held, hospital and alarm strips."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.core.ec57 import percent
from cardiobench.core.progress import progress
from cardiobench.core.rhythms import GRAVE_RHYTHMS
from cardiobench.core.spans import Span
from cardiobench.evaluation.bundled.score import Score, f1_score, share_score
from cardiobench.io.physionet.databases import ALARMS, HAND_HELD, HOSPITAL
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.rhythm.verdict import NOISY, NORMAL, VERDICTS

_ALARM_KINDS = ("asystole", "VT", "VF")
_BEFORE_ALARM_S = 16.0
# The challenge's price for a true alarm that is silenced, against 1 for a false one that rings.
_MISSED_ALARM_COST = 5


def examine_strips(strips: Iterable[LabelledRecord]) -> pd.DataFrame:
    """A row for each strip: its labels, and what `analyse` finds. Lists are joined by `;`."""
    rows = []
    for strip in progress(strips, "Strips"):
        found = examine_ecg(strip.read())
        rows.append(
            {
                "record": strip.name,
                "labels": ";".join(sorted(strip.labels)),
                "verdict": found.verdict.label,
                "rhythms": ";".join(sorted({episode.label for episode in found.episodes})),
                "last_rhythms": ";".join(last_rhythms(found.episodes, strip.duration_s)),
                "has_block": bool(np.isin(found.labels.label, ("LBBB", "RBBB")).any()),
            }
        )
    return pd.DataFrame(rows)


def last_rhythms(episodes: Sequence[Span], alarm_s: float) -> list[str]:
    """The rhythms in the 16 s before an alarm. It is upheld if its kind is among them."""
    return sorted({span.label for span in episodes if span.end_s > alarm_s - _BEFORE_ALARM_S})


def score_strips(strips: pd.DataFrame) -> list[Score]:
    scorers = {HAND_HELD: _hand_held, ALARMS: _alarms, HOSPITAL: _hospital}
    databases = strips.groupby(strips["record"].str.partition("/")[0], sort=False)
    return [score for database, rows in databases for score in scorers[str(database)](rows)]


def verdict_confusion(strips: pd.DataFrame) -> pd.DataFrame:
    """Hand-held strips, with the annotators' verdicts as rows and ours as columns."""
    rows = strips[strips["record"].str.startswith(HAND_HELD)]
    counts = pd.crosstab(rows["labels"], rows["verdict"])
    return counts.reindex(index=list(VERDICTS), columns=list(VERDICTS), fill_value=0)


def _has(column: pd.Series, *names: str) -> np.ndarray:
    return np.array([bool(set(names) & set(cell.split(";"))) for cell in column], bool)


def _hand_held(rows: pd.DataFrame) -> list[Score]:
    true, count = {name: _has(rows["labels"], name) for name in VERDICTS}, len(rows)
    each = [f1_score(HAND_HELD, name, true[name], _has(rows["verdict"], name)) for name in VERDICTS]
    mean = float(np.mean([score.value for score in each[:3]]))
    shares = {
        "normal, given a grave rhythm": _has(rows["rhythms"], *GRAVE_RHYTHMS)[true[NORMAL]],
        "normal, given a block": rows["has_block"].to_numpy()[true[NORMAL]],
        "noisy, given AF": _has(rows["rhythms"], "AF")[true[NOISY]],
    }
    return [
        Score(HAND_HELD, "mean F1 of normal, AF and other", mean, count, count),
        *each,
        *(share_score(HAND_HELD, measure, hits, count) for measure, hits in shares.items()),
    ]


def _alarms(rows: pd.DataFrame) -> list[Score]:
    true, count = _has(rows["labels"], "true"), len(rows)
    upheld = np.any(
        [_has(rows["labels"], kind) & _has(rows["last_rhythms"], kind) for kind in _ALARM_KINDS],
        axis=0,
    )
    right, missed = np.sum(upheld == true), np.sum(true & ~upheld)
    score = percent(right, count + (_MISSED_ALARM_COST - 1) * missed)
    return [
        Score(ALARMS, "challenge score", float(score), count, count),
        share_score(ALARMS, "true alarms upheld", upheld[true], count),
        share_score(ALARMS, "false alarms rejected", ~upheld[~true], count),
    ]


def _hospital(rows: pd.DataFrame) -> list[Score]:
    labels, rhythms, atrial = rows["labels"], rows["rhythms"], ("AF", "atrial flutter")
    sinus = _has(rhythms, "tachycardia") & ~_has(rhythms, "SVT", *atrial)
    return [
        f1_score(HOSPITAL, "AF or flutter", _has(labels, *atrial), _has(rhythms, *atrial)),
        f1_score(HOSPITAL, "flutter", _has(labels, atrial[1]), _has(rhythms, atrial[1])),
        f1_score(HOSPITAL, "a block", _has(labels, "LBBB", "RBBB"), rows["has_block"].to_numpy()),
        f1_score(HOSPITAL, "sinus tachycardia", _has(labels, "sinus tachycardia"), sinus),
    ]
