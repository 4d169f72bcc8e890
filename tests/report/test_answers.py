import re

import numpy as np
import pandas as pd
import pytest

from cardiobench.report.answer import answer
from cardiobench.report.capture_labels import capture_labels
from cardiobench.report.papers.verdict import verdict
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.outcome import Outcome
from cardiobench.studies.tables import controls_table, readings_table

STUDIES = load_catalogue()


def outcome(study, model, rights, of=100, protocol="patients", **rest):
    """Each seed gets this many right in each of two classes, which is then also its macro F1."""
    counts = ([[n, of - n, 0], [of - n, n, 0], [0, 0, 0]] for n in rights)
    parts = ("test", "all") if protocol == "paper" else ("test",)
    fits = [
        {"seed": i, "rows": 20 * of, "seconds": 1} | dict.fromkeys(parts, c)
        for i, c in enumerate(counts)
    ]
    return Outcome(study, protocol, model, ("a", "b"), fits, **rest)


def verdict_on(default, unused):
    outcomes = [
        outcome("kapen", "trainbr", rights, 28, protocol, variant=name)
        for name, on_all, unseen in (("default", default, 14), ("validation_unused", unused, 7))
        for protocol, rights in (("paper", on_all), ("patients", [unseen]))
    ]
    return verdict(readings_table(outcomes, STUDIES))


def test_a_claim_that_only_some_readings_reach_is_partly_reproduced():
    word, sentence, beside = verdict_on([26, 26, 20], [26, 22, 21])
    assert word == "Partly reproduced" and beside.accuracy == pytest.approx(100 * 23 / 28)
    assert sentence == (
        "With the training samples scored too, 1 of the 2 interpretations that we tried reaches "
        "92.9 %; on unseen patients accuracy falls to 50.0 % (always guessing the commonest class "
        "gets 50.0 %)."
    )
    assert verdict_on([26, 26, 20], [26, 27, 21]).word == "Reproduced"


def test_a_lucky_seed_is_no_reproduction():
    assert verdict_on([21, 21, 21], [27, 22, 21]).word == "Not reproduced"


@pytest.mark.parametrize(("right", "said"), [(53, "is at chance"), (70, "is above chance")])
def test_a_paper_with_no_claim_is_judged_by_its_control(right, said):
    own = [outcome("rawther", "rbf", [90], protocol=name) for name in ("paper", "patients")]
    controls = controls_table([outcome("rawther", "rbf", [right], protocol="within")])
    word, sentence, beside = verdict(readings_table(own, STUDIES), controls)
    assert word == "No claim" and said in sentence and beside.accuracy == right


def tuned(study, model, right, seconds=1.0):
    """Twelve people, who get a few more or fewer than `right` in a hundred right."""
    rights = right + np.random.default_rng(len(model) + right).permutation([-3, 0, 3] * 4)
    by_person = [[[[n, n], [100, 100], [100, 100]] for n in rights]]
    result = outcome(study, model, [right], protocol="tuned", by_person=by_person)
    result.fits[0]["seconds"] = seconds
    return result


def test_the_answer_names_the_best_the_cheapest_and_the_worse_on_the_same_studies():
    models = {"trainbr": (50, 9), "trainlm": (49, 2), "trainrp": (30, 1)}
    outcomes = [
        tuned(study, model, right + gain, seconds)
        for study, gain in (("kapen", 0), ("relative", 30), ("rai", 45))
        for model, (right, seconds) in models.items()
    ]
    outcomes += [outcome("kapen", model, [right - 12]) for model, (right, _) in models.items()]
    outcomes += [
        tuned(s, k, n) for s in ("kapen", "rawther") for k, n in (("rbf", 40), ("poly", 9))
    ]
    said = dict(answer(outcomes, STUDIES))
    assert list(said) == [
        "Best by macro F1: trainbr and trainlm.",
        "Cheapest of those, and our pick: trainlm.",
        "Clearly worse in at least one study: trainrp.",
        "Best SVM kernel: rbf.",
        "Most is owed to the features.",
    ]
    best, _, _, kernel, owed = said.values()
    assert "kapen, rai and relative: from 75.0 down to 74.0" in best
    assert "On kapen, its mean macro F1 is 40.0, against 50.0" in kernel
    assert re.findall(r"\d+\.\d", owed) == ["30.0", "12.0", "1.0", "20.0"]
    assert answer(outcomes[:1], STUDIES) == []


def test_a_beat_that_the_study_missed_in_a_capture_is_no_agreement(tmp_path):
    (tmp_path / "beats.csv").write_text("time_s,label\n1,N\n2,N\n3,PVC\n4,N\n")
    theirs = pd.DataFrame({"record": "a", "time_s": [1.05, 2, 3], "predicted": ["N", "PAC", "PVC"]})
    table = capture_labels({"a": ["kapen"]}, {"a": tmp_path}, [STUDIES["kapen"]], [theirs])
    assert table.to_numpy().tolist() == [
        ["a", "kapen", "trainbr", "1 N, 1 PAC, 1 PVC", "3 N, 1 PVC", 50]
    ]
