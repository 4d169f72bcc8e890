"""Scores wave boundaries against the cardiologists' marks in the QT Database."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import WAVES
from cardiobench.core.matching import match
from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.evaluation.peers import OURS, delineate_with
from cardiobench.io.wfdb.records import LabelledRecord

# Twice the SD among referees (CSE working party, 1985), as the literature quotes it.
CSE_LIMITS_MS = {
    "p_onset": 10.2,
    "p_offset": 12.7,
    "qrs_onset": 6.5,
    "qrs_offset": 11.6,
    "t_offset": 30.6,
}
SCORED = tuple(mark for mark in WAVES if mark != "t_onset")
_MARGIN_S = 10


def boundary_errors(
    records: Sequence[LabelledRecord], methods: Sequence[str], mains_hz: float
) -> pd.DataFrame:
    """A row for each reference mark and method, on the first lead.

    Every method gets the same stretch: the marked beats, and `_MARGIN_S` on each side.
    """
    tables = []
    for record in progress(records, "Wave boundaries"):
        marked, channel = record.reference, record.read(record.header.signals[0].name)
        first = max(0, round((marked.times_s[0] - _MARGIN_S) * channel.fs))
        end = round((marked.times_s[-1] + _MARGIN_S) * channel.fs)
        stretch = Channel(channel.samples[first:end], channel.fs)
        for method in methods:
            found = delineate_with(method, stretch, mains_hz)
            for mark in SCORED:
                errors = errors_ms(marked.waves[mark] - first / channel.fs, found[mark])
                about = {"record": record.path.name, "method": method, "boundary": mark}
                tables.append(pd.DataFrame({**about, "error_ms": errors}))
    return pd.concat(tables, ignore_index=True)


def boundary_table(errors: pd.DataFrame) -> pd.DataFrame:
    """The errors of all records pooled. `found` is the share of marks matched within 150 ms.

    A method that finds only the easy marks gets a low SD, so `our_sd_ms` is ours on those marks.
    """
    keys = [errors["boundary"], errors["method"]]
    groups = errors["error_ms"].groupby(keys, sort=False)
    table = groups.agg(marks="size", found="count", mean_ms="mean", sd_ms="std")
    ours = errors["error_ms"].where(errors["method"] == OURS)
    ours = ours.groupby([errors["boundary"], groups.cumcount()]).transform("first")
    table["our_sd_ms"] = ours.where(errors["error_ms"].notna()).groupby(keys).std()
    table = table.reset_index()
    table["found"] = 100 * table["found"] / table["marks"]
    table["cse_limit_ms"] = table["boundary"].map(CSE_LIMITS_MS)
    return table.sort_values("boundary", key=lambda names: names.map(SCORED.index), kind="stable")


def errors_ms(reference_s: Floats, found_s: Floats) -> Floats:
    """For each reference mark, how late the mark found within 150 ms is; NaN if there is none."""
    reference_s, found_s = (np.sort(times[np.isfinite(times)]) for times in (reference_s, found_s))
    partner = match(reference_s, found_s)
    paired = partner >= 0
    errors = np.full(len(reference_s), np.nan)
    errors[partner[paired]] = 1000 * (found_s[paired] - reference_s[partner[paired]])
    return errors
