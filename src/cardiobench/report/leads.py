"""The report's section on what several leads gain over one."""

import pandas as pd
import seaborn as sns

from cardiobench.evaluation.leads import ALL, DEFAULT, EXCERPT_S, NO_NOISE, TURN_S
from cardiobench.report.section import Section
from cardiobench.report.style import new_figure

_NOISES = {"em": "Motion", "ma": "Muscle"}
_HEADINGS = {"leads": "Leads", "fp": "False", "fn": "Missed", "se": "Se %", "ppv": "+P %"}
_HEADINGS |= {"f1": "F1 %", "v_f1": "F1 of V %"}
_QUOTED = "Motion, 0 dB"


def by_condition(noise: pd.DataFrame) -> pd.DataFrame:
    """The scores of finding beats, with the F1 of V beside, by `Noise` in words and `leads`."""
    added = [
        "None" if kind == NO_NOISE else f"{_NOISES[kind]}, {snr_db:g} dB".replace("-", "−")
        for kind, snr_db in zip(noise["noise"], noise["snr_db"], strict=True)
    ]
    by_kind = noise.assign(Noise=added).set_index(["beats", "Noise", "leads"])
    return by_kind.xs("QRS").assign(v_f1=by_kind.xs("V")["f1"])


def describe_leads(section: Section, noise: pd.DataFrame, alarms: pd.DataFrame) -> None:
    table = by_condition(noise)
    f1 = table["f1"].to_dict()
    section.text(
        f"With electrode motion at 0 dB in one lead at a time, all leads together find the beats "
        f"with an F1 of {f1[_QUOTED, ALL]:.1f} %, against {f1[_QUOTED, DEFAULT]:.1f} % for the "
        f"default lead. With no noise added, the figures are {f1['None', ALL]:.2f} % and "
        f"{f1['None', DEFAULT]:.2f} %."
    )
    table = table.reset_index()
    figure, grid = new_figure(1, 2, size=(7, 3.2), sharey=True)
    titles = {"f1": "Finding the beats", "v_f1": "Labelling ventricular beats"}
    for axes, (score, title) in zip(grid, titles.items(), strict=True):
        style = {"style": "leads", "s": 50, "legend": axes is grid[0]}
        sns.scatterplot(table, x=score, y="Noise", hue="leads", ax=axes, **style)
        axes.set(title=title, xlabel="F1 %", ylabel="Added noise")
    grid[0].legend(loc="upper left")
    section.figure(
        figure,
        "leads_in_noise",
        f"{table['records'].max()} test records. Without noise, each is scored whole. Otherwise "
        f"its first {EXCERPT_S // 60} minutes are, and its two leads take turns of {TURN_S} s to "
        "hold nstdb noise that no model trained on.",
    )
    section.table(
        table[["Noise", *_HEADINGS]].rename(columns=_HEADINGS),
        "A beat in a stretch that we call unreadable counts as missed. The vote between leads was "
        "tuned on DS1. The bundled beat classifier trained on all of mitdb, so the F1 of V only "
        "compares the choices of leads, and is optimistic.",
        digits=2,
    )
    wide = alarms.pivot_table("value", ["measure", "alarms"], "leads", sort=False).reset_index()
    section.table(
        wide.rename(columns=str.capitalize),
        "ICU alarms for asystole, VT and VF in the test set of challenge-2015, in %. An alarm "
        "is confirmed by an episode of its kind in the 16 s before. The challenge score counts a "
        "missed true alarm five times. With so few true alarms, each moves it by some points.",
    )
