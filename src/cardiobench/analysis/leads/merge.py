"""Merges the findings of several leads, each of which has been through the whole chain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import inf

import numpy as np

from cardiobench.analysis.ecg_chain import reexamine_ecg
from cardiobench.analysis.findings import EcgFindings, Leads
from cardiobench.analysis.leads.quality import LeadQuality
from cardiobench.analysis.leads.vote import MergedBeats, vote_on_beats
from cardiobench.analysis.revise import cut_episode, rejudged, surroundings
from cardiobench.beats.classify import BeatLabels
from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.filters import windows
from cardiobench.core.masks import runs
from cardiobench.core.rhythms import by_urgency
from cardiobench.core.spans import Span, intersect, merged, subtract, within
from cardiobench.ecg.poor_signal import find_poor
from cardiobench.ecg.trace import Trace
from cardiobench.rhythm.asystole import ASYSTOLE

# A lead may miss a beat this near to a stretch that it cannot read.
_EDGE_S = 0.15
# Beats of this local quality overrule VF, VT or asystole in another lead.
_CONVINCING = 0.5
_SAME_LENGTH_S = 1.0


def merge_leads(by_lead: Mapping[str, EcgFindings]) -> tuple[EcgFindings, Leads]:
    """One series of beats, with its episodes. The main lead is the first that is usable."""
    usable = [name for name, lead in by_lead.items() if not lead.trace.reason_unusable]
    longest_s = max((by_lead[name].trace.duration_s for name in usable), default=0)
    usable.sort(key=lambda name: by_lead[name].trace.duration_s < longest_s - _SAME_LENGTH_S)
    names = list(dict.fromkeys([*usable[:1], *by_lead]))
    ecg = by_lead[names[0]]
    of_beats = np.zeros(len(ecg.trace.times_s), int)
    if len(usable) > 1:
        ecg, of_beats = _merged([by_lead[name] for name in usable])
    unused = [name for name in names if name not in usable]
    if usable and unused:
        warning = f"These leads could not be read, and were left out: {', '.join(unused)}."
        ecg = replace(ecg, trace=replace(ecg.trace, warnings=(*ecg.trace.warnings, warning)))
    traces = {name: by_lead[name].trace for name in names}
    return ecg, Leads(traces, np.array(usable or names)[of_beats])


def _merged(leads: Sequence[EcgFindings]) -> tuple[EcgFindings, Labels]:
    main = leads[0].trace
    qualities = [LeadQuality.of(lead.trace) for lead in leads]
    blind = [_blind_spans(lead.trace) for lead in leads]
    episodes = _waveform_episodes(leads, qualities, main.duration_s)
    # Two leads that fail within a moment of each other leave a hole too.
    unseen = reduce(intersect, blind[1:], [*main.unreadable, *main.removed])
    beatless = [span for span in episodes if span.label == "VF"] + intersect(unseen, episodes)
    unreadable = [
        span if within(np.array(span.start_s), main.unreadable) else replace(span, label="noise")
        for span in sorted(subtract(unseen, episodes))
    ]
    beats = vote_on_beats(leads, qualities, blind)
    outside = [Span(-inf, 0), Span(main.duration_s, inf)]
    # Asystole runs from one beat to the next. Only false beats between those two break its pause.
    silences = [_inside(span) for span in episodes if span.label == ASYSTOLE]
    beatless += [span for span in silences if within(beats.times_s, [span]).any()]
    kept = ~within(beats.times_s, [*unreadable, *beatless, *outside])
    beats = MergedBeats(beats.times_s[kept], beats.lead[kept], beats.index[kept])
    places = np.cumsum([0, *(len(lead.trace.times_s) for lead in leads)])[beats.lead] + beats.index

    def taken(values_by_lead: list[Labels]) -> Labels:
        return np.concatenate(values_by_lead)[places]

    noise = _noise([lead.trace for lead in leads], beats)
    trace = replace(
        main,
        signal=_spliced([lead.trace for lead in leads], beats),
        times_s=beats.times_s,
        waves={wave: taken([lead.trace.waves[wave] for lead in leads]) for wave in main.waves},
        unreadable=tuple(unreadable),
        removed=tuple(beatless),
        poor=find_poor(noise, [*unreadable, *episodes], main.duration_s),
        noise=noise,
    )
    labels = BeatLabels(
        taken([lead.labels.label for lead in leads]),
        taken([lead.labels.aami for lead in leads]),
        taken([lead.labels.confidence for lead in leads]),
    )
    trace = rejudged(trace, main, episodes)
    merged = EcgFindings(trace, labels, (), tuple(episodes), leads[0].models)
    return reexamine_ecg(merged), beats.lead


def _inside(span: Span) -> Span:
    """Without the beats at its two ends, wherever a lead places them."""
    return Span(span.start_s + _EDGE_S, span.end_s - _EDGE_S)


def _blind_spans(trace: Trace) -> list[Span]:
    spans = (*trace.unreadable, *trace.removed, Span(trace.duration_s + _EDGE_S, inf))
    return merged(Span(span.start_s - _EDGE_S, span.end_s + _EDGE_S) for span in spans)


def _waveform_episodes(
    leads: Sequence[EcgFindings], qualities: Sequence[LeadQuality], duration_s: float
) -> list[Span]:
    """VF, VT or asystole in any lead stands, except where another lead shows clear beats."""
    episodes: list[Span] = []
    # Where leads differ, any ventricular rhythm beats asystole, and else the earlier lead decides.
    claims = [span for lead in leads for span in lead.waveform_episodes]
    for span in sorted(claims, key=lambda span: span.label == ASYSTOLE):
        against = [Span(duration_s, inf)]
        for lead, quality in zip(leads, qualities, strict=True):
            against += _contradiction(span, lead, quality)
        episodes += subtract(cut_episode(span, against), episodes)
    rhythms = sorted({span.label for span in episodes}, key=by_urgency)
    return sorted(
        span for rhythm in rhythms for span in merged(s for s in episodes if s.label == rhythm)
    )


def _contradiction(claim: Span, lead: EcgFindings, quality: LeadQuality) -> list[Span]:
    """The parts of an episode in which a lead shows clear beats that do not belong in it."""
    inside = _inside(claim)
    beats = slice(*np.searchsorted(quality.times_s, [inside.start_s, inside.end_s]))
    times_s = quality.times_s[beats]
    is_clear = quality.local[beats] > _CONVINCING
    if claim.label == ASYSTOLE:  # A loose electrode is far more common, so fair beats are enough.
        is_clear |= ~within(times_s, lead.trace.poor)
    is_clear &= ~within(times_s, lead.waveform_episodes)
    if claim.label == "VT":
        is_clear &= lead.labels.aami[beats] != "V"
    return surroundings(times_s[is_clear], times_s)


def _noise(traces: Sequence[Trace], beats: MergedBeats) -> Floats:
    """For each second, the probability of noise in the lead that its beats were taken from."""
    seconds = np.arange(len(traces[0].noise))
    following = np.append(beats.lead, beats.lead[-1:] if len(beats.lead) else 0)
    by_lead = np.array([trace.noise.take(seconds, mode="clip") for trace in traces])
    return by_lead[following[np.searchsorted(beats.times_s, seconds)], seconds]


def _spliced(traces: Sequence[Trace], beats: MergedBeats) -> Floats:
    """The main lead's signal, with another's in its place around the beats taken from that.

    The rules for rhythms look between the beats for P waves, and must not look into noise.
    """
    main = traces[0]
    if not beats.lead.any():
        return main.signal
    signal = main.signal.copy()
    middles = np.rint((beats.times_s[1:] + beats.times_s[:-1]) / 2 * main.fs).astype(int)
    edges = np.r_[0, middles, len(signal)]
    for lead, trace in enumerate(traces[1:], 1):
        gain = _qrs_height(main) / _qrs_height(trace)
        for first, end in edges[runs(beats.lead == lead)].clip(max=len(trace.signal)):
            signal[first:end] = gain * trace.signal[first:end]
    return signal


def _qrs_height(trace: Trace) -> float:
    """The usual height, which is negative if the QRS points down."""
    centres = np.rint(trace.times_s[:: 1 + len(trace.times_s) // 500] * trace.fs).astype(int)
    if not len(centres):
        return 1.0
    reach = round(0.06 * trace.fs)
    usual = np.median(windows(trace.signal, centres, reach, reach), axis=0)
    return float(np.copysign(np.ptp(usual), usual[reach])) or 1.0
