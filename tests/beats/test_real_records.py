"""Floors on records that the bundled model learnt from. They guard against breakage, and cannot
tempt anyone to train again until a test set passes. The workflow gives the scores on new people."""

import pytest

from cardiobench.evaluation.beats.benchmark import pair_records
from cardiobench.evaluation.beats.scores import count_class
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.models.store import BUNDLED

pytestmark = pytest.mark.slow


def test_ectopic_beats_of_svdb(mirror):
    records = labelled_records("svdb", "learn", mirror / "svdb/1.0.0")
    pairs = pair_records(records, [BUNDLED["beats"]])
    assert count_class(pairs, "aami", "S").f1 >= 83
    assert count_class(pairs, "aami", "V").f1 >= 94
