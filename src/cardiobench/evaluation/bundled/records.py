"""Scores records with marked beats or waves, and cuts from them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.analysis.findings import EcgFindings
from cardiobench.core.matching import match
from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_ecg
from cardiobench.evaluation.beats.scores import count_class, pair_beats
from cardiobench.evaluation.bundled.score import Score, share_score
from cardiobench.evaluation.waves import CSE_LIMITS_MS, errors_ms
from cardiobench.io.wfdb.records import LabelledRecord, in_lead

_CUT_S, _CUT_EVERY_S = 60, 300
# A beat this near the end of a cut may have lost part of its waves.
_EDGE_S = 1.0
_PACED_CUT_S = 120


def score_beats(database: str, records: Sequence[LabelledRecord]) -> list[Score]:
    """F1 of the ectopic classes, and whether a minute alone reads as it does in its record."""
    tables, cuts = [], list[tuple[np.ndarray, np.ndarray]]()
    for record in progress(records, database):
        found = examine_ecg(record.channel)
        labels = found.labels
        tables.append(pair_beats(record.reference, found.trace.times_s, labels.label, labels.aami))
        cuts += _compare_cuts(record.channel, found)
    if not tables:
        return []
    pairs, count = pd.concat(tables), len(records)
    counts = {name: count_class(pairs, "aami", name) for name in "SV"}
    scores = [
        Score(database, f"F1 of {name}", tally.f1, int(tally.tp + tally.fn), count)
        for name, tally in counts.items()
    ]
    if cuts:
        same_beat, same_label = (np.concatenate(part) for part in zip(*cuts, strict=True))
        shares = {
            "beats found alike in a cut minute": same_beat,
            "beats labelled alike in a cut minute": same_label,
            "cut minutes with every label alike": np.array([labels.all() for _, labels in cuts]),
        }
        scores += [share_score(database, name, hits, count) for name, hits in shares.items()]
    return scores


def _compare_cuts(channel: Channel, whole: EcgFindings) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each cut, and each beat found in it or in place: whether found, and labelled, in both."""
    for start_s, cut in cuts_of(channel, _CUT_S, _CUT_EVERY_S):
        alone = examine_ecg(cut)
        sides = [(whole.trace.times_s - start_s, whole.labels), (alone.trace.times_s, alone.labels)]
        kept = [np.abs(times_s - _CUT_S / 2) < _CUT_S / 2 - _EDGE_S for times_s, _ in sides]
        partner = match(sides[0][0], sides[1][0])
        same = np.append(whole.labels.label, "")[partner] == alone.labels.label
        lost = np.zeros(len(np.setdiff1d(np.flatnonzero(kept[0]), partner)), bool)
        yield np.append((partner >= 0)[kept[1]], lost), np.append(same[kept[1]], lost)


def cuts_of(channel: Channel, length_s: float, every_s: float) -> Iterator[tuple[float, Channel]]:
    for start_s in np.arange(0, channel.duration_s - length_s + 1e-6, every_s).tolist():
        part = slice(round(start_s * channel.fs), round((start_s + length_s) * channel.fs))
        yield start_s, replace(channel, samples=channel.samples[part])


def score_paced(database: str, records: Sequence[LabelledRecord]) -> list[Score]:
    channels = (record.read() for record in records)
    cuts = (cut for channel in channels for _, cut in cuts_of(channel, _PACED_CUT_S, _PACED_CUT_S))
    unusable = np.array([trace_ecg(cut).reason_unusable is not None for cut in cuts])
    return (
        [share_score(database, "paced cuts called unusable", unusable, len(records))]
        if records
        else []
    )


def score_boundaries(database: str, records: Iterable[LabelledRecord], lead: str) -> list[Score]:
    """The SD of the errors within 150 ms. The lead's marks are in a file named after it."""
    errors: dict[str, list[np.ndarray]] = {mark: [] for mark in CSE_LIMITS_MS}
    for record in records:
        marked, found = in_lead(record, lead).reference, trace_ecg(record.read(lead))
        for mark, values in errors.items():
            values.append(errors_ms(marked.waves[mark], found.waves[mark]))
    scores = []
    for mark, values in errors.items():
        pooled = pd.Series(np.concatenate(values))
        scores.append(
            Score(database, f"SD of {mark}, ms", pooled.std(), pooled.count(), len(values))
        )
        scores.append(
            share_score(database, f"{mark} found", pooled.notna().to_numpy(), len(values))
        )
    return scores
