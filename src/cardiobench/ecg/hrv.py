"""Heart-rate variability, and how far it can be trusted. A figure that cannot be had is None."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.ecg.measures import Figures, intervals_between
from cardiobench.ecg.rr_screen import MAX_SINUS_CHANGE, find_artefacts, local_median
from cardiobench.ecg.spectrum import SEGMENT_S, band_figures
from cardiobench.ecg.trace import Trace

_FEWEST = 3
_HISTOGRAM_BIN_S = 1 / 128
# A five-minute segment counts if NN intervals fill half of it. The triangular index needs as much.
_MIN_SEGMENT_NN_MS = 1000 * SEGMENT_S / 2
# RMSSD is uncertain if the doubtful intervals can move it by this factor and by this much. Both
# were chosen on the training records of `svdb`.
_MAX_RMSSD_RATIO = 1.5
_MAX_RMSSD_SHIFT_MS = 5


@dataclass(frozen=True)
class NnIntervals:
    """The interval in ms before each beat, or NaN where it is left out.

    `nn` has those between two sinus beats that pass the screen. `strict` also lacks those far from
    the local median, and `lenient` has all that might be sinus. `all` lacks only the unknown ones.
    """

    times_s: Floats
    all: Floats
    lenient: Floats
    nn: Floats
    strict: Floats

    @classmethod
    def of(cls, trace: Trace, sinus: Bools, possibly_sinus: Bools) -> Self:
        nn = np.where(find_artefacts(trace.rr_s), np.nan, intervals_between(trace, sinus))
        strict = np.where(np.abs(nn / local_median(nn) - 1) > MAX_SINUS_CHANGE, np.nan, nn)
        lenient = intervals_between(trace, sinus | possibly_sinus)
        return cls(trace.times_s, *(1000 * rr for rr in (trace.rr_s, lenient, nn, strict)))

    def __getitem__(self, beats: slice) -> Self:
        return type(self)(*(values[beats] for values in vars(self).values()))


def hrv(intervals: NnIntervals) -> Figures:
    """The standard figures. Each name ends in its unit.

    Source: the ESC/NASPE Task Force (1996), to which we add the Poincaré plot's SD1 and SD2. We
    take no difference across an interval that is left out, so pNN50 is a share of the differences.
    """
    present = np.isfinite(intervals.nn)
    times, values = intervals.times_s[present], intervals.nn[present]
    return {
        "nn_count": len(values),
        **_spread(values),
        **_beat_to_beat(intervals.nn),
        **_long_term(times, values),
        **band_figures(times, values),
    }


def reliability(intervals: NnIntervals) -> Figures:
    """How many intervals were left out, and the range in ms over which doubt moves RMSSD.

    Source: our own measure.
    """
    each = [rmssd(intervals.nn), rmssd(intervals.strict), rmssd(intervals.lenient)]
    known = [] if each[0] is None else [value for value in each if value is not None]
    return {
        "excluded_count": int(
            np.count_nonzero(np.isfinite(intervals.all) & np.isnan(intervals.nn))
        ),
        "rmssd_low_ms": min(known, default=None),
        "rmssd_high_ms": max(known, default=None),
    }


def hrv_warnings(figures: Figures) -> tuple[str, ...]:
    """A warning if RMSSD's range in ms, from `reliability`, is wide. Source: our own rule."""
    low, given, high = (figures[f"rmssd{end}_ms"] for end in ("_low", "", "_high"))
    if low is None or given is None or high is None:
        return ()
    if not (_far_apart(low, given) or _far_apart(given, high)):
        return ()
    return (
        f"HRV is uncertain: RMSSD is {given:.0f} ms, but ranges from {low:.0f} to {high:.0f} ms "
        "with the choice of which beats count as sinus. Review the beats before you use it.",
    )


def _far_apart(low_ms: float, high_ms: float) -> bool:
    return high_ms > max(_MAX_RMSSD_RATIO * low_ms, low_ms + _MAX_RMSSD_SHIFT_MS)


def _spread(nn: Floats) -> Figures:
    if len(nn) < _FEWEST:
        return dict.fromkeys(("mean_nn_ms", "sdnn_ms", "triangular_index"))
    fullest = np.bincount((nn / 1000 / _HISTOGRAM_BIN_S).astype(int)).max()
    return {
        "mean_nn_ms": float(nn.mean()),
        "sdnn_ms": float(nn.std(ddof=1)),
        "triangular_index": float(len(nn) / fullest) if nn.sum() > _MIN_SEGMENT_NN_MS else None,
    }


def rmssd(nn: Floats) -> float | None:
    """In ms, over adjacent intervals that are both known. Source: the Task Force (1996)."""
    steps = np.diff(nn)
    steps = steps[np.isfinite(steps)]
    return float(np.sqrt(np.mean(steps**2))) if len(steps) >= _FEWEST else None


def _beat_to_beat(nn: Floats) -> Figures:
    steps, sums = nn[1:] - nn[:-1], nn[1:] + nn[:-1]
    steps, sums = steps[np.isfinite(steps)], sums[np.isfinite(sums)]
    if len(steps) < _FEWEST:
        return dict.fromkeys(("rmssd_ms", "sdsd_ms", "pnn50_percent", "sd1_ms", "sd2_ms"))
    return {
        "rmssd_ms": rmssd(nn),
        "sdsd_ms": float(steps.std(ddof=1)),
        "pnn50_percent": float(100 * np.mean(np.abs(steps) > 50)),
        "sd1_ms": float(steps.std(ddof=1) / np.sqrt(2)),
        "sd2_ms": float(sums.std(ddof=1) / np.sqrt(2)),
    }


def _long_term(times: Floats, nn: Floats) -> Figures:
    parts = np.split(nn, np.flatnonzero(np.diff(times // SEGMENT_S)) + 1)
    parts = [part for part in parts if part.sum() > _MIN_SEGMENT_NN_MS]
    if len(parts) < _FEWEST:
        return dict.fromkeys(("sdann_ms", "sdnn_index_ms"))
    return {
        "sdann_ms": float(np.std([part.mean() for part in parts], ddof=1)),
        "sdnn_index_ms": float(np.mean([part.std(ddof=1) for part in parts])),
    }
