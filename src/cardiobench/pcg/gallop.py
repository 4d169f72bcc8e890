"""Notices when a third heart sound may have been taken for the first.

An S3 is a dull sound, with little power over 50 Hz. If it is labelled S1, the true S2 lies
unlabelled in the diastole before it, and is the louder of the two at a higher pitch.
"""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.spans import Span
from cardiobench.pcg.bands import BAND_EDGES_HZ, FRAME_FS
from cardiobench.pcg.cycles import cycles_of

_ABOVE_S3 = slice(BAND_EDGES_HZ.index(56), None)
# An S3 starts up to about 0.2 s after S2, and S1 is marked a little before its sound.
_S2_TO_S3_FRAMES = round(0.24 * FRAME_FS)
# This keeps the warning rare in the training records of `challenge-2016`.
_MAX_DOUBTFUL_SHARE = 0.2
_WARNING = (
    "In {:.0%} of the heart cycles, the sound labelled S1 closely follows a louder one. A "
    "third heart sound (S3 gallop) may have been taken for S1, and S1 for S2. Record an ECG "
    "together with the PCG to tell them apart."
)


def power_above_s3(band_powers: Floats) -> Floats:
    """By frame, the power over 56 Hz, in any unit. Source: our own rule, described above."""
    return band_powers[:, _ABOVE_S3].sum(axis=1)


def doubtful_cycles(sounds: Sequence[Span], power: Floats, start_s: float) -> Bools:
    """For each whole cycle, whether the end of its diastole is louder than the S1 that follows.

    `power` is from `power_above_s3`, for each frame from `start_s` on. Source: our own rule.
    """
    cycles = cycles_of(sounds)
    times_s = np.column_stack([cycles.s2_end[:-1], cycles.next_s1[:-1], cycles.s1_end[1:]])
    frames = np.rint((times_s[np.isfinite(times_s).all(axis=1)] - start_s) * FRAME_FS).astype(int)
    # The frame beside a sound still holds some of it.
    return np.array(
        [
            power[max(s2_end + 1, s1_start - _S2_TO_S3_FRAMES) : s1_start - 1].max(initial=0)
            > power[s1_start:s1_end].max(initial=0)
            for s2_end, s1_start, s1_end in frames
        ],
        bool,
    )


def gallop_warnings(doubtful: Bools) -> tuple[str, ...]:
    """A warning if a large share of the cycles is doubtful.

    Source: our own rule. One loud cycle may be a knock or a cough, so it takes at least two.
    """
    if doubtful.sum() <= max(1, _MAX_DOUBTFUL_SHARE * len(doubtful)):
        return ()
    return (_WARNING.format(doubtful.mean()),)
