import numpy as np

from cardiobench.core.ec57 import Counts
from cardiobench.core.matching import match
from cardiobench.core.spans import Span
from cardiobench.evaluation.beats.scores import score_detection
from cardiobench.io.wfdb.annotations import Annotations


def test_matches_are_one_to_one_within_150_ms_and_closest_first():
    partners = match(np.array([1.0, 2.0, 3.0]), np.array([0.9, 1.02, 2.15, 3.16]))
    assert partners.tolist() == [-1, 0, 1, -1]


def test_detections_in_flutter_are_left_out():
    marks = Annotations(np.array([1.0, 9.0]), np.array(["N", "N"]), flutter=(Span(3, 6),))
    assert score_detection(marks, np.array([1.0, 4.0, 7.0])) == Counts(tp=1, fp=1, fn=1)
