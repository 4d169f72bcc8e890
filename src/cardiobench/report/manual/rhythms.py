"""The tables of docs/accuracy.md on rhythms and alarms."""

import pandas as pd

from cardiobench.evaluation.bundled.hrv import UNWARNED, WRONG
from cardiobench.evaluation.rhythms.tables import FEWEST_PEOPLE
from cardiobench.report.bundled import measure_title
from cardiobench.report.manual.reference import Reference, markdown


def short_recordings(reference: Reference) -> str:
    rows = (
        [f"`{database}`", measure_title(row.measure), row.value, row.cases]
        for database in ("challenge-2017", "ecg-arrhythmia")
        for row in reference.rows("bundled", database=database).itertuples()
    )
    return markdown(["Test set", "Measure", "Score", "Cases"], rows)


def hrv(reference: Reference) -> str:
    rows = (reference.row("bundled", database="svdb", measure=name) for name in (WRONG, UNWARNED))
    return markdown(["Measure", "%", "Of"], ([row.measure, row.value, row.cases] for row in rows))


def icu_alarms(reference: Reference) -> str:
    rows = (
        [measure_title(measure), part["alarms"].iloc[0], *part["value"]]
        for measure, part in reference.rows("leads_alarms").groupby("measure", sort=False)
    )
    return markdown(["Measure", "Alarms", "One lead", "Both leads"], rows)


def rhythms(reference: Reference) -> str:
    rows = []
    for _, row in reference.rows("rhythms").query(f"people >= {FEWEST_PEOPLE}").iterrows():
        scores = _with_interval(row, "se"), row.se_all, row.sp, _with_interval(row, "ppv")
        rows.append([row.rhythm, f"`{row.database}`", row.people, *scores])
    headings = [
        "Rhythm",
        "Database",
        "People",
        "Se, episodes of 4 s or more",
        "Se, all",
        "Sp",
        "+P",
    ]
    vf = reference.row("rhythms", rhythm="VF", database="mitdb+vfdb")
    vt = reference.row("rhythms", rhythm="VT", database="vfdb")
    return markdown(headings, rows) + (
        f"\n\nIn `vfdb`, {vt.called_vf:.1f} % of the time in VT is reported as VF. If VT counts as "
        f"negative, VF in `{vf.database}` has Sp {vf.sp_with_vt:.1f} and +P {vf.ppv_with_vt:.1f}."
    )


def rhythm_alarms(reference: Reference) -> str:
    rows = []
    for database, alarms in reference.rows("rhythm_alarms").groupby("database", sort=False):
        raised = alarms[alarms["false_alarms"] > 0]
        listed = ", ".join(f"{row.false_alarms} {row.rhythm}" for row in raised.itertuples())
        rows.append([f"`{database}`", alarms["hours"].max(), listed or "None"])
    return markdown(["Database", "Hours", "False episodes"], rows)


def _with_interval(row: pd.Series, score: str) -> object:
    low, high = row[f"{score}_low"], row[f"{score}_high"]
    return row[score] if pd.isna(low) else f"{row[score]:.1f} ({low:.0f}–{high:.0f})"
