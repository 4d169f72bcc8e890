"""The report's section on wave boundaries."""

import pandas as pd
import seaborn as sns

from cardiobench.evaluation.peers import OURS
from cardiobench.report.section import Section
from cardiobench.report.style import new_figure

_HEADINGS = {
    "boundary": "Mark",
    "method": "Method",
    "marks": "Marks",
    "found": "Found %",
    "mean_ms": "Mean, ms",
    "sd_ms": "SD, ms",
    "our_sd_ms": "Our SD on its marks",
    "cse_limit_ms": "CSE limit, ms",
}


def describe_boundaries(section: Section, table: pd.DataFrame, record_count: int) -> None:
    table = table.assign(boundary=table["boundary"].map(_spelt))
    limited = table.dropna(subset="cse_limit_ms")
    ours = limited[limited["method"] == OURS].set_index("boundary")
    within = (ours["sd_ms"] <= ours["cse_limit_ms"]).sum()
    section.text(
        f"On {record_count} qtdb records that it was not trained on, our delineator finds at least "
        f"{ours['found'].min():.1f} % of each of {len(ours)} boundaries, and the SD of its error "
        f"is within the CSE limit for {within} of them."
    )
    peers = limited[limited["method"] != OURS]
    if len(peers):
        best = peers.loc[peers.groupby("boundary")["sd_ms"].idxmin()].set_index("boundary")
        section.text(
            f"Its SD is below the lowest of NeuroKit2's methods for "
            f"{(ours['sd_ms'] < best['sd_ms'].reindex(ours.index)).sum()} boundaries, and for "
            f"{(best['our_sd_ms'] < best['sd_ms']).sum()} when both are scored on only the marks "
            f"which that method finds, at times as few as {best['found'].min():.0f} %."
        )
    figure, axes = new_figure()
    sns.barplot(limited, x="boundary", y="sd_ms", hue="method", ax=axes)
    for bars, (_, rows) in zip(axes.containers, limited.groupby("method", sort=False), strict=True):
        axes.bar_label(bars, [f"{found:.0f}" for found in rows["found"]], size=7, padding=1)
    places = pd.RangeIndex(len(ours))
    axes.hlines(ours["cse_limit_ms"], places - 0.45, places + 0.45, "black", label="CSE limit")
    axes.set(xlabel="", ylabel="SD of the error, ms")
    axes.margins(y=0.3)
    axes.legend(ncols=3, loc="upper left")
    section.figure(
        figure, "boundary_errors", "Lower is better. Over each bar is the % of marks found."
    )
    section.table(
        table.rename(columns=_HEADINGS),
        "The first lead against the first cardiologist, who saw both leads. Each method finds its "
        "own beats. Errors within 150 ms are pooled over all records, which gives a larger SD than "
        "the common mean of each record's SD. The CSE limits are quoted second-hand. Two of "
        "these people are in DS1, on which our QRS detector, but not the delineator, trained.",
    )


def _spelt(mark: str) -> str:
    wave, point = mark.split("_")
    return f"{wave.upper()} {point}"
