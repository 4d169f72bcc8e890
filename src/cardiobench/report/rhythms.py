"""The report's section on rhythms."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cardiobench.evaluation.rhythms.tables import FEWEST_PEOPLE, POOLED
from cardiobench.report.section import Section
from cardiobench.report.style import PALETTE, new_figure

_HEADINGS = {
    "rhythm": "Rhythm",
    "database": "Database",
    "reference": "Against",
    "people": "People",
    "episodes": "Episodes",
    "se": "Se, 4 s or more",
    "se_range": "Se, 95 % interval",
    "se_all": "Se, all",
    "sp": "Sp",
    "ppv": "+P",
    "ppv_range": "+P, 95 % interval",
    "hours": "Hours",
    "false_alarms": "False alarms",
    "false_alarms_per_hour": "False alarms per hour",
    "note": "Note",
}
_COLOURS = {"annotated": PALETTE[0], "found": PALETTE[1], "left out": "#c8c8c8"}
_WORTH_A_ROW_S = 20


def describe_rhythms(
    section: Section,
    scores: pd.DataFrame,
    alarms: pd.DataFrame,
    by_record: pd.DataFrame,
    episodes: pd.DataFrame,
) -> None:
    score = scores.drop_duplicates(["rhythm", "database"]).set_index(["rhythm", "database"])
    vf, af = score.loc["VF", POOLED], score.loc["AF", "mitdb"]
    healthy = alarms[(alarms["database"] == "nsrdb") & alarms["rhythm"].isin(["VF", "VT"])]
    section.text(
        f"In people the models never saw, VF and flutter are found with Se {vf.se:.1f} % and "
        f"Sp {vf.sp:.1f} %, and +P is {vf.ppv:.1f} %. That rests on {vf.people} people with VF, "
        f"and leaves VT out: with VT as a negative, Sp is {vf.sp_with_vt:.1f} % and +P "
        f"{vf.ppv_with_vt:.1f} %. AF is found with Se {af.se:.1f} % and +P {af.ppv:.1f} % "
        f"({af.people} people), and there are "
        f"{healthy['false_alarms'].sum()} VF or VT alarms in {healthy['hours'].max():.0f} hours "
        "of healthy hearts."
    )
    annotated = scores[scores["people"] > 0]
    shown = annotated.assign(
        se_range=_ranges(annotated, "se"), ppv_range=_ranges(annotated, "ppv")
    ).filter(list(_HEADINGS))
    section.table(
        shown.rename(columns=_HEADINGS),
        "Scores by duration, in percent, from one lead. The intervals come from drawing the "
        "people again at random (a bootstrap). A rhythm that fewer than "
        f"{FEWEST_PEOPLE} people show has too few cases to score: its row describes them only.",
    )
    for rhythm in sorted(set(scores["rhythm"]) - set(annotated["rhythm"])):
        section.warning(f"No record is annotated with {rhythm}, so it cannot be scored.")

    section.heading("VF and flutter")
    section.text(
        "Time annotated as noise or VT is left out of the VF scores, where a database marks it. "
        + " ".join(
            f"Of {vt.database}'s VT, {vt.se_all:.0f} % is called VT and {vt.called_vf:.0f} % VF."
            for vt in annotated[annotated["rhythm"] == "VT"].itertuples()
        )
        + " VT that is polymorphic or very fast counts as VF here."
    )
    section.figure(
        _timeline(episodes, by_record, "VF"), "vf", "Records with annotated or falsely found VF."
    )

    section.heading("AF")
    mitdb = by_record[by_record["database"] == "mitdb"]
    sums = mitdb[mitdb["rhythm"] == "AF"].sum(numeric_only=True)
    section.text(
        f"Atrial flutter counts against the score, and is {sums.false_in_flutter_s:.0f} s of the "
        f"{sums.false_s:.0f} s falsely called AF in mitdb."
    )
    section.figure(
        _timeline(episodes, mitdb, "AF"), "af", "Records with annotated or falsely found AF."
    )

    section.heading("False alarms")
    section.table(
        alarms.rename(columns=_HEADINGS),
        "In healthy people (nsrdb) and in noise with no heart in it (nstdb), without the "
        "stretches that are annotated as unreadable. The six healthy people on whom the QRS "
        "detector and the delineator trained are left out.",
        digits=2,
    )


def _ranges(scores: pd.DataFrame, score: str) -> list[str | None]:
    bounds = zip(scores[f"{score}_low"], scores[f"{score}_high"], strict=True)
    return [None if pd.isna(low) else f"{low:.0f} to {high:.0f}" for low, high in bounds]


def _timeline(episodes: pd.DataFrame, by_record: pd.DataFrame, rhythm: str) -> Figure:
    """For each record, what was annotated above what was found."""
    rows = by_record[by_record["rhythm"] == rhythm]
    records = list(rows.loc[(rows["episodes"] > 0) | (rows["false_s"] > _WORTH_A_ROW_S), "record"])
    figure, axes = new_figure(size=(7, 1.2 + 0.3 * len(records)))
    drawn = episodes[(episodes["rhythm"] == rhythm) & episodes["record"].isin(records)]
    for (record, source), spans in drawn.groupby(["record", "source"]):
        bars = zip(spans["start_s"] / 60, (spans["end_s"] - spans["start_s"]) / 60, strict=True)
        top = records.index(record) - (0 if source == "found" else 0.35)
        axes.broken_barh(list(bars), (top, 0.35), color=_COLOURS[source], linewidth=0)
    axes.set(xlabel="Minutes", xlim=(0, None), ylim=(len(records) - 0.4, -0.6))
    axes.set_yticks(range(len(records)), records)
    axes.grid(False, axis="y")
    sources = [source for source in _COLOURS if source in set(drawn["source"])]
    keys = [Patch(color=_COLOURS[source], label=source) for source in sources]
    figure.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False)
    return figure
