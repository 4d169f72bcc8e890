"""A study's confusion matrices, rankings, readings and learning curves."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cardiobench.core.arrays import Floats
from cardiobench.report.confusion import confusion_figure
from cardiobench.report.papers.run import PART_NAMES, StudyRun
from cardiobench.report.style import PALETTE, new_figure
from cardiobench.studies.columns import FALSE_BEAT, MISSED
from cardiobench.studies.outcome import Outcome, mean_and_sd
from cardiobench.studies.ranking import grouped

_MARKERS, _DASHES = "os^D", ("-", "--", ":")
_SHORTEST_S = 1e-4


def confusion(outcome: Outcome, part: str, protocol_title: str) -> Figure:
    counts = outcome.pooled(part).counts
    true = [*outcome.classes, *([FALSE_BEAT] if counts[-1].any() else [])]
    predicted = [*outcome.classes, *([MISSED] if counts[:, -1].any() else [])]
    title = f"{protocol_title}\n{outcome.model}, {PART_NAMES[part]}"
    return confusion_figure(counts[: len(true), : len(predicted)], true, title, predicted)


def ranking(run: StudyRun) -> Figure:
    """Under the protocols that train as MATLAB does, in the order of the last of them."""
    by_protocol = {group[0].protocol: group for group in grouped(run.results.outcomes)}
    last = sorted([*by_protocol.values()][-1], key=lambda o: -np.mean(o.by_seed().accuracy))
    order, size = [outcome.model for outcome in last], (7, 1.4 + 0.24 * len(last))
    figure, panels = new_figure(1, len(by_protocol), size, sharey=True, sharex=True, squeeze=False)
    for (protocol, group), axes in zip(by_protocol.items(), panels[0], strict=True):
        scores = {outcome.model: outcome.by_seed().accuracy for outcome in group}
        _draw_seeds(axes, order, scores)
        axes.axvline(np.nanmean(group[0].by_seed().majority), color=PALETTE[1], linestyle="--")
        axes.set(title=fill(run.title_of(protocol), 26), xlabel="Test accuracy (%)")
    return figure


def intervals(rows: Sequence[Mapping[str, Any]]) -> Figure:
    """Each `ranked` model's macro F1 and its gap to the best, with their intervals."""
    table = pd.DataFrame(rows).sort_values("rank_macro_f1", ignore_index=True)
    figure, panels = new_figure(1, 2, (7, 1 + 0.24 * len(table)), sharey=True)
    colours = [PALETTE[1] if worse else PALETTE[0] for worse in table["clearly_worse"]]
    labels = {"macro_f1": "Macro F1 (%)", "gap": "Points under the best"}
    for (name, label), axes in zip(labels.items(), panels, strict=True):
        axes.hlines(table.index, table[f"{name}_low"], table[f"{name}_high"], colours)
        axes.scatter(table[name], table.index, s=22, color=colours, zorder=3)
        axes.set_xlabel(label)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_yticks(table.index, table["model"])
    axes.set_ylim(len(table) - 0.5, -0.5)
    return figure


def readings(run: StudyRun, claim: float | None) -> Figure:
    outcomes = [*run.headline.values(), *run.readings]
    phrases = {name: fill(each.phrase, 22) for name, each in run.experiment.readings.items()}
    shown = [("paper", "all"), ("paper", "test"), ("patients", "test")]
    figure, panels = new_figure(1, 3, (8, 1.5 + 0.45 * len(phrases)), sharey=True, sharex=True)
    for (protocol, part), axes in zip(shown, panels, strict=True):
        scores = {
            phrases[o.variant]: o.by_seed(part).accuracy for o in outcomes if o.protocol == protocol
        }
        _draw_seeds(axes, list(phrases.values()), scores)
        if claim:
            axes.axvline(claim, color=PALETTE[1], label=f"Claimed: {claim:g} %")
        scored = "all samples" if part == "all" else "test part"
        axes.set(title=f"{run.title_of(protocol)},\n{scored}", xlabel="Accuracy (%)")
    if claim:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", frameon=False)
    return figure


def hidden_units(run: StudyRun, table: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, 2, (7, 3), sharey=True)
    for (protocol, rows), axes in zip(table.groupby("protocol"), panels, strict=True):
        for score, name in (("accuracy", "Accuracy"), ("macro_f1", "Macro F1")):
            errors = rows[f"{score}_sd"].fillna(0)
            axes.errorbar(
                rows["hidden_units"], rows[score], errors, marker="o", capsize=3, label=name
            )
        axes.set(title=run.title_of(protocol), xlabel="Hidden units", xticks=rows["hidden_units"])
    panels[0].set_ylabel("On the test part (%)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def score_against_time(outcomes: Sequence[Outcome]) -> Figure:
    """The models outnumber any safe palette, so shapes and dashes also tell them apart."""
    figure, axes = new_figure(size=(7, 4.8))
    scores = {o.model: mean_and_sd(o.by_seed().macro_f1)[0] for o in outcomes}
    for index, outcome in enumerate(sorted(outcomes, key=lambda o: -scores[o.model])):
        shape, colour = divmod(index, len(PALETTE))
        style = {"color": PALETTE[colour], "linestyle": _DASHES[shape % len(_DASHES)]}
        if curve := outcome.cost_curve:
            seconds = np.maximum(curve["seconds"], _SHORTEST_S)
            axes.plot(seconds, curve["macro_f1"], linewidth=1.1, **style)
        style |= {"marker": _MARKERS[shape % len(_MARKERS)]} | ({} if curve else {"linestyle": ""})
        seconds = max(outcome.mean_of("seconds"), _SHORTEST_S)
        axes.plot(seconds, scores[outcome.model], label=outcome.model, zorder=3, **style)
    axes.set(xscale="log", xlabel="CPU seconds for one fit", ylabel="Macro F1 (%)")
    figure.legend(loc="outside right center", frameon=False, labelspacing=0.3)
    return figure


def learning_curves(outcomes: Sequence[Outcome]) -> Figure:
    """Thirteen lines outnumber any safe palette, so dashes tell apart those of one colour."""
    figure, panels = new_figure(1, 2, (7, 3.8), sharey=True)
    for index, outcome in enumerate(outcomes):
        style = {"color": PALETTE[index % 7], "linestyle": _DASHES[index // 7 % 3]}
        curve = pd.DataFrame(outcome.curve)
        for axes, name in zip(panels, ("epoch", "seconds"), strict=True):
            axes.plot(curve[name], curve["loss"], label=outcome.model, **style)
    panels[0].set(xscale="log", yscale="log", xlabel="Epoch", ylabel="Training error (MSE)")
    panels[1].set(xscale="log", xlabel="CPU seconds")
    figure.legend(handles=panels[0].lines, loc="outside right center", frameon=False)
    return figure


def _draw_seeds(axes: Any, order: Sequence[str], scores: Mapping[str, Floats]) -> None:
    """A row for each name: a dot for each seed, stacked where they tie, and a bar for the mean."""
    for row, name in enumerate(order):
        if name in scores:
            values = pd.Series(scores[name]).dropna()
            ties = values.groupby(values)
            lift = ties.cumcount() - (ties.transform("size") - 1) / 2
            step = min(0.1, 0.35 / max(lift.max(), 1))
            axes.scatter(values, row + step * lift, s=16, alpha=0.5, color=PALETTE[0], linewidths=0)
            axes.vlines(values.mean(), row - 0.35, row + 0.35, color="black")
    axes.set_yticks(range(len(order)), order)
    axes.set_ylim(len(order) - 0.5, -0.5)
