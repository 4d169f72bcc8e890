"""Scores QRS detectors on annotated records, as they are and with recorded noise added."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cardiobench.core.arrays import Floats
from cardiobench.core.ec57 import Counts
from cardiobench.core.filters import resample, windows
from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.evaluation.beats.scores import score_detection
from cardiobench.evaluation.peers import DETECTORS
from cardiobench.io.wfdb.records import LabelledRecord

SNRS_DB = (18, 12, 6, 0, -6)
STRESS_S = 180
_COUNTS = ["tp", "fp", "fn"]


def score_records(
    records: Sequence[LabelledRecord], detectors: Sequence[str], mains_hz: Mapping[str, float]
) -> pd.DataFrame:
    """A row for each record, named like `mitdb/100`, and detector."""
    rows = []
    for record in progress(records, "QRS detection"):
        rows += _scores(record, record.read(), detectors, mains_hz)
    return pd.DataFrame(rows)


def detection_table(by_record: pd.DataFrame, test: Sequence[str]) -> pd.DataFrame:
    """Counts pooled by database, and over the `test` records alone."""
    whole = by_record.assign(database=by_record["record"].str.split("/").str[0])
    tested = whole[whole["record"].isin(test)]
    name = tested["database"].map(lambda name: "DS2" if name == "mitdb" else f"{name}-test")
    rows = pd.concat([whole, tested.assign(database=name)]).sort_index(kind="stable")
    return pooled(rows, ["database", "detector"])


def stress_table(
    records: Sequence[LabelledRecord],
    noises: Sequence[LabelledRecord],
    detectors: Sequence[str],
    mains_hz: Mapping[str, float],
) -> pd.DataFrame:
    """Pooled scores on the start of each record, for each kind of noise and each ratio."""
    rows = []
    for index, whole in enumerate(progress(records, "Noise stress")):
        record = replace(whole, end_s=STRESS_S)
        for kind, noise in by_kind(noises).items():
            for snr_db in SNRS_DB:
                noisy = with_noise(record, noise, snr_db, index / len(records))
                scores = _scores(record, noisy, detectors, mains_hz)
                rows += [{"noise": kind, "snr_db": snr_db, **row} for row in scores]
    return pooled(pd.DataFrame(rows), ["noise", "snr_db", "detector"])


def by_kind(noises: Sequence[LabelledRecord]) -> dict[str, Channel]:
    """The first lead of each record of `nstdb`: electrode motion, muscle, then baseline wander."""
    channels = {record.path.name: record.channel for record in noises}
    return {kind: channels[kind] for kind in ("em", "ma", "bw") if kind in channels}


def with_noise(record: LabelledRecord, noise: Channel, snr_db: float, start: float) -> Channel:
    """The lead plus noise, taken from the share `start` of the noise that it can spare.

    After Moody et al. (1984), the signal's power is that of a sine as tall as the QRS, and the
    noise's is measured about each second's own mean.
    """
    channel = record.channel
    added: Floats = resample(noise.samples.astype(np.float32), noise.fs, channel.fs)
    first = round(start * max(len(added) - len(channel.samples), 0))
    added = np.resize(added[first:], len(channel.samples))
    second, reach = round(channel.fs), round(0.05 * channel.fs)
    noise_power = added[: len(added) // second * second].reshape(-1, second).var(axis=1).mean()
    beats = np.rint(record.reference.times_s * channel.fs).astype(int)
    height = np.median(np.ptp(windows(channel.samples, beats, reach, reach), axis=1))
    gain = np.sqrt(height**2 / 8 / noise_power / 10 ** (snr_db / 10))
    return replace(channel, samples=channel.samples + gain * added)


def pooled(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = rows.groupby(keys, sort=False)
    sums = groups[_COUNTS].sum()
    table = pd.DataFrame([Counts(*row).row() for row in sums.to_numpy()], index=sums.index)
    return table.assign(records=groups.size()).reset_index()


def _scores(
    record: LabelledRecord,
    channel: Channel,
    detectors: Sequence[str],
    mains_hz: Mapping[str, float],
) -> list[dict[str, object]]:
    mains = mains_hz.get(record.name.split("/")[0], mains_hz["default"])
    found = {detector: DETECTORS[detector](channel, mains) for detector in detectors}
    return [
        {
            "record": record.name,
            "detector": detector,
            **score_detection(record.reference, times_s).row(),
        }
        for detector, times_s in found.items()
    ]
