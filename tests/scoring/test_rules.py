"""Small records whose scores were worked out by hand."""

import numpy as np
import pytest

import cardiobench


@pytest.fixture
def compared(annotate):
    def compare(reference, test, fs=100, **options):
        annotate("db/a.atr", reference, fs)
        return cardiobench.score(annotate("a.alg", test, fs), "db", **{"start": 0} | options)

    return compare


def errors(scores):
    return [f"{e.time_s:g}:{e.reference}{e.test}" for e in scores.errors.itertuples()]


def test_scores_by_record_gross_and_average(annotate):
    annotate("db/a.atr", "1:N 2:V 3:V 4:F 5:/ 6:A 7:N 8:F 9:f 10:V 10.5:+")
    annotate("a.alg", "1:V 2:V 3:N 4:V 5:V 6:S 7:A 8:A 9:A 11:V 12:| 13:x")
    annotate("db/b.atr", "1:L 2:E 3:R")
    annotate("b.alg", "1:N 2:r 3:Q")
    scores = cardiobench.score(["b.alg", "a.alg"], "db", start=0)
    table = scores.table.set_index("record").loc[:, :"s_ppv"]
    assert table.index.tolist() == ["a", "b", "gross", "average"]
    expected = [
        [90, 90, 100 / 3, 100 / 3, 100, 100 / 3],
        [100, 100, 100, 100, np.nan, np.nan],
        # Pooled, the fusion beat that was called S is excused, as sumstats has it.
        [1200 / 13, 1200 / 13, 50, 50, 100, 50],
        [95, 95, 200 / 3, 200 / 3, 100, 50],
    ]
    np.testing.assert_allclose(table, expected)
    assert "With them, the gross S +P is 33.33" in str(scores)
    gross = scores.confusion.set_index(["record", "reference"]).loc["gross"]
    assert gross.loc["V"].to_dict() == {"N": 1, "S": 0, "V": 2, "F": 0, "Q": 0, "O": 1, "X": 0}


def test_the_first_five_minutes_are_for_learning(annotate):
    annotate("db/a.atr", "100:V 299:N 300:N 301:N", seconds=400)
    scores = cardiobench.score(annotate("a.alg", "50:N 299.9:N 302:N 401:N"), "db")
    assert errors(scores) == ["301:NO", "302:ON"]
    assert "by ANSI/AAMI EC57" in str(scores)


def test_escape_beats_are_s_unless_asked(compared):
    marks = "1:e 2:j 3:n 4:N", "1:N 2:N 3:N 4:j"
    assert errors(compared(*marks)) == ["1:SN", "2:SN", "3:SN", "4:NS"]
    assert errors(compared(*marks, escapes="N")) == ["3:SN"]


def test_flutter_excuses_false_beats_only_if_the_reference_marks_it(compared):
    reference = "1:N 2:[ 3:! 4:V 5:] 6:N 7:N 8:N 15:["
    assert errors(compared(reference, "1:N 3:V 6:N 6.5:[ 7:N 7.4:V 7.5:] 8:N 19:V")) == ["7:NO"]


def test_a_beat_lost_in_a_shutdown_is_missed_and_counted_apart(compared):
    scores = compared("1:N 2:N 3:V 4:N 5:N", "1:N 1.5:~! 3.5:~ 5:N")
    assert errors(scores) == ["2:NX", "3:VX", "4:NO"]
    row = scores.table.iloc[0]
    assert (row.qrs_se, row.v_se, row.missed_in_shutdown, row.shutdown_s) == (40, 0, 2, 2)


def test_a_shutdown_may_start_in_the_learning_period_and_never_end(compared):
    scores = compared("1:N 6:N", "1:N 2:~!", start=5)
    assert (errors(scores), scores.table.shutdown_s[0]) == (["6:NX"], 15)


def test_a_lone_mark_is_unreadable_between_its_neighbours(compared):
    scores = compared("1:N 3:~! 5:N", "1:N 1.1:N 1.2:N 4.8:N 4.9:V 5:N")
    assert errors(scores) == ["1.1:ON", "1.2:XN", "4.8:XN", "4.9:OV"]
    assert scores.table.qrs_fp[0] == 4


def test_the_window_is_a_whole_number_of_samples(compared):
    assert errors(compared("1:N 2:N", "1.152:N 2.156:N", fs=250)) == ["2:NO", "2.156:ON"]
    assert errors(compared("1:N 2:N", "1.05:N 2.06:N", window=0.05)) == ["2:NO", "2.06:ON"]


def test_the_rr_error_leaves_out_intervals_across_flutter(compared):
    scores = compared("1:N 2:N 3:N 4:[ 5:] 6:N", "1:N 2.03:N 2.99:N 6.1:N")
    assert scores.table.rr_error_ms[0] == pytest.approx(np.sqrt((30**2 + 40**2) / 2))


def test_beats_at_another_rate(annotate, tmp_path):
    annotate("db/a.atr", "1:N 10:N 19:N", fs=360)
    stated = annotate("x/a.alg", "1:N 10:N 19:N", fs=1000, stated=True)
    bare = annotate("y/a.alg", "1:N 10:N 19:N", fs=128)
    assert errors(cardiobench.score(stated, "db", start=0)) == []
    assert errors(cardiobench.score(bare, "db", start=0, fs=128)) == []
    assert "Few beats match in a." in cardiobench.score(bare, "db", start=0).warnings[0]
    (tmp_path / "y/a.hea").write_text("a 0 128\n")
    assert errors(cardiobench.score(bare, "db", start=0)) == []


def test_a_record_of_unknown_length_ends_with_its_reference(annotate):
    annotate("bare/a.ref", "1:N 2:N 3:+", stated=True)
    scores = cardiobench.score(
        annotate("a.x", "1:N 2:N 2.5:N 4:N"), "bare", annotator="ref", start=0
    )
    assert errors(scores) == ["2.5:ON"]
