"""Heart-rate variability by frequency band."""

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.compiling import compiled

_BANDS_HZ = {"vlf": (0.0033, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
# The shortest stretch that holds enough cycles of each band.
_SHORTEST_S = {"vlf": 270.0, "lf": 110.0, "hf": 55.0}
SEGMENT_S = 300.0
_TACHOGRAM_HZ = 4.0
_LONGEST_HOLE_S = 5.0
_LEAST_COVER = 0.7


def band_figures(times: Floats, nn: Floats) -> dict[str, float | None]:
    """Power in ms² of NN intervals in ms, which end at `times` in seconds.

    Source: the bands of the ESC/NASPE Task Force (1996). We average stretches of about five minutes
    with no long hole, so a long recording has no spectrum of its whole length, and no ULF.
    """
    found: dict[str, list[tuple[float, float]]] = {band: [] for band in _BANDS_HZ}
    for run in np.split(np.arange(len(nn)), np.flatnonzero(np.diff(times) > _LONGEST_HOLE_S) + 1):
        if len(run) < 2:
            continue
        count = max(1, int(np.ptp(times[run]) // SEGMENT_S))
        for part in np.array_split(run, count):
            length_s = float(np.ptp(times[part]))
            if length_s < _SHORTEST_S["hf"] or nn[part].sum() / 1000 < _LEAST_COVER * length_s:
                continue
            for band, value in _band_powers(times[part], nn[part]).items():
                if length_s >= _SHORTEST_S[band]:
                    found[band].append((value, length_s))
    power = {
        band: sum(value * weight for value, weight in pairs) / sum(weight for _, weight in pairs)
        for band, pairs in found.items()
        if pairs
    }
    lf, hf = power.get("lf"), power.get("hf")
    return {
        **{f"{band}_ms2": power.get(band) for band in _BANDS_HZ},
        "lf_hf_ratio": lf / hf if lf and hf else None,
        "lf_nu": 100 * lf / (lf + hf) if lf and hf else None,
        "hf_nu": 100 * hf / (lf + hf) if lf and hf else None,
    }


def _band_powers(times: Floats, nn: Floats) -> dict[str, float]:
    clock = np.arange(times[0], times[-1], 1 / _TACHOGRAM_HZ)
    even = _natural_spline(clock, times, nn)
    centred = clock - clock.mean()
    even -= even.mean() + centred * (centred @ even) / (centred @ centred)
    window = np.hanning(len(even))
    power = 2 * np.abs(np.fft.rfft(even * window)) ** 2 / (len(even) * np.sum(window**2))
    hz = np.fft.rfftfreq(len(even), 1 / _TACHOGRAM_HZ)
    return {
        band: float(power[(hz >= low) & (hz < high)].sum())
        for band, (low, high) in _BANDS_HZ.items()
    }


def _natural_spline(clock: Floats, times: Floats, values: Floats) -> Floats:
    """Straight lines would lose a third of the power at breathing rates.

    SciPy's spline is the same, but takes longer to import than a whole record takes to analyse.
    """
    steps = np.diff(times)
    slopes = np.diff(values) / steps
    bends = _bends(steps, 6 * np.diff(slopes))
    at = np.searchsorted(times[1:-1], clock)
    since, until = clock - times[at], times[at + 1] - clock
    curve = bends[at] * (until + steps[at]) + bends[at + 1] * (since + steps[at])
    return values[at] + slopes[at] * since - since * until * curve / (6 * steps[at])


@compiled()
def _bends(steps: Floats, turns: Floats) -> Floats:
    """The second derivative at each knot, by Thomas's algorithm."""
    bends, carried = np.zeros(len(turns) + 2), np.zeros(len(turns) + 1)
    for i in range(len(turns)):
        pivot = 2 * (steps[i] + steps[i + 1]) - steps[i] * carried[i]
        carried[i + 1] = steps[i + 1] / pivot
        bends[i + 1] = (turns[i] - steps[i] * bends[i]) / pivot
    for i in range(len(turns), 0, -1):
        bends[i] -= carried[i] * bends[i + 1]
    return bends
