"""Finds VF, flutter and sustained VT in the waveform, where there are no beats to count."""

from itertools import pairwise

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.filters import resample
from cardiobench.core.masks import long_runs, runs, widened
from cardiobench.core.spans import Span, merged, spans_of, subtract, within
from cardiobench.ecg.lookalikes import PULSE, TOO_FAST, TRIGGER
from cardiobench.ecg.trace import Trace
from cardiobench.models.vf_network import (
    BEATS,
    FS,
    NO_HEART,
    STEP_S,
    VENTRICULAR,
    VfNetwork,
    normalise,
)
from cardiobench.rhythm.hum import is_folded_hum
from cardiobench.rhythm.smoothing import best_path
from cardiobench.rhythm.vf_artefacts import without_lookalikes
from cardiobench.rhythm.vf_persistence import held_until_ended
from cardiobench.rhythm.vt_or_vf import name_parts

SHORTEST_S = 2.0
# Evidence is log-odds × seconds. No one moment may count for much, as windows overlap.
_SUREST = 4.0
_SWITCH_COST = 3.0
# An episode may be doubtful in parts, but somewhere its log-odds must stay above this.
_SURE = 1.2
# The chain's other reasons to distrust a stretch, noise and clipping, are also how VF looks.
# And what seems to be breathing may be the drift of a lead in VF.
_NO_SIGNAL = ("gap", "lead-off", "flat", "hum", PULSE, TRIGGER, TOO_FAST)
_LONGEST_DROPOUT_S = 2.0
_LONGEST_ARTEFACT_S = 15.0
_PLAIN_RR_S, _PLAIN_QRS_S, _PLAIN_NOISE, _PLAIN_REACH_S = (0.5, 2.0), 0.14, 0.1, 3.0


def find_ventricular(trace: Trace, network: VfNetwork) -> tuple[Span, ...]:
    """Spans in seconds labelled VF or VT, in order. Source: our own network, in docs/models.md."""
    if trace.duration_s < SHORTEST_S:
        return ()
    normalised = normalise(resample(trace.signal, trace.fs, FS))
    return _episodes(network.probabilities(normalised, ~_plainly_beating(trace)), normalised, trace)


def _plainly_beating(trace: Trace) -> Bools:
    """The steps amid clean, unhurried beats, on which the network need spend no time.

    A pacemaker's spikes in VF are narrow and unhurried too, but the waves make them noisy.
    """
    steps = int(trace.duration_s / STEP_S) + 2
    times_s = trace.times_s
    plain = (trace.rr_s > _PLAIN_RR_S[0]) & (trace.rr_s < _PLAIN_RR_S[1])
    plain &= trace.noise.take(times_s.astype(int), mode="clip") < _PLAIN_NOISE
    plain &= trace.waves["qrs_offset"] - trace.waves["qrs_onset"] < _PLAIN_QRS_S
    ending = np.searchsorted(times_s, np.arange(steps) * STEP_S)
    # A lone ectopic beat is far shorter than any episode.
    odd = long_runs(~np.append(plain, False)[ending], SHORTEST_S / 2 / STEP_S)
    return ~widened(odd, round(_PLAIN_REACH_S / STEP_S))


def _episodes(probabilities: Floats, normalised: Floats, trace: Trace) -> tuple[Span, ...]:
    void = [span for span in trace.unreadable if span.label in _NO_SIGNAL]
    # An amplifier that VF drives to its rail loses a few samples, and the episode goes on.
    barred = [span for span in merged(void) if span.duration_s > _LONGEST_DROPOUT_S]
    barred += [span for span in void if span.label == "lead-off"]
    spans = _stretches(probabilities, normalised, trace, void, barred)
    parts = [part for span in spans for part in name_parts(span, trace.times_s, normalised)]
    vf = held_until_ended([part for part in parts if part.label == "VF"], probabilities, trace)
    vf = subtract(vf, barred)
    return tuple(sorted(vf + subtract([part for part in parts if part.label == "VT"], vf)))


def _stretches(
    probabilities: Floats, normalised: Floats, trace: Trace, void: list[Span], barred: list[Span]
) -> list[Span]:
    odds = (probabilities[:, VENTRICULAR] + 1e-9) / (
        probabilities[:, BEATS] + probabilities[:, NO_HEART] + 1e-9
    )
    log_odds = np.log(odds).clip(-_SUREST, _SUREST)
    clock = (np.arange(len(odds)) + 0.5) * STEP_S
    log_odds[within(clock, void)] = 0
    log_odds[within(clock, barred)] = -_SUREST
    inside = np.zeros(len(odds), bool)
    for first, end in without_lookalikes(_candidates(log_odds), probabilities, normalised):
        inside[first:end] = True
    _bridge_artefact(inside, probabilities)
    found = subtract(spans_of(inside, 1 / STEP_S), [*barred, Span(trace.duration_s, np.inf)])
    # Hum can pass for beats too, so only those elsewhere show that there is a heart.
    has_beats = bool(np.sum(~within(trace.times_s, found)) >= 3)
    found = [span for span in found if span.duration_s >= SHORTEST_S]
    return [span for span in found if not is_folded_hum(trace, span, has_beats)]


def _candidates(log_odds: Floats) -> list[tuple[int, int]]:
    likely = best_path(log_odds * STEP_S, _SWITCH_COST, _SWITCH_COST / 2)
    sure = best_path((log_odds - _SURE) * STEP_S, _SWITCH_COST / 2, _SWITCH_COST / 4)
    return [(first, end) for first, end in runs(likely) if sure[first:end].any()]


def _bridge_artefact(inside: Bools, probabilities: Floats) -> None:
    """VF seldom stops and starts again with no beat between: artefact has only hidden it."""
    for (start, first), (end, stop) in pairwise(runs(inside)):
        brief = end - first < min(_LONGEST_ARTEFACT_S / STEP_S, first - start + stop - end)
        inside[first:end] = brief and probabilities[first:end, BEATS].mean() < 0.5
