"""Makes examples look as they would through other amplifiers and in worse conditions."""

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.models.vf_network import BEATS, FS, VENTRICULAR, WINDOW, normalise
from cardiobench.training.augment.device import clipped, through_a_monitor
from cardiobench.training.draws import log_uniform_column
from cardiobench.training.rhythms import synthetic
from cardiobench.training.rhythms.synthetic import Random
from cardiobench.training.rhythms.windows import LENGTH, unit_size

_SHARP_KURTOSIS = 5


def distort(windows: Floats, classes: Ints, noise: Floats, random: Random) -> Floats:
    """The network's input for each example, after random interference, clipping and filters."""
    rows, beats = windows.astype(np.float32), classes == BEATS

    def some(share: float | Floats) -> tuple[Ints, int]:
        chosen = np.flatnonzero(random.random(len(rows)) < share)
        return chosen, len(chosen)

    # Atrial flutter, coarse AF and tremor put a VF-like wave between the beats.
    # Only sharp beats get one: broad ones would then look like VF under chest compressions.
    chosen, count = some(0.15 * (beats & (np.square(rows * rows).mean(axis=1) > _SHARP_KURTOSIS)))
    rows[chosen] += log_uniform_column(random, 0.15, 1.4, count) * synthetic.waves(count, random)
    # A pacemaker goes on firing through VF.
    chosen, count = some(0.04)
    rows[chosen] += log_uniform_column(random, 1, 7, count) * synthetic.pacing(count, random)
    chosen, count = some(np.where(classes == VENTRICULAR, 0.2, 0.08))
    depths = log_uniform_column(random, 0.3, 2.5, count)
    rows[chosen] += depths * synthetic.compressions(count, random)
    chosen, count = some(0.06)
    rows[chosen] += log_uniform_column(random, 2, 15, count) * synthetic.jolts(count, random)
    # Noise may bury beats, which stay no VF; VF under as much would be a guess.
    chosen, count = some(0.55)
    sizes = np.where(beats[chosen], 2.2, 0.8)[:, None] * log_uniform_column(random, 0.06, 1, count)
    rows[chosen] += sizes * noise[random.integers(len(noise), size=count)]
    chosen, count = some(0.15)
    rows[chosen] = clipped(random, unit_size(rows[chosen]), 0.3)
    chosen, count = some(0.6)
    rows[chosen] = through_a_monitor(random, rows[chosen], FS)
    margin = (LENGTH - WINDOW) // 2
    normalised = normalise(unit_size(rows).ravel()).reshape(len(rows), LENGTH)
    return normalised[:, margin : margin + WINDOW].astype(np.float16)
