"""Scores detected S1 and S2 against reference ones."""

from collections.abc import Iterable, Sequence

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.ec57 import Counts, count_matches
from cardiobench.core.spans import Span, within

TOLERANCE_S = 0.06


def centres(sounds: Iterable[Span], label: str) -> Floats:
    return np.sort([(sound.start_s + sound.end_s) / 2 for sound in sounds if sound.label == label])


def score_sounds(
    reference: Sequence[Span], found: Sequence[Span], unmarked: Sequence[Span] = ()
) -> dict[str, Counts]:
    """Counts for S1 and for S2. Detections in `unmarked`, which has no reference, are left out."""
    counts = {}
    for label in ("S1", "S2"):
        detected = centres(found, label)
        judged = detected[~within(detected, unmarked)]
        counts[label] = count_matches(centres(reference, label), judged, TOLERANCE_S)
    return counts


def is_development(name: str) -> bool:
    """Designs were compared on the odd-numbered recordings."""
    return int(name[-1]) % 2 == 1
