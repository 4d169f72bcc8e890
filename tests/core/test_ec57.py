import numpy as np
import pytest

from cardiobench.core.ec57 import class_counts, pair_beats
from cardiobench.core.spans import Span


def paired(reference, test, **rules):
    """Each pair's two times, with None for a beat that it lacks."""
    places = pair_beats(np.array(reference, float), np.array(test, float), **rules)
    return [([*reference, None][r], [*test, None][t]) for r, t in zip(*places, strict=True)]


@pytest.mark.parametrize(
    ("reference", "test", "pairs"),
    [
        ([1, 2, 3], [0.85, 2.15, 3.151], [(1, 0.85), (2, 2.15), (3, None), (None, 3.151)]),
        ([1], [0.9, 1.02], [(None, 0.9), (1, 1.02)]),
        ([1], [0.98, 1.1], [(1, 0.98), (None, 1.1)]),
        ([1], [0.9, 1.1], [(None, 0.9), (1, 1.1)]),
        ([0.9, 1.1], [1], [(0.9, None), (1.1, 1)]),
        ([1], [1, 1], [(1, 1), (None, 1)]),
        # In order of time, and not the closest first, which would pair 1.2 with 1.21.
        ([1.2], [1.1, 1.15, 1.21], [(None, 1.1), (None, 1.15), (1.2, 1.21)]),
        ([1.14, 1.25], [1, 1.2], [(None, 1), (1.14, None), (1.25, 1.2)]),
        ([], [1], [(None, 1)]),
        ([1], [], [(1, None)]),
        ([], [], []),
    ],
)
def test_pairs(reference, test, pairs):
    assert paired(reference, test) == pairs


@pytest.mark.parametrize("fs", [128, 250, 257, 360])
def test_a_tie_in_samples_is_a_tie_late_in_a_day(fs):
    beats = 80_000 * fs + 211 * np.arange(500)
    references, _ = pair_beats(beats / fs, np.sort([*beats - 7, *beats + 7]) / fs)
    assert (references[::2] == -1).all() and (references[1::2] >= 0).all()


@pytest.mark.parametrize(
    ("reference", "test", "pairs"),
    [
        ([299, 300], [298, 300], [(300, 300)]),
        ([300.05], [299.95], [(300.05, 299.95)]),
        ([300.05], [299.91, 300.06], [(300.05, 300.06)]),
        ([300.1], [299.9], [(300.1, None)]),
        ([299.95, 301], [300.05, 301], [(301, 301)]),
        ([299.95, 301], [300.16, 301], [(None, 300.16), (301, 301)]),
        ([301], [300.02, 300.1, 301], [(None, 300.1), (301, 301)]),
        ([400, 401], [400.1, 400.5], [(400, 400.1)]),
    ],
)
def test_the_edges_of_the_test_period(reference, test, pairs):
    assert paired(reference, test, start_s=300, end_s=400) == pairs


def test_a_whole_record_has_no_learning_period_to_excuse_a_detection():
    assert paired([1], [0.05, 1]) == [(None, 0.05), (1, 1)]


def test_false_detections_in_flutter_are_left_out():
    pairs = paired([2.95, 9], [3.05, 4, 6, 6.01], flutter=[Span(3, 6)])
    assert pairs == [(2.95, 3.05), (None, 6.01), (9, None)]


def test_fusion_and_unknown_beats_are_excused_as_the_standard_says():
    references, answers = [*"NSVFQ", "false"], [*"SV", "missed"]
    confusion = np.array([[1, 2, 0], [40, 4, 8], [16, 90, 5], [32, 7, 0], [9, 9, 9], [64, 3, 0]])
    s, v = (class_counts(confusion, references, answers, name) for name in "SV")
    assert (s.tp, s.fp, s.fn, v.tp, v.fp, v.fn) == (40, 113, 12, 90, 9, 21)
    draws = class_counts(np.stack([confusion, 0 * confusion]), references, answers, "V")
    assert draws.f1 == pytest.approx([100 * 180 / 210, np.nan], nan_ok=True)
