"""All rhythm episodes of one lead."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from cardiobench.beats.classify import BeatLabels
from cardiobench.core.spans import Span, intersect, merged, subtract, within
from cardiobench.ecg.trace import Trace
from cardiobench.ecg.usability import warnings_on
from cardiobench.models.store import BUNDLED, ModelSet
from cardiobench.models.trees import Trees
from cardiobench.models.vf_network import VfNetwork
from cardiobench.rhythm import atrial
from cardiobench.rhythm.asystole import ASYSTOLE, LOOSE_ELECTRODE, find_asystole
from cardiobench.rhythm.ectopy import (
    find_monomorphic_runs,
    find_patterns,
    find_ventricular_runs,
    find_wide_runs,
)
from cardiobench.rhythm.flutter import find_flutter
from cardiobench.rhythm.pauses import find_pauses, find_sa_block
from cardiobench.rhythm.rate import SHORTEST_RATE_EPISODE_S, find_slow_and_fast, find_svt
from cardiobench.rhythm.ventricular import SHORTEST_S as SHORTEST_VF_S
from cardiobench.rhythm.ventricular import find_ventricular


@dataclass(frozen=True)
class Rhythms:
    """`episodes` are in order of their start. Those of different rhythms may overlap."""

    episodes: tuple[Span, ...]


def set_aside_fibrillation(
    trace: Trace, models: ModelSet = BUNDLED
) -> tuple[Trace, tuple[Span, ...]]:
    """The trace without beats in VF or asystole, and the spans in seconds of VF, VT and asystole.

    These are read from the waveform, and go to `find_rhythms`. They are no longer unreadable, and a
    trace that holds one is usable, even with no beats. Source: our own order of steps.
    """
    ventricular = find_ventricular(trace, VfNetwork.from_arrays(models["vf"].arrays))
    asystole = find_asystole(trace, ventricular)
    found = tuple(sorted(asystole + _clear_of(list(ventricular), asystole, SHORTEST_VF_S)))
    if not found:
        return trace, ()
    beatless = [span for span in found if span.label == "VF"] + intersect(trace.unreadable, found)
    # Asystole runs from one beat to the next, and whatever was detected between them is no beat.
    insides = (Span(span.start_s + 0.1, span.end_s - 0.1) for span in asystole)
    beatless += [span for span in insides if within(trace.times_s, [span]).any()]
    kept = replace(
        trace.without(beatless),
        unreadable=tuple(subtract(trace.unreadable, found)),
        poor=tuple(subtract(trace.poor, found)),
        reason_unusable=None,
    )
    outdated = warnings_on(trace, 0)
    others = (warning for warning in trace.warnings if warning not in outdated)
    caveat = [LOOSE_ELECTRODE] if asystole else []
    return replace(kept, warnings=(*caveat, *warnings_on(kept, 0), *others)), found


def find_rhythms(
    trace: Trace,
    labels: BeatLabels,
    ventricular: tuple[Span, ...] = (),
    models: ModelSet = BUNDLED,
) -> Rhythms:
    """The episodes, in seconds, that the beats show, with those from `set_aside_fibrillation`.

    Source: each finder names its own. Which rhythm overrules which is our choice.
    """
    if len(trace.times_s) < 2:
        return Rhythms(ventricular)
    times_s, rr_s, aami = trace.times_s, trace.rr_s, labels.aami
    trees = Trees.from_arrays(models["af"].arrays)
    arrest = [span for span in ventricular if span.label != "VT"]
    unknown = [Span(-inf, 0), *trace.unreadable, Span(trace.duration_s, inf)]
    # Only a reviewer is certain, and neither noise nor a width overrules a reviewer.
    reviewed = labels.confidence == 1
    doubted = within(times_s, trace.poor) & ~reviewed
    widths_s = trace.waves["qrs_offset"] - trace.waves["qrs_onset"]
    widths_s[reviewed & (aami != "V")] = 0
    # No rhythm that rests on single beats is read across an unknown interval.
    trusted_rr_s = np.where(doubted | np.roll(doubted, 1), np.nan, rr_s)
    runs = find_ventricular_runs(times_s, trusted_rr_s, aami, labels.confidence)
    runs += find_monomorphic_runs(trace, aami, labels.confidence)
    runs += find_wide_runs(times_s, trusted_rr_s, widths_s)
    vt = [span for span in ventricular if span.label == "VT"]
    vt = merged(vt + subtract(runs, [*arrest, *unknown]))
    trusted = np.where(doubted, "Q", aami)
    af = atrial.find_af(times_s, atrial.gather_evidence(trace, trusted), trees)
    flutter = subtract(find_flutter(trace, trusted, af), vt)
    af = _clear_of(af, flutter, SHORTEST_RATE_EPISODE_S)
    # In AF, any few beats may be fast or far apart by chance.
    svt = _clear_of(find_svt(trace, trusted), af + flutter + vt, SHORTEST_RATE_EPISODE_S)
    blocks = _clear_of(find_sa_block(trace, trusted), af + flutter, SHORTEST_RATE_EPISODE_S)
    rates = find_slow_and_fast(times_s, np.where(within(times_s, vt + svt), np.nan, trusted_rr_s))
    rest = af + flutter + svt + blocks + rates + find_patterns(times_s, trusted_rr_s, aami)
    pauses = find_pauses(trace, trusted_rr_s)
    # Asystole between two beats is also a pause.
    pauses = subtract(pauses, [span for span in ventricular if span.label != ASYSTOLE])
    return Rhythms(tuple(sorted(arrest + vt + pauses + subtract(rest, [*ventricular, *unknown]))))


def _clear_of(spans: list[Span], others: list[Span], shortest_s: float) -> list[Span]:
    """The spans that touch none of the others, and any long remainder of those that do."""
    whole = set(spans)
    left = subtract(spans, others)
    return [span for span in left if span in whole or span.duration_s >= shortest_s]
