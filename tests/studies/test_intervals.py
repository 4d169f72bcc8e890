"""Run this file with Python for the table of simulated error rates in docs/trainers.md."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.metrics import f1_score

from cardiobench import InputError
from cardiobench.studies.intervals import bootstrap, compare
from cardiobench.studies.scoring import Scoring, Tallies


def drawn_beats(random, people):
    """As in kapen: all have the first class, and one in five each of the other four."""
    return 100 * (random.random((people, 5)) < [1, 0.2, 0.2, 0.2, 0.2])


def whole_records(random, people):
    """As in a Holter database: one or two people hold most of each rare class."""
    rare = np.exp(random.normal([2, 4, 1.5, 3], 2, (people, 4))).clip(1, 1500).astype(int)
    return np.c_[np.full(people, 2000), rare * (random.random((people, 4)) < 0.6)]


def simulated_totals(random, cohort, models, people, handicap=0.0):
    """The models are equal, but for the first one's `handicap`.

    A person is easy or hard for all models alike, and also for each model and seed on its own, so
    errors come in whole people.
    """
    support = cohort(random, people)
    ease = random.normal([1.5 if cohort is drawn_beats else 4, 0, 0, 0, 0], 1.5, (people, 5))
    ease = ease + random.normal(0, 0.7, (models, 1, people, 5))
    ease = ease + random.normal(0, 0.7, (models, 3, people, 5))
    ease[0] -= handicap
    right = random.binomial(support, expit(ease))
    mistaken_for = (np.arange(5) + random.integers(1, 5, (people, 5))) % 5
    called = right + np.einsum(
        "mspc,pck->mspk", support - right, np.eye(5, dtype=int)[mistaken_for]
    )
    return np.stack([right, np.broadcast_to(support, right.shape), called], axis=3)


def error_rates(models, people, trials, handicap=0.0, cohort=drawn_beats):
    """In percent: studies that call any two models different, and intervals that miss the truth."""
    random = np.random.default_rng(0)
    truth = Tallies(
        simulated_totals(random, cohort, 1, 50_000, handicap).sum(axis=2)
    ).macro_f1.mean()
    different = missed = 0
    for _ in range(trials):
        totals = list(simulated_totals(random, cohort, models, people, handicap))
        (result,) = bootstrap(totals, lambda sums: {"f1": Tallies(sums).macro_f1}).values()
        low, high = result.score_intervals()[:, 0]
        different += (result.gap_intervals()[0] > 0).any()
        missed += not low <= truth <= high
    return 100 * different / trials, 100 * missed / trials


def test_equal_models_are_seldom_called_different_and_unequal_ones_are():
    different, missed = error_rates(models=4, people=27, trials=100)
    assert different <= 10 and missed <= 12
    assert error_rates(models=4, people=27, trials=10, handicap=1.5)[0] >= 90


def test_a_large_gap_shows_even_where_a_few_people_hold_most_of_a_class():
    assert error_rates(7, 22, trials=20, handicap=1.5, cohort=whole_records)[0] >= 90


def predictions(accuracy, people=12, seed=0):
    random = np.random.default_rng(seed)
    label = np.tile(list("NNSV"), people * 10)
    predicted = np.where(random.random(len(label)) < accuracy, label, "N")
    person = np.repeat(np.arange(people), 40).astype(str)
    return pd.DataFrame({"patient": person, "label": label, "predicted": predicted})


def test_saved_predictions_give_scikit_learns_scores_and_every_gap():
    saved = {"good": predictions(0.9), "twin": predictions(0.9, seed=1), "poor": predictions(0.3)}
    scores, gaps = compare(saved, Scoring("NSV"))
    good = scores.set_index(["model", "metric"]).loc["good", "macro_f1"]
    wanted = 100 * f1_score(saved["good"]["label"], saved["good"]["predicted"], average="macro")
    assert good["low"] < good["score"] == pytest.approx(wanted) and good["score"] < good["high"]
    assert good["people"] == 12
    ahead = gaps[(gaps["metric"] == "macro_f1") & (gaps["low"] > 0)]
    assert set(zip(ahead["model"], ahead["other"], strict=True)) == {
        ("good", "poor"),
        ("twin", "poor"),
    }


def test_more_beats_of_the_same_people_do_not_narrow_an_interval():
    once = predictions(0.7)
    scores = compare({"once": once, "tenfold": pd.concat([once] * 10)}, Scoring("NSV")).scores
    first, second = scores[scores["metric"] == "macro_f1"][["low", "high"]].to_numpy()
    np.testing.assert_allclose(first, second)


def test_seeds_are_averaged_and_a_model_may_have_fewer():
    seeds = [predictions(accuracy).assign(seed=n) for n, accuracy in enumerate((0.9, 0.3))]
    saved = {"both": pd.concat(seeds), "first": seeds[0], "second": seeds[1]}
    both, *single = compare(saved, Scoring("NSV")).scores["score"][:3]
    assert both == pytest.approx(np.mean(single))


def test_a_handful_of_people_get_a_score_and_no_interval():
    scores, gaps = compare({"a": predictions(0.9, 3), "b": predictions(0.1, 3)}, Scoring("NSV"))
    assert scores["score"].notna().all() and scores["low"].isna().all() and gaps["low"].isna().all()


def test_models_scored_on_different_people_are_not_compared():
    with pytest.raises(InputError, match="fewer has no predictions for 8"):
        compare({"all": predictions(0.9, 9), "fewer": predictions(0.9, 8)}, Scoring("NSV"))


def test_excused_answers_are_no_false_positives_but_false_and_missed_beats_count():
    pairs = ["V V", "V V", "V missed", "F V", "Q V", "Q N", "false V", "N N"]
    labels, answers = np.array([pair.split() for pair in pairs]).T
    scoring = Scoring(("N", "V", "F"), averaged=("N", "V"), excused=(("F", "V"), ("Q", "V")))
    scores = scoring.metrics(scoring.totals(labels, answers)[0])
    assert [scores[name] for name in ("se_V", "ppv_V", "ppv_N", "se_F")] == pytest.approx(
        [200 / 3, 200 / 3, 50, 0]
    )
    assert scores["macro_f1"] == pytest.approx(200 / 3)


if __name__ == "__main__":
    cases = [(drawn_beats, *sizes) for sizes in ((2, 27), (13, 10), (13, 27), (13, 100))]
    for cohort, models, people in (*cases, (whole_records, 7, 22)):
        different, missed = error_rates(models, people, trials=1000, cohort=cohort)
        name = cohort.__name__.replace("_", " ").capitalize()
        print(f"| {name} | {models} | {people} | {different:.1f} | {missed:.1f} |")
