"""Finds atrial flutter: even waves at 220 to 350 a minute that run on between the QRS complexes."""

import numpy as np

from cardiobench.core.arrays import Bools, Floats, Ints, Labels
from cardiobench.core.compiling import compiled
from cardiobench.core.masks import runs
from cardiobench.core.spans import Span, within
from cardiobench.ecg.trace import Trace

FLUTTER = "atrial flutter"
_SUMMED = 4  # samples, which leaves 62.5 a second
_SLOPE_REACH = 2
_QRS_S = -0.08, 0.11
_SHORTEST_WAVE_S, _LONGEST_WAVE_S = 60 / 350, 60 / 220
_BEATS, _STEP = 12, 6
_FEWEST_BEATS = 6
# The autocorrelation that the waves must reach, and that they must keep for an episode to go on.
_CLEAR, _LASTS = 0.5, 0.3
_OFF_MULTIPLE = 0.12  # of a wave
_UNEVEN = 0.1
# More is asked where something else looks like flutter: the waves of coarse AF, and with two or
# three waves a beat, the P and T waves of a sinus rhythm, above all of an even one.
_AF_MARGIN, _UNEVEN_MARGIN, _SINUS_MARGIN = 0.1, 0.26, 0.42
_FEWEST_PAIRS = 30


def find_flutter(trace: Trace, aami: Labels, af: list[Span]) -> list[Span]:
    """Spans in seconds of waves locked to the beats, or that run on through uneven beats.

    Source: our own rule, which looks for a steady period in any lead, and not for a sawtooth in
    lead II. A tremor has the same rate, but the beats take no notice of it.
    """
    if len(trace.times_s) < _FEWEST_BEATS:
        return []
    firsts, lasts, evenness, period_s = flutter_waves(trace)
    rr_s = trace.rr_s.take(firsts[:, None] + np.arange(1, lasts[0] - firsts[0] + 1))
    waves = np.nan_to_num(rr_s / period_s[:, None], nan=0.5)
    locked = (np.abs(waves - np.rint(waves)) < _OFF_MULTIPLE * np.sqrt(waves)) & (waves > 1.5)
    ventricular = np.cumsum((aami == "V") | (aami == "Q"))
    in_af = within(trace.times_s[(firsts + lasts) // 2], af)
    uneven = np.median(np.abs(np.diff(np.log(waves))), axis=1) > _UNEVEN
    possible = in_af | uneven | (locked.mean(axis=1) > 0.7)
    possible &= ventricular[lasts] - ventricular[firsts] < (lasts - firsts) / 4
    few_waves = np.median(waves, axis=1) < 3.5
    evenness -= np.select(
        [in_af, few_waves & uneven, few_waves], [_AF_MARGIN, _UNEVEN_MARGIN, _SINUS_MARGIN]
    )
    return [
        Span(float(trace.times_s[firsts[first]]), float(trace.times_s[lasts[end - 1]]), FLUTTER)
        for first, end in runs(possible & (evenness > _LASTS))
        if evenness[first:end].max() > _CLEAR
    ]


def flutter_waves(trace: Trace) -> tuple[Ints, Ints, Floats, Floats]:
    """Groups of beats: the first and last of each, and the evenness and period of its waves."""
    fs, times_s = trace.fs / _SUMMED, trace.times_s
    whole = len(trace.signal) // _SUMMED
    coarse = trace.signal[: whole * _SUMMED].reshape(whole, _SUMMED) @ np.ones(_SUMMED, np.float32)
    slope = np.zeros(whole, np.float32)
    slope[_SLOPE_REACH:-_SLOPE_REACH] = coarse[2 * _SLOPE_REACH :] - coarse[: -2 * _SLOPE_REACH]
    at = np.rint(times_s * fs).astype(np.int64)
    clear = np.ones(whole, bool)
    qrs = np.arange(round(_QRS_S[0] * fs), round(_QRS_S[1] * fs))
    clear[(at[:, None] + qrs).clip(0, whole - 1)] = False
    count = min(_BEATS, len(at) - 1)
    firsts = np.unique(np.append(np.arange(0, len(at) - count, _STEP), len(at) - 1 - count))
    lags = round(_SHORTEST_WAVE_S * fs), round(_LONGEST_WAVE_S * fs)
    evenness, period = _periodicity(slope, clear, at[firsts], at[firsts + count], *lags)
    return firsts, firsts + count, evenness, period / fs


@compiled(fastmath=True)
def _periodicity(
    slope: Floats, clear: Bools, starts: Ints, ends: Ints, shortest: int, longest: int
) -> tuple[Floats, Floats]:
    """A steady wave matches itself one and two periods on, and its opposite half a period on."""
    evenness, periods = np.zeros(len(starts)), np.full(len(starts), float(longest))
    match = np.zeros(longest + 2)
    for group in range(len(starts)):
        used = clear[starts[group] : ends[group]].astype(np.float32)
        waves = slope[starts[group] : ends[group]] * used
        # Clipping keeps the T waves from outweighing the rest.
        limit = np.float32(1.5 * np.abs(waves).sum() / (used.sum() + 1) + 1e-30)
        waves = np.minimum(np.maximum(waves / limit, np.float32(-1)), np.float32(1))
        best = shortest
        for lag in range(shortest - 1, longest + 2):
            match[lag] = _correlation(waves, used, lag)
            if shortest <= lag <= longest and match[lag] > match[best]:
                best = lag
        bend = 2 * match[best] - match[best - 1] - match[best + 1]
        if match[best] > max(match[best - 1], match[best + 1], 0.2):
            period = best + (match[best + 1] - match[best - 1]) / (2 * bend)
            twice = _correlation(waves, used, round(2 * period))
            half = _correlation(waves, used, round(period / 2))
            evenness[group] = min(match[best], twice + 0.1, 0.25 - half)
            periods[group] = period
    return evenness, periods


@compiled(fastmath=True)
def _correlation(waves: Floats, used: Floats, lag: int) -> float:
    """Over the pairs of samples that both lie outside a QRS."""
    product = power = pairs = np.float32(0)
    later, later_used = waves[lag:], used[lag:]
    for i in range(len(later)):
        product += waves[i] * later[i]
        power += waves[i] * waves[i] * later_used[i] + later[i] * later[i] * used[i]
        pairs += used[i] * later_used[i]
    return float(2 * product / power) if pairs >= _FEWEST_PAIRS and power > 0 else 0.0
