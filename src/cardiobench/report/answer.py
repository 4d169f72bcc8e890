"""Says in words which models to use, from each study's scores on equal terms."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from cardiobench.learning.names import ALGORITHMS, KERNELS
from cardiobench.report.comparison import Catalogue, blindest_rankings
from cardiobench.report.papers.standings import (
    CLOSE_POINTS,
    best_of,
    interval_text,
    is_worse,
    standings,
)
from cardiobench.report.papers.verdict import listed
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.ranking import blindest, stopping_gains

Rankings = Mapping[str, list[dict[str, Any]]]


class Point(NamedTuple):
    lead: str
    text: str


def answer(outcomes: Sequence[Outcome], catalogue: Catalogue) -> list[Point]:
    algorithms, kernels, everything = (
        {
            study: rows
            for study, rows in blindest_rankings(outcomes, models).items()
            if len(rows) > 1
        }
        for models in (ALGORITHMS, KERNELS, {outcome.model for outcome in outcomes})
    )
    titles = {outcome.study: outcome.title for outcome in blindest(outcomes)}
    points = [
        Point(
            f"On {study}, the best model is {best_of(rows)['model']}.",
            f"{titles[study]}. {standings(rows)}",
        )
        for study, rows in everything.items()
        if catalogue[study].is_own or not algorithms
    ]
    if len(_by_study(algorithms, "macro_f1")) > 1:
        points += [*_best_and_cheapest(algorithms), _clearly_worse(algorithms)]
        points += _against_kernels(algorithms, kernels)
        points += _owed_to(algorithms, outcomes, catalogue)
    return points


def _by_study(rankings: Rankings, column: str, only: Collection[str] = ()) -> pd.DataFrame:
    """A row for each model that every study ran, and a column for each study, or `only` these."""
    values = {
        study: {row["model"]: (row | {"worse": is_worse(row)})[column] for row in rows}
        for study, rows in rankings.items()
        if not only or study in only
    }
    return pd.DataFrame(values).dropna().astype(float)


def _best_and_cheapest(rankings: Rankings) -> list[Point]:
    means = _by_study(rankings, "macro_f1").mean(axis=1).sort_values(ascending=False, kind="stable")
    beaten = _by_study(rankings, "worse").any(axis=1)[means.index]
    close = means[(means >= means.max() - CLOSE_POINTS) & ~beaten]
    close = close if len(close) else means[:1]
    over = f"Mean over {listed(rankings)}" if len(rankings) > 1 else f"On {listed(rankings)}"
    if len(close) == 1:
        reason = f"No other is within {CLOSE_POINTS} points of it and nowhere clearly worse."
        lead = f"Best by macro F1, and our pick: {close.index[0]}."
        return [Point(lead, f"{over}: {close.iloc[0]:.1f}. {reason}")]
    seconds = _by_study(rankings, "seconds").mean(axis=1)[close.index]
    return [
        Point(
            f"Best by macro F1: {listed(close.index)}.",
            f"{over}: from {close.max():.1f} down to {close.min():.1f}. None of them is clearly "
            "worse than the best in any study.",
        ),
        Point(
            f"Cheapest of those, and our pick: {seconds.idxmin()}.",
            f"{ALGORITHMS[seconds.idxmin()][1]}. It trains in {seconds.min():.2g} s on average, "
            f"and the slowest of them in {seconds.max():.2g} s.",
        ),
    ]


def _clearly_worse(rankings: Rankings) -> Point:
    rows = sorted((r for each in rankings.values() for r in each), key=lambda row: -row["gap"])
    worse = [row for row in rows if is_worse(row)]
    undecided = next(row for row in rows if not is_worse(row))
    hidden = (
        f"A gap of {undecided['gap']:.1f} points on {undecided['study']} could still be chance."
    )
    if not worse:
        return Point("None is clearly worse.", f"That does not make them equal. {hidden}")
    widest = worse[0]
    return Point(
        f"Clearly worse in at least one study: {listed(dict.fromkeys(r['model'] for r in worse))}.",
        f"On {widest['study']}, {widest['model']} is {widest['gap']:.1f} points under the best"
        f"{interval_text(widest, 'gap')}. {hidden if undecided['gap'] else ''}".strip(),
    )


def _against_kernels(algorithms: Rankings, kernels: Rankings) -> Iterator[Point]:
    if both := [study for study in algorithms if study in kernels]:
        ours, theirs = (_by_study(r, "macro_f1", both).mean(axis=1) for r in (algorithms, kernels))
        if len(theirs):
            yield Point(
                f"Best SVM kernel: {theirs.idxmax()}.",
                f"On {listed(both)}, its mean macro F1 is {theirs.max():.1f}, against "
                f"{ours.max():.1f} for the best optimiser there, {ours.idxmax()}.",
            )


def _owed_to(
    rankings: Rankings, outcomes: Sequence[Outcome], catalogue: Catalogue
) -> Iterator[Point]:
    """For each study that sets other features the same task as another, on its records."""
    scores = _by_study(rankings, "macro_f1")
    for study in scores:
        lender = catalogue[study].records_of
        if lender not in scores or catalogue[study].classes != catalogue[lender].classes:
            continue
        stopping = stopping_gains(o for o in outcomes if o.study == lender)["gain"]
        ours, theirs = scores[study], scores[lender]
        gains = {
            "features": (ours - theirs).median(),
            "stopping rule": stopping[stopping.index.isin(ALGORITHMS)].median(),
            "optimiser": theirs.max() - theirs.median(),
        }
        if not pd.isna(gains["stopping rule"]):
            yield Point(
                f"Most is owed to the {max(gains, key=lambda name: abs(gains[name]))}.",
                f"On {lender}, the median optimiser {_change(gains['features'])} with the features "
                f"of {study}, {_change(gains['stopping rule'])} with tuned epochs in place of "
                f"MATLAB's stopping rule, and is {gains['optimiser']:.1f} under the best one. "
                f"The worst is {theirs.max() - theirs.min():.1f} under it.",
            )


def _change(points: float) -> str:
    return f"{'gains' if points >= 0 else 'loses'} {abs(points):.1f} points"
