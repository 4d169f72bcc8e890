"""Intervals, corrected QT and heart-rate variability. A figure that cannot be had is None."""

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.masks import running_quantile
from cardiobench.ecg.spectrum import SEGMENT_S, band_figures
from cardiobench.ecg.trace import Trace

Figures = dict[str, float | None]

_FEWEST = 3
_HISTOGRAM_BIN_S = 1 / 128
# An interval this many times longer or shorter than those around it spans a missed or false beat.
_WILD = 1.6


def intervals(trace: Trace, normal: Bools | None = None) -> Figures:
    """Medians in ms over the beats, or over those marked `normal`.

    Source: Bazett's QT / √RR and Fridericia's QT / ∛RR, with RR in seconds. We correct each beat by
    its own previous RR before taking the median, and measure in one lead instead of across twelve.
    """
    chosen = np.ones(len(trace.times_s), bool) if normal is None else normal
    waves = {name: 1000 * times[chosen] for name, times in trace.waves.items()}
    rr = (trace.rr_s if normal is None else _normal_intervals(trace, normal))[chosen]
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


def hrv(trace: Trace, normal: Bools) -> Figures:
    """HRV from the intervals between two `normal` beats in a row. Each name ends in its unit.

    Source: the ESC/NASPE Task Force (1996), to which we add the Poincaré plot's SD1 and SD2. We
    also drop any interval that is 1.6 times longer or shorter than the median of 11, and take no
    difference across a dropped interval.
    """
    nn = 1000 * _normal_intervals(trace, normal)
    present = np.isfinite(nn)
    times, values = trace.times_s[present], nn[present]
    return {
        "nn_count": len(values),
        **_spread(values),
        **_beat_to_beat(nn),
        **_long_term(times, values),
        **band_figures(times, values),
    }


def _normal_intervals(trace: Trace, normal: Bools) -> Floats:
    nn = np.where(normal & np.roll(normal, 1), trace.rr_s, np.nan)
    known = np.flatnonzero(np.isfinite(nn))
    if len(known):
        ratio = nn[known] / running_quantile(nn[known], 11, 0.5)
        nn[known[(ratio > _WILD) | (ratio < 1 / _WILD)]] = np.nan
    return nn


def _spread(nn: Floats) -> Figures:
    if len(nn) < _FEWEST:
        return dict.fromkeys(("mean_nn_ms", "sdnn_ms", "triangular_index"))
    fullest = np.bincount((nn / 1000 / _HISTOGRAM_BIN_S).astype(int)).max()
    return {
        "mean_nn_ms": float(nn.mean()),
        "sdnn_ms": float(nn.std(ddof=1)),
        "triangular_index": float(len(nn) / fullest),
    }


def _beat_to_beat(nn: Floats) -> Figures:
    steps, sums = nn[1:] - nn[:-1], nn[1:] + nn[:-1]
    steps, sums = steps[np.isfinite(steps)], sums[np.isfinite(sums)]
    if len(steps) < _FEWEST:
        return dict.fromkeys(("rmssd_ms", "sdsd_ms", "pnn50_percent", "sd1_ms", "sd2_ms"))
    return {
        "rmssd_ms": float(np.sqrt(np.mean(steps**2))),
        "sdsd_ms": float(steps.std(ddof=1)),
        "pnn50_percent": float(100 * np.mean(np.abs(steps) > 50)),
        "sd1_ms": float(steps.std(ddof=1) / np.sqrt(2)),
        "sd2_ms": float(sums.std(ddof=1) / np.sqrt(2)),
    }


def _long_term(times: Floats, nn: Floats) -> Figures:
    parts = np.split(nn, np.flatnonzero(np.diff(times // SEGMENT_S)) + 1)
    parts = [part for part in parts if part.sum() / 1000 > SEGMENT_S / 2]
    if len(parts) < _FEWEST:
        return dict.fromkeys(("sdann_ms", "sdnn_index_ms"))
    return {
        "sdann_ms": float(np.std([part.mean() for part in parts], ddof=1)),
        "sdnn_index_ms": float(np.mean([part.std(ddof=1) for part in parts])),
    }
