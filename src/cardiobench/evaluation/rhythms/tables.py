"""Pools the records' counts into scores."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cardiobench.evaluation.rhythms.references import BY_BEATS, BY_LABELS, TARGETS
from cardiobench.evaluation.rhythms.scores import Outcome, tally
from cardiobench.io.physionet.databases import ARREST_DATABASES, marks_only_vf

FEWEST_PEOPLE = 5
# These have rhythm labels. Other databases hold no arrhythmia, and only count false alarms.
SCORED = ("mitdb", *ARREST_DATABASES)
# A database that marks only VF cannot have its VT and noise left out, so it stands alone.
_POOL = [database for database in SCORED if not marks_only_vf(database)]
POOLED = "+".join(_POOL)
_DRAWS = 2000
_KEYS = ["rhythm", "reference", "database"]


def record_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    return pd.DataFrame([row for outcome in outcomes for row in tally(outcome)])


def score_table(by_record: pd.DataFrame) -> pd.DataFrame:
    """Scores by duration. `se` is for episodes of 4 s or more, and `se_all` for all.

    VF's scores leave VT out; those that end in `_with_vt` count it as a negative. Columns that end
    in `_low` and `_high` bound a 95 % bootstrap interval over people.
    """
    rows = by_record[by_record["database"].isin(SCORED)]
    pooled = rows[(rows["rhythm"] == "VF") & rows["database"].isin(_POOL)]
    rows = pd.concat([pooled.assign(database=POOLED), rows])
    rows["affected"] = rows["person"].where(rows["episodes"] > 0)
    groups = rows.groupby(_KEYS, sort=False)
    sums, people = groups.sum(numeric_only=True), groups["affected"].nunique()
    called_s = sums["found_s"] + sums["false_s"]
    false_with_vt_s = (sums["false_s"] + sums["false_in_vt_s"]).where(sums["vt_s"] > 0)
    table = pd.DataFrame(
        {
            "people": people,
            "episodes": sums["episodes"],
            "reference_s": sums["present_s"],
            "se": 100 * sums["long_found_s"] / sums["long_s"],
            "se_all": 100 * sums["found_s"] / sums["present_s"],
            "sp": 100 * (1 - sums["false_s"] / sums["absent_s"]),
            "ppv": 100 * sums["found_s"] / called_s,
            "episode_se": 100 * sums["episodes_found"] / sums["episodes"],
            "false_alarms_per_hour": 3600 * sums["false_alarms"] / sums["watched_s"],
            "called_vf": 100 * sums["called_vf_s"] / sums["present_s"],
            "note": people.map(_note),
            "sp_with_vt": 100 * (1 - false_with_vt_s / (sums["absent_s"] + sums["vt_s"])),
            "ppv_with_vt": 100 * sums["found_s"] / (sums["found_s"] + false_with_vt_s),
            **groups.apply(_intervals, include_groups=False),
        }
    ).reset_index()
    # Where a database has no label for a rhythm, an episode found there need not be false.
    table.loc[table["people"] == 0, ["sp", "ppv", "false_alarms_per_hour"]] = float("nan")
    place = {rhythm: index for index, rhythm in enumerate(by_record["rhythm"].unique())}
    return table.sort_values("rhythm", key=lambda names: names.map(place), kind="stable")


def _intervals(rows: pd.DataFrame) -> pd.Series:
    """How far Se and +P move when the people are drawn again, with replacement."""
    people = rows.groupby("person").sum(numeric_only=True)
    people["called_s"] = people["found_s"] + people["false_s"]
    bounds: dict[str, float] = {}
    for score, part, whole in (("se", "long_found_s", "long_s"), ("ppv", "found_s", "called_s")):
        counts = people.loc[people[whole] > 0, [part, whole]].to_numpy()
        low = high = np.nan
        if np.count_nonzero(people["episodes"]) > 1 and len(counts) > 1:
            drawn = np.random.default_rng(0).choice(counts, (_DRAWS, len(counts))).sum(axis=1)
            low, high = np.percentile(100 * drawn[:, 0] / drawn[:, 1], [2.5, 97.5])
        bounds |= {f"{score}_low": low, f"{score}_high": high}
    return pd.Series(bounds)


def _note(people: int) -> str:
    if people >= FEWEST_PEOPLE:
        return ""
    return "too few cases to score" if people else "no annotated cases"


def alarm_table(by_record: pd.DataFrame) -> pd.DataFrame:
    """False alarms in healthy people and in noise. A slow or fast heart that is real is none."""
    rows = by_record[~by_record["database"].isin(SCORED)]
    by_beats = rows["reference"].eq(BY_BEATS).groupby([rows["record"], rows["rhythm"]])
    rows = rows[(rows["reference"] != BY_LABELS) | ~by_beats.transform("any")]
    sums = rows.groupby(["database", "rhythm"], sort=False).sum(numeric_only=True)
    hours = sums["watched_s"] / 3600
    alarms = sums["false_alarms"]
    table = {"hours": hours, "false_alarms": alarms, "false_alarms_per_hour": alarms / hours}
    return pd.DataFrame(table).reset_index()


def episode_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """Each span that was found, annotated or left out, of the rhythms that have labels."""
    rows = [
        (outcome.record, target.rhythm, source, span.start_s, span.end_s)
        for outcome in outcomes
        for target in TARGETS
        if target.labels
        for source, spans in (
            ("annotated", target.present(outcome.reference)),
            ("left out", target.ignored(outcome.reference)),
            ("found", outcome.found(target.rhythm)),
        )
        for span in spans
    ]
    return pd.DataFrame(rows, columns=["record", "rhythm", "source", "start_s", "end_s"])
