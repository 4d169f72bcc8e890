"""Measures what `analyse --lead all` gains over one lead: in noise, and on ICU alarms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.analysis.findings import EcgFindings
from cardiobench.analysis.leads.merge import merge_leads
from cardiobench.analysis.reading import read
from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.evaluation.beats.scores import count_class, pair_beats, score_detection
from cardiobench.evaluation.bundled.strips import last_rhythms, score_strips
from cardiobench.evaluation.detection import by_kind, pooled, with_noise
from cardiobench.io.wfdb.records import LabelledRecord

DEFAULT, SECOND, ALL = "default lead", "second lead", "all leads"
NO_NOISE = "none"
# Each noise of nstdb that is added, with its ratio in dB.
STRESSES = (("em", 6), ("em", 0), ("em", -6), ("ma", 0))
EXCERPT_S, TURN_S = 180, 45
_FADE_S = 0.5


def noise_table(
    records: Sequence[LabelledRecord], noises: Sequence[LabelledRecord]
) -> pd.DataFrame:
    """Pooled scores of finding beats (`QRS`) and of labelling them `V`, by the leads used."""
    rows = []
    for index, record in enumerate(progress(records, "Several leads")):
        leads = [replace(record, lead=signal) for signal in record.read_leads()][:2]
        for noise, snr_db, cut, channels in conditions(
            leads, by_kind(noises), index / len(records)
        ):
            for choice, ecg in by_choice_of_leads(channels).items():
                pairs = pair_beats(
                    cut.reference, ecg.trace.times_s, ecg.labels.label, ecg.labels.aami
                )
                counts = {
                    "QRS": score_detection(cut.reference, ecg.trace.times_s),
                    "V": count_class(pairs, "aami", "V"),
                }
                about = {"noise": noise, "snr_db": snr_db, "leads": choice}
                rows += [about | {"beats": kind} | count.row() for kind, count in counts.items()]
    table = pooled(pd.DataFrame(rows), ["noise", "snr_db", "beats", "leads"])
    return table.replace({"snr_db": {np.inf: np.nan}})


def alarm_table(alarms: Sequence[LabelledRecord]) -> pd.DataFrame:
    """The scores on the alarms of `challenge-2015`, with the default lead and with all leads."""
    rows: dict[str, list[dict[str, str]]] = {DEFAULT: [], ALL: []}
    for strip in progress(alarms, "Alarms"):
        found = by_choice_of_leads(alarm_leads(strip))
        for choice, listed in rows.items():
            rhythms = last_rhythms(found[choice].episodes, strip.duration_s)
            labels = {"labels": ";".join(strip.labels), "last_rhythms": ";".join(rhythms)}
            listed.append({"record": strip.name} | labels)
    return pd.DataFrame(
        {"leads": choice, "measure": score.measure, "value": score.value, "alarms": score.cases}
        for choice, listed in rows.items()
        for score in score_strips(pd.DataFrame(listed))
    )


def alarm_leads(alarm: LabelledRecord) -> list[Channel]:
    """The leads that `analyse --lead all` takes, in the minute up to the alarm."""
    return [
        Channel(
            lead.samples[round(alarm.start_s * lead.fs) :][: round(alarm.duration_s * lead.fs)],
            lead.fs,
        )
        for lead in read(f"{alarm.path}.hea", lead="all").channels.values()
        if lead.kind == "ecg"
    ]


def conditions(
    leads: list[LabelledRecord], noises: Mapping[str, Channel], start: float
) -> Iterator[tuple[str, float, LabelledRecord, list[Channel]]]:
    """The whole record as it is, and then its start with each of `STRESSES`."""
    yield NO_NOISE, np.inf, leads[0], [lead.channel for lead in leads]
    cuts = [replace(lead, end_s=EXCERPT_S) for lead in leads]
    for noise, snr_db in STRESSES:
        noisy = [with_noise(cut, noises[noise], snr_db, start) for cut in cuts]
        yield noise, snr_db, cuts[0], by_turns([cut.channel for cut in cuts], noisy)


def by_turns(clean: list[Channel], noisy: list[Channel]) -> list[Channel]:
    """Each lead is noisy for `TURN_S` in turn, so that none is good throughout."""
    fs = clean[0].fs
    turns = (np.arange(len(clean[0].samples)) / fs // TURN_S) % len(clean)
    fade = np.full(round(_FADE_S * fs), 1 / round(_FADE_S * fs))
    shares = [np.convolve(turns == turn, fade, "same") for turn in range(len(clean))]
    return [
        replace(lead, samples=lead.samples + share * (worse.samples - lead.samples))
        for lead, worse, share in zip(clean, noisy, shares, strict=True)
    ]


def by_choice_of_leads(channels: list[Channel]) -> dict[str, EcgFindings]:
    """What `analyse` finds in each of the first two leads alone, and in all of them."""
    found = {str(number): examine_ecg(channel) for number, channel in enumerate(channels, 1)}
    alone = dict(zip((DEFAULT, SECOND), found.values(), strict=False))
    return alone | {ALL: merge_leads(found)[0]}
