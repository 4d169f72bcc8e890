"""Features of the RR series. Intervals are in log seconds, so a difference is a ratio."""

import numpy as np

from cardiobench.beats.series import Series
from cardiobench.core.arrays import Floats

_RR_LIMITS_S = (0.15, 4.0)
_LONGEST_RUN = 110


def log_intervals(series: Series, rr_s: Floats) -> Floats:
    """Seconds as log seconds. An unknown interval takes the mean of those around it."""
    known = np.isfinite(rr_s)
    logs = np.log(np.where(known, rr_s, 1).clip(*_RR_LIMITS_S)).astype(np.float32)
    return np.where(known, logs, series.fading_mean(logs, known.astype(np.float32), 3))


def squash(ratio: Floats, knee: float = 0.1) -> Floats:
    """Keep small log ratios apart without letting large ones swamp them. All are unitless."""
    return np.arcsinh(ratio / knee)


def without_ventricular(series: Series, rr: Floats, ventricular: Floats) -> Floats:
    """Log seconds, with the short interval and the pause of each ventricular beat evened out.

    Source: our own. Beats between two such pauses would otherwise look like a fast run.
    """
    disturbed = (2.5 * np.maximum(ventricular, series.shifted(ventricular, -1)) - 0.5).clip(0, 1)
    # In bigeminy no interval is undisturbed, but each pair adds up to two sinus intervals.
    usual = series.fading_mean(rr + disturbed * (_paired(series, rr) - rr), 1.05 - disturbed, 2)
    return rr + disturbed * (usual - rr)


def against_pauses(series: Series, rr: Floats, ventricular: Floats) -> Floats:
    """Log seconds, against the sinus interval that compensatory pauses imply. Source: our own."""
    lone = (
        ventricular * (1 - series.shifted(ventricular, -1)) * (1 - series.shifted(ventricular, 1))
    )
    implied = series.fading_mean(_paired(series, rr), lone**2, 6)
    return squash(rr - implied) * np.tanh(10 * series.fading_mean(lone**2, np.ones_like(rr), 6))


def rhythm_features(series: Series, rr: Floats) -> list[Floats]:
    """How each interval, in log seconds, stands among its neighbours, and how regular those are.

    Source: our own. de Chazal et al. (2004) also classify beats by their intervals.
    """
    shifted, quantiles = series.shifted, series.quantiles
    near = quantiles(rr, 5, (0.2, 0.5, 0.8))
    wide = quantiles(rr, 32, (0.1, 0.3, 0.5, 0.7, 0.9))
    pair = _paired(series, rr)
    usual = series.median(pair, -8, 8)
    ratios = [shifted(rr, lag) - rr for lag in (-4, -3, -2, -1, 1, 2, 3)]
    ratios += [rr - level for level in (*near, *wide, usual)]
    ratios += [
        value - usual for value in (shifted(rr, -1), shifted(rr, 1), shifted(pair, -1), pair)
    ]
    ratios += [rr - series.median(rr, -7, -1), rr - series.median(rr, 0, 6)]
    changes = [np.abs(rr - shifted(rr, -lag)) for lag in (1, 2, 3)]
    unexplained = np.minimum.reduce(changes)
    spreads = [
        *quantiles(changes[0], 8, (0.25, 0.5, 0.75)),
        *quantiles(changes[0], 40, (0.25, 0.5, 0.75)),
        series.median(changes[1], -12, 12),
        *quantiles(unexplained, 10, (0.5, 0.75)),
        *quantiles(unexplained, 40, (0.5, 0.75)),
    ]
    return [
        rr,
        usual,
        *squash(np.array(ratios)),
        *np.log(np.array(spreads) + 0.008),
        *_run_features(series, rr),
    ]


def sinus_features(series: Series, rr: Floats, normal: Floats) -> list[Floats]:
    """Log seconds against the sinus interval, by each beat's `normal` share. Source: our own."""
    shifted, fading_mean = series.shifted, series.fading_mean
    # After an atrial premature beat the sinus node restarts, so that interval is a fair stand-in.
    trust = normal**2 * (shifted(normal, -1) ** 2 + 0.02) + 1e-4
    sinus = fading_mean(rr, trust, 16)
    off = rr - sinus
    levels = [fading_mean(off, trust, 2, -1), fading_mean(off, trust, 2, 1)]
    change = np.abs(rr - shifted(rr, -1))
    steady = trust * shifted(trust, -1)
    spreads = [fading_mean(change, steady, beats) + 0.008 for beats in (4, 24)]
    spreads += [fading_mean(np.abs(off), trust, 16) + 0.008]
    drop = off - levels[0]
    ratios = [off, drop, off - levels[1], shifted(rr, 1) - sinus, shifted(rr, -1) - sinus]
    return [*squash(np.array(ratios)), *np.log(spreads), *(squash(drop / s, 2) for s in spreads)]


def _paired(series: Series, rr: Floats) -> Floats:
    """A premature beat and its pause, taken together, stay near the underlying rate."""
    return np.log((np.exp(rr) + np.exp(series.shifted(rr, 1))) / 2)


def _run_features(series: Series, rr: Floats) -> list[Floats]:
    """Whether a beat lies in a fast run that starts and ends abruptly, and how far within it."""
    back, on = series.steps(rr, -_LONGEST_RUN), series.steps(rr, _LONGEST_RUN)
    steps, distances = np.vstack([back[::2], on[::2]]), np.vstack([back[1::2], on[1::2]])
    return [*squash(steps), *(np.log1p(distances) * np.tanh(5 * steps))]
