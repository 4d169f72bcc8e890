import numpy as np
import pandas as pd
import pytest

from cardiobench.core.ec57 import Counts
from cardiobench.core.spans import Span
from cardiobench.evaluation.beats.scores import always_normal, class_scores, count_class, pair_beats
from cardiobench.evaluation.beats.tables import aami_table, by_database
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.report.beats import describe_benchmark
from cardiobench.report.section import Section

LABELS = {"N": "N", "S": "PAC", "V": "PVC", "Q": "other"}


def pairs(symbols, called, flutter=()):
    """One character a second in each string; a space is no beat."""
    times = [
        np.flatnonzero(np.array(list(text)) != " ").astype(float) for text in (symbols, called)
    ]
    reference = Annotations(times[0], np.array(list(symbols.replace(" ", ""))), flutter=flutter)
    aami = np.array(list(called.replace(" ", "")), dtype=str)
    return pair_beats(reference, times[1], np.array([LABELS[c] for c in aami], dtype=str), aami)


@pytest.mark.parametrize(("column", "name"), [("aami", "V"), ("label", "PVC")])
def test_missed_unsure_and_false_beats_all_count(column, name):
    assert count_class(pairs("VVV N", "V QVV"), column, name) == Counts(tp=1, fp=2, fn=2)


def test_only_the_exemptions_of_ec57_apply():
    assert count_class(pairs("F/QAN", "VVVVV"), "aami", "V").fp == 2
    assert count_class(pairs("F/QVN", "SSSSS"), "aami", "S").fp == 3
    assert count_class(pairs("F/QVA", "NNNNN"), "aami", "N").fp == 5


def test_detections_in_flutter_are_left_out():
    paired = pairs("N   V", "NVVVV", flutter=(Span(0.5, 3.5),))
    assert count_class(paired, "aami", "V") == Counts(1, 0, 0)


def test_a_record_with_no_detection_misses_every_beat():
    assert count_class(pairs("NNV", "   "), "aami", "N") == Counts(0, 0, 2)


def test_accuracy_is_over_reference_beats():
    paired = pairs("NLRV ", "N NVV")
    assert class_scores(paired, "aami", ("N",))["accuracy"].item() == 75
    baseline = class_scores(always_normal(paired), "aami", ("N", "V"))
    assert baseline["se"].tolist() == [100, 0]


def test_abstaining_does_not_raise_accuracy():
    assert class_scores(pairs("NNJJ", "NVQQ"), "label", ("N",))["accuracy"].item() == 50


def run_of(record, symbols, called, seed=0):
    return pairs(symbols, called).assign(record=record, seed=seed)


def test_the_table_gives_the_mean_over_seeds_and_the_spread():
    runs = pd.concat([run_of("db/1", "NV", "NV", seed=4), run_of("db/1", "NV", "NN", seed=5)])
    table = aami_table({"DS2": runs}).set_index(["model", "class"])
    assert table.loc[("cardiobench", "V"), ["tp", "se", "f1"]].tolist() == [0.5, 50, 50]
    assert table.loc[("cardiobench", "V"), "f1_sd"] == pytest.approx(100 / np.sqrt(2))
    assert table.loc[("always N", "N"), ["tp", "fp"]].tolist() == [1, 1]


def test_a_set_is_also_scored_without_the_record_that_holds_most_s_beats(tmp_path):
    runs = pd.concat([run_of("mitdb/232", "AAAN", "SSSN"), run_of("mitdb/100", "AN", "NN")])
    table = aami_table({"DS2": runs})
    s = table[(table["model"] == "cardiobench") & (table["class"] == "S")]
    assert dict(zip(s["test_set"], s["se"], strict=True)) == {"DS2": 75, "DS2 without 232": 0}
    section = Section("Beats", tmp_path)
    describe_benchmark(section, {"DS2": runs}, table, ["mitdb/101"])
    assert "Without it, the F1 of S is 0.0" in section.blocks[1]["text"]
    assert "optimistic" in section.blocks[1]["text"]


def test_databases_are_never_pooled_and_the_external_ones_lead():
    external = pd.concat(run_of(name, "N", "N") for name in ("svdb/800", "ltdb/14046", "svdb/803"))
    sets = by_database(run_of("mitdb/100", "N", "N"), [external])
    assert [(name, len(part)) for name, part in sets.items()] == [
        ("ltdb", 1),
        ("svdb", 2),
        ("DS2", 1),
    ]
