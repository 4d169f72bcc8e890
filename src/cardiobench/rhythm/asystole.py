"""Finds asystole: the beats stop, while the lead still looks attached."""

from collections.abc import Iterator, Sequence

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.filters import windows
from cardiobench.core.masks import long_runs, mask_of, running_quantile, runs
from cardiobench.core.spans import Span, within
from cardiobench.ecg.trace import Trace

ASYSTOLE = "asystole"
# The time without a QRS after which bedside monitors raise this alarm.
SHORTEST_ASYSTOLE_S = 4.0
LOOSE_ELECTRODE = (
    "One lead cannot tell asystole from an electrode that has come loose. Check the person first, "
    "and then the electrodes."
)
_BLOCK_S = 0.2
_SLOPE_SAMPLES = 5
_USUAL_BEATS = 9
# As shares of the slope of the last QRS complexes: too gentle to hide a beat, too gentle to be
# one, and so still that no body is connected.
_QUIET, _FAINT, _DEAD = 0.35, 0.2, 0.001
# Waves lower than this share of the QRS are no VF, whatever their shape.
_LOWEST_VF = 0.15
_LONGEST_BLIP_S = 1.5
_SAME_SHAPE, _FADED = 0.9, 0.65
# A QRS and its T wave are steep for this long after the main peak, and for less before it.
_AFTER_BEAT_S, _BEFORE_BEAT_S = 1.0, 0.5
_DETACHED = ("gap", "lead-off", "clipping", "hum")


def find_asystole(trace: Trace, ventricular: Sequence[Span]) -> list[Span]:
    """Spans in seconds with nothing nearly as steep as the beats before.

    Source: Clifford et al. (2015), no QRS for 4 s. We also ask that the lead looks attached, and
    that beats came before. It may overlap `ventricular` spans whose waves are too low to be VF.
    """
    beats_s = trace.times_s[~within(trace.times_s, ventricular)]
    if len(beats_s) < 3:
        return []
    qrs = _complexes(trace, beats_s)
    slopes = _steepness(qrs)
    real = slopes > _FAINT * running_quantile(slopes, 2 * _USUAL_BEATS + 1, 0.7)
    beats_s, slopes, qrs = beats_s[real], slopes[real], qrs[real]
    ends_s = np.append(beats_s[1:], trace.duration_s)
    believed = np.flatnonzero(~within(beats_s, trace.poor))
    found: list[Span] = []
    for last in np.flatnonzero(ends_s - beats_s >= SHORTEST_ASYSTOLE_S):
        before = believed[: np.searchsorted(believed, last, "right")][-_USUAL_BEATS:]
        gap = Span(float(beats_s[last]), float(ends_s[last]))
        if len(before) >= 2 and not _fades_back_in(trace, gap, np.median(qrs[before], axis=0)):
            slope, height = np.quantile(slopes[before], 0.3), np.median(np.ptp(qrs[before], axis=1))
            found += _silences(trace, gap, float(slope), float(height), ventricular)
    return found


def second_ranges(trace: Trace, span: Span) -> Floats:
    """The signal's range, in its own unit, in each whole second of a span."""
    return np.ptp(_blocks(trace, span, 1.0), axis=1)


def _fades_back_in(trace: Trace, gap: Span, usual: Floats) -> bool:
    """Whether the same beats return small, and then grow: an amplifier that was blocked does that.

    A heart that starts again gives its first beat at full height, or an escape beat of a new shape.
    """
    after_s = trace.times_s[np.searchsorted(trace.times_s, gap.start_s, "right") :][:_USUAL_BEATS]
    if len(after_s) < _USUAL_BEATS:
        return False
    returned = _complexes(trace, after_s)
    heights = np.ptp(returned, axis=1) / np.ptp(usual)
    same = np.corrcoef(returned[:3].mean(axis=0), usual)[0, 1] > _SAME_SHAPE
    return bool(same and heights[:2].mean() < _FADED * min(heights[-2:].mean(), 1))


def _complexes(trace: Trace, times_s: Floats) -> Floats:
    return windows(trace.signal, np.rint(times_s * trace.fs).astype(int), 15, 15)


def _silences(
    trace: Trace, gap: Span, qrs_slope: float, qrs_height: float, ventricular: Sequence[Span]
) -> Iterator[Span]:
    slopes = _steepness(_blocks(trace, gap, _BLOCK_S)) / qrs_slope

    def mask(spans: Sequence[Span]) -> Bools:
        moved = (Span(span.start_s - gap.start_s, span.end_s - gap.start_s) for span in spans)
        return mask_of(moved, 1 / _BLOCK_S, len(slopes))

    ranges = running_quantile(second_ranges(trace, gap), 5, 0.5)
    low = (ranges < _LOWEST_VF * qrs_height).take(
        (np.arange(len(slopes)) * _BLOCK_S).astype(int), mode="clip"
    )
    barred = mask([span for span in trace.unreadable if span.label in _DETACHED])
    barred |= mask(ventricular) & ~low
    quiet = long_runs((slopes < _QUIET) & ~barred, (SHORTEST_ASYSTOLE_S - 1) / _BLOCK_S)
    # A knock on the bed does not end it.
    for first, end in runs(~quiet):
        inside = first > 0 and end < len(quiet) and not barred[first:end].any()
        quiet[first:end] = inside and (end - first) * _BLOCK_S <= _LONGEST_BLIP_S
    stuck = mask([span for span in trace.unreadable if span.label == "flat"]) & (slopes < _DEAD)
    for first, end in runs(quiet).tolist():
        start_s, end_s = gap.start_s + first * _BLOCK_S, gap.start_s + end * _BLOCK_S
        if start_s - gap.start_s <= _AFTER_BEAT_S and not barred[:first].any():
            start_s = gap.start_s
        if gap.end_s - end_s <= _BEFORE_BEAT_S and not barred[end:].any():
            end_s = gap.end_s
        if end_s - start_s >= SHORTEST_ASYSTOLE_S and stuck[first:end].mean() < 0.4:
            yield Span(start_s, end_s, ASYSTOLE)


def _blocks(trace: Trace, span: Span, seconds: float) -> Floats:
    signal = trace.signal[round(span.start_s * trace.fs) : round(span.end_s * trace.fs)]
    length = round(seconds * trace.fs)
    return signal[: len(signal) // length * length].reshape(-1, length)


def _steepness(rows: Floats) -> Floats:
    return np.abs(rows[:, _SLOPE_SAMPLES:] - rows[:, :-_SLOPE_SAMPLES]).max(axis=1)
