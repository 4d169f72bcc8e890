"""Wave intervals and corrected QT. A figure that cannot be had is None."""

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.ecg.trace import Trace

Figures = dict[str, float | None]


def intervals(trace: Trace, normal: Bools | None = None) -> Figures:
    """Medians in ms over the beats, or over those marked `normal`.

    Source: Bazett's QT / √RR and Fridericia's QT / ∛RR, with RR in seconds. We correct each beat by
    its own previous RR before taking the median, and measure in one lead instead of across twelve.
    """
    chosen = np.ones(len(trace.times_s), bool) if normal is None else normal
    waves = {name: 1000 * times[chosen] for name, times in trace.waves.items()}
    rr = intervals_between(trace, chosen)[chosen]
    qt = waves["t_offset"] - waves["qrs_onset"]
    per_beat = {
        "rr_ms": 1000 * rr,
        "p_ms": waves["p_offset"] - waves["p_onset"],
        "pr_ms": waves["qrs_onset"] - waves["p_onset"],
        "qrs_ms": waves["qrs_offset"] - waves["qrs_onset"],
        "qt_ms": qt,
        "qtc_bazett_ms": qt / np.sqrt(rr),
        "qtc_fridericia_ms": qt / np.cbrt(rr),
    }
    return {name: _median(values) for name, values in per_beat.items()}


def _median(values: Floats) -> float | None:
    """None unless a fair share of the beats have a value: a few stray P waves are no PR."""
    present = values[np.isfinite(values)]
    return float(np.median(present)) if len(present) >= max(2, len(values) / 4) else None


def intervals_between(trace: Trace, beats: Bools) -> Floats:
    """The RR interval in seconds before each beat, or NaN unless both its ends are among `beats`.

    Source: the ESC/NASPE Task Force's (1996) definition of an NN interval.
    """
    return np.where(beats & np.roll(beats, 1), trace.rr_s, np.nan)
