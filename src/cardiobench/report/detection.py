"""The report's sections on QRS detection, in clean records and under noise."""

import pandas as pd
import seaborn as sns

from cardiobench.evaluation.detection import STRESS_S
from cardiobench.evaluation.peers import DETECTORS, OURS
from cardiobench.report.section import Section
from cardiobench.report.style import PALETTE, new_figure

_COLOURS = dict(zip(DETECTORS, PALETTE, strict=False))
_NOISES = {"em": "electrode motion", "ma": "muscle noise", "bw": "baseline wander"}
_HEADINGS = {
    "database": "Records",
    "record": "Record",
    "detector": "Detector",
    "tp": "Found",
    "fp": "False",
    "fn": "Missed",
    "se": "Se %",
    "ppv": "+P %",
    "f1": "F1 %",
}
_WORST = 5
_QUOTED_SNR_DB = 6


def describe_detection(section: Section, table: pd.DataFrame, by_record: pd.DataFrame) -> None:
    database = table["database"].iloc[0]
    scores = table[table["database"] == database].set_index("detector")
    ours, others = scores.loc[OURS], scores["f1"].drop(OURS)
    section.text(
        f"On the {ours.records} {database} records, our detector misses {ours.fn} of "
        f"{ours.tp + ours.fn:,} beats and adds {ours.fp} false ones: F1 {ours.f1:.2f} %, against "
        f"{others.max():.2f} % for {others.idxmax()}, the best of the others."
    )
    section.table(
        _shown(table),
        "One lead, matched one to one within 150 ms, flutter left out. A beat in a stretch that "
        "we call unreadable counts as missed. kapen is the paper's wavelet detector.",
        digits=2,
    )
    if "DS2" in set(table["database"]):
        section.text(
            "Our detector trained on DS1, which is part of mitdb. DS2 and svdb are records that "
            "it never saw, though DS2's record 202 and DS1's 201 are of one person."
        )
    figure, axes = new_figure(size=(7, 3))
    errors = by_record.assign(errors=by_record["fp"] + by_record["fn"])
    # Points are spread by record, since random jitter would differ from run to run.
    spread = errors.groupby("detector").cumcount() % 9 / 16 - 0.25
    names = list(errors["detector"].unique())
    places = errors["detector"].map(names.index) + spread
    axes.scatter(errors["errors"], places, c=errors["detector"].map(_COLOURS), s=14, alpha=0.7)
    axes.set_xscale("symlog", linthresh=1, linscale=0.4)
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="False and missed beats in a record", xlim=(-0.3, None))
    axes.invert_yaxis()
    section.figure(figure, "errors_by_record", "Each point is one record.")
    worst = errors[(errors["detector"] == OURS) & (errors["errors"] > 0)].nlargest(_WORST, "errors")
    if len(worst):
        section.table(_shown(worst.drop(columns="detector")), "Our hardest records.", digits=2)


def describe_stress(section: Section, table: pd.DataFrame) -> None:
    quoted = table[(table["noise"] == "em") & (table["snr_db"] == _QUOTED_SNR_DB)]
    f1 = quoted.set_index("detector")["f1"]
    section.text(
        f"With electrode motion at {_QUOTED_SNR_DB} dB, our detector's F1 is {f1[OURS]:.1f} %, "
        f"against {f1.drop(OURS).max():.1f} % for {f1.drop(OURS).idxmax()}, the best of the others."
    )
    figure, grid = new_figure(2, len(_NOISES), size=(7, 4.6), sharex=True, sharey="row")
    for column, (noise, title) in zip(grid.T, _NOISES.items(), strict=True):
        rows = table[table["noise"] == noise]
        for axes, score in zip(column, ("se", "ppv"), strict=True):
            style = {"palette": _COLOURS, "style": "detector", "markers": True, "dashes": False}
            legend = axes is grid[0, -1]
            sns.lineplot(rows, x="snr_db", y=score, hue="detector", ax=axes, legend=legend, **style)
            axes.set(xlabel="Signal to noise, dB", ylabel=_HEADINGS[score])
            axes.set_xticks(rows["snr_db"].unique())
        column[0].set_title(title.capitalize())
    grid[0, -1].get_legend().set_title(None)
    section.figure(
        figure,
        "noise_stress",
        f"The first {STRESS_S // 60} minutes of {table['records'].max()} test records, with nstdb "
        "noise that our detector never trained on. Where it calls a stretch unreadable it gives "
        "no beats, which lowers its Se and protects its +P.",
    )
    wide = table.assign(noise=table["noise"].map(_NOISES)).pivot_table(
        "f1", ["noise", "snr_db"], "detector", sort=False
    )
    section.table(wide.reset_index().rename(columns={"noise": "Noise", "snr_db": "dB"}), "F1 %.")


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    return table[[name for name in _HEADINGS if name in table]].rename(columns=_HEADINGS)
