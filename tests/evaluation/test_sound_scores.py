import numpy as np

from cardiobench.core.ec57 import Counts
from cardiobench.core.spans import Span
from cardiobench.evaluation.sounds.scores import score_sounds
from cardiobench.pcg.cycles import cycles_of


def sounds(*starts):
    return [Span(start, start + 0.1, f"S{1 + i % 2}") for i, start in enumerate(starts)]


def test_centres_must_be_within_60_ms_and_of_the_same_sound():
    counts = score_sounds(sounds(1, 1.3, 2, 2.3), sounds(1.059, 1.361, 2.3, 2))
    assert counts == {"S1": Counts(1, 1, 1), "S2": Counts(0, 2, 2)}


def test_detections_without_a_reference_are_left_out():
    assert score_sounds(sounds(1), sounds(1, 5), [Span(4, 6)])["S2"] == Counts(0, 0, 0)
    assert score_sounds(sounds(1), sounds(1, 5))["S2"] == Counts(0, 1, 0)


def test_no_interval_spans_an_unreadable_stretch():
    cycles = cycles_of(sounds(1, 1.3, 2, 2.4, 9, 9.3), [Span(3, 8)])
    np.testing.assert_allclose(cycles.systole_s, [0.3, 0.4, 0.3])
    np.testing.assert_allclose(cycles.diastole_s, [0.7, np.nan, np.nan])
