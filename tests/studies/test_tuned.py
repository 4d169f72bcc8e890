import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.compose import make_column_transformer
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

from cardiobench import InputError
from cardiobench.core.files import write_json
from cardiobench.learning.baselines import baseline
from cardiobench.learning.names import BASELINES
from cardiobench.learning.network_models import TrainerModel
from cardiobench.learning.own_models import builder_arguments, check_model
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.learning.tuning import Inputs, Model
from cardiobench.report.papers.cautions import cautions
from cardiobench.report.papers.run import StudyRun
from cardiobench.report.papers.section import study_section
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.features import feature_table
from cardiobench.studies.intervals import compare
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.ranking import ranking_table
from cardiobench.studies.scoring import Scoring
from cardiobench.studies.sweep import Sweep

SETTINGS = {"seed": 0, "folds": 3, "max_epochs": 16, "seeds": {"patients": 1, "random": 1}}
CLASSES = ("N", "S", "V")


def study_with(model=None, search=None, person="patient", **properties):
    """A table's study, whose own model is called `own`."""
    own = {"models": {"own": model} if model is not None else {}, "search": {"own": search}}
    kind = type("Own", (Experiment,), own | properties)
    return kind({"name": "mine", "file": "mine.py", "person": person})


def beats(people=12, rows=30, noise=0.6):
    """Feature `a` tells the class, with an offset for each person, and `b` is noise."""
    random = np.random.default_rng(0)
    person = np.repeat(np.arange(people), rows)
    label = random.choice(3, len(person), p=[0.6, 0.2, 0.2])
    a = label + random.normal(0, noise, len(label)) + random.normal(0, noise / 2, people)[person]
    about = {"record": person.astype(str), "patient": person.astype(str), "detected": True}
    about |= {"time_s": np.arange(len(label)) * 0.8, "label": np.array(CLASSES)[label]}
    return pd.DataFrame(about | {"a": a, "b": random.normal(size=len(label))})


def with_parts(table):
    return table.assign(part=np.repeat(["train", "train", "DS2", "other"], len(table) // 4))


def outcomes_of(sweep, folder):
    write_json(folder / "sweep.json", sweep.protocols())
    return load_outcomes([folder / "sweep.json"])


class Spy(ClassifierMixin, BaseEstimator):
    """Notes the rows that it meets, by feature `b`."""

    calls = ()

    def __init__(self, answer="N"):
        self.answer = answer

    def fit(self, X, y):
        self.seen_, self.labels_ = set(X["b"]), y
        return self

    def predict(self, X):
        Spy.calls += ((self, set(X["b"])),)
        return np.full(len(X), self.answer)


@pytest.fixture
def spy(monkeypatch):
    monkeypatch.setattr(Spy, "calls", ())
    return Spy(), {"answer": ["S", "N"]}


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(
    "model", ["trainscg", "trainbr", "rbf", "logistic", "boosted_trees", "own"]
)
def test_poisoning_the_outer_test_rows_changes_no_choice(model, fixed):
    table = with_parts(beats()) if fixed else beats()
    study = study_with(ExtraTreesClassifier(5), {"min_samples_leaf": [1, 5, 20]})
    probes = Inputs(np.random.default_rng(0).normal(1, 1, (300, 2)), ["a", "b"])

    def learnt(poisoned):
        sweep = Sweep(study, model, table, SETTINGS)
        samples, (split, *_) = sweep.draw(sweep.blindest, 0)
        samples, rows = samples.copy(), poisoned(split)
        samples.loc[rows, "a"] = 1e3 - 50 * samples["a"]
        samples.loc[rows, "label"] = samples["label"].map({"N": "S", "S": "V", "V": "N"})
        fit = sweep.fit(samples, split, 0, sweep.blindest)
        return fit.facts["state"], fit.predictor.predict(probes).tolist()

    clean = learnt(lambda split: np.zeros_like(split.test))
    assert learnt(lambda split: split.test) == clean
    assert learnt(lambda split: split.train) != clean


def test_inner_folds_keep_people_apart_and_the_refit_takes_all_training_people(spy):
    table = beats()
    Sweep(study_with(*spy), "own", table, SETTINGS).protocols()
    person = table.set_index("b")["patient"]
    pairs = [[set(person[list(rows)]) for rows in (own.seen_, met)] for own, met in Spy.calls]
    assert len(pairs) == 3 * (3 * 2 + 1) and not any(seen & met for seen, met in pairs)
    for fold in range(3):
        *inner, (trained, tested) = pairs[7 * fold : 7 * fold + 7]
        assert len(trained | tested) == 12 and all(seen | met == trained for seen, met in inner)


def test_a_setting_is_chosen_by_macro_f1_and_not_by_accuracy():
    table = beats(rows=100, noise=1).query("label != 'V'")
    table = table[(table["label"] == "N") | (table.index % 3 == 0)]
    study = study_with(LogisticRegression(), {"class_weight": [{"N": 99}, {"S": 4}]})
    assert Sweep(study, "own", table, SETTINGS).final_fit().setting == {"class_weight": "{'S': 4}"}


@pytest.mark.parametrize("model", [TrainerModel("trainscg", 4, 16), *map(baseline, BASELINES)])
def test_checkpoints_answer_as_separate_runs_would(model):
    table = beats()
    inputs, labels = Inputs(table[["a", "b"]].to_numpy()), table["label"].to_numpy(str)
    settings = model.settings(inputs)
    together = np.array(list(model.answers(inputs, labels, inputs, settings, 0)))
    apart = [next(Model.answers(model, inputs, labels, inputs, [each], 0)) for each in settings]
    np.testing.assert_array_equal(together, apart)
    assert (together[0] != together[-1]).any()


def test_tuned_scores_the_rows_of_patients_and_its_predictions_give_its_table(tmp_path):
    sweep = Sweep(study_with(), "trainlm", beats(), SETTINGS)
    _, patients, tuned = outcomes_of(sweep, tmp_path)
    np.testing.assert_array_equal(patients.by_fit().support, tuned.by_fit().support)
    assert sorted(sweep.predictions["row"]) == list(range(360))
    assert sweep.predictions.groupby("patient")["fold"].nunique().eq(1).all()
    row = ranking_table([tuned]).iloc[0]
    again = compare({"trainlm": sweep.predictions}, sweep.scoring).scores.iloc[0]
    assert row[["macro_f1", "macro_f1_low", "macro_f1_high"]].tolist() == pytest.approx(
        again[["score", "low", "high"]].tolist(), abs=1e-3
    )
    assert tuned.cost_curve["epochs"] == [1, 2, 4, 8, 16]


def test_a_fixed_split_scores_every_row_and_learns_from_a_capped_sample(spy, tmp_path):
    table = with_parts(beats())
    table.loc[::10, ["detected", "a"]] = [False, np.nan]
    table.loc[1::10, "label"], table.loc[2::10, "label"] = "false", "Q"
    scoring = Scoring(CLASSES, averaged=("N", "V"), excused=(("Q", "N"),))
    sweep = Sweep(study_with(*spy, scoring=scoring, rows_per_class=9), "own", table, SETTINGS)
    (outcome,) = outcomes_of(sweep, tmp_path)
    assert sorted(Spy.calls[-1][0].labels_) == [*"N" * 9, *"S" * 9, *"V" * 9]
    rows = sweep.predictions
    assert rows["part"].value_counts().to_dict() == {"DS2": 90, "other": 90}
    assert (rows["predicted"] == "missed").sum() == 18
    first = rows[rows["part"] == "DS2"]
    assert outcome.pooled().counts.sum() == 90 and outcome.pooled().called[0] == 90 - 9 - 9
    assert outcome.pooled().macro_f1 == compare({"own": first}, scoring).scores["score"][0]


def test_a_pipeline_gets_named_columns_with_no_gaps_and_needs_no_people(tmp_path):
    table = beats(noise=0.1).assign(patient="")
    table.loc[::50, "a"] = np.nan
    model = make_pipeline(make_column_transformer((StandardScaler(), ["a"])), LogisticRegression())
    study = study_with(model, {"logisticregression__C": [1e-6, 10]}, person="")
    (outcome,) = outcomes_of(Sweep(study, "own", table, SETTINGS), tmp_path)
    assert outcome.protocol == "random" and outcome.pooled().accuracy > 90


def test_several_labels_a_row_are_learnt_and_scored_class_by_class(tmp_path):
    table = with_parts(beats())
    has = {"AF": table["a"] > 1, "PVC": table["b"] > 0.5}
    table["label"] = ["+".join(name for name in has if has[name][row]) for row in table.index]
    study = study_with(DecisionTreeClassifier(), classes=tuple(has), multi_label=True)
    sweep = Sweep(study, "own", table, SETTINGS)
    (outcome,) = outcomes_of(sweep, tmp_path)
    rows = sweep.predictions.query("part == 'DS2'")
    assert outcome.pooled().support.tolist() == [each[180:270].sum() for each in has.values()]
    assert len(rows) == 180 and set(rows["label"][rows["class"] == "AF"]) == {"AF", "no"}
    scores = compare({"own": rows}, sweep.scoring).scores.set_index("metric")["score"]
    assert scores["macro_f1"] == outcome.pooled().macro_f1 > 95 and "accuracy" not in scores
    probes = Inputs(np.array([[3.0, 3], [-1, -1], [-1, 3]]), ["a", "b"])
    assert sweep.final_fit().predict(probes).tolist() == ["AF+PVC", "", "PVC"]
    section = study_section(StudyRun(study, [], table, [outcome]), tmp_path, tmp_path, True)
    assert not re.search("(?i)accuracy|confusion|nan", str(section.blocks))


def windows_of(table):
    """The class shows in the second of two leads."""
    windows = np.random.default_rng(0).normal(0, 0.1, (len(table), 8, 2))
    windows[np.arange(len(table)), table["label"].map(CLASSES.index).to_numpy(int), 1] += 3
    return windows


def test_an_estimator_reads_the_windows_of_a_study_with_no_features(tmp_path):
    table = beats().drop(columns=["a", "b"])
    sweep = Sweep(study_with(DecisionTreeClassifier()), "own", table, SETTINGS, windows_of(table))
    assert outcomes_of(sweep, tmp_path)[0].pooled().accuracy == 100


def network(input_shape, n_classes, loss=None):
    keras = load_tensorflow().keras
    activation = "softmax" if loss else None
    layers = [keras.layers.Flatten(), keras.layers.Dense(n_classes, activation=activation)]
    model = keras.Sequential([keras.Input(input_shape), *layers])
    if loss:
        model.compile(keras.optimizers.Adam(0.1), loss)
    return model


def test_a_keras_network_is_tuned_on_windows_of_several_leads(tmp_path):
    table = with_parts(beats())
    search = {"loss": ["categorical_crossentropy"], "epochs": [4, 1]}
    sweep = Sweep(study_with(network, search), "own", table, SETTINGS, windows_of(table))
    (outcome,) = outcomes_of(sweep, tmp_path)
    assert outcome.pooled().accuracy == 100 and outcome.cost_curve["epochs"] == [1, 4]


def test_a_keras_network_need_not_be_compiled_and_repeats_with_its_seed():
    table, search = beats(), {"epochs": [10], "batch_size": [4]}
    windows = windows_of(table)
    first, second = (
        Sweep(study_with(network, search), "own", table, SETTINGS, windows).final_fit()
        for _ in range(2)
    )
    inputs = Inputs(table[["a", "b"]].to_numpy(), windows=windows)
    assert np.mean(first.predict(inputs) == table["label"]) > 0.95
    np.testing.assert_array_equal(first.predictor.weights[0], second.predictor.weights[0])


class Brittle(Spy):
    def fit(self, X, y):
        return 1 / (self.answer == "N")


class Wide(Spy):
    def predict(self, X):
        return np.zeros((len(X), 3))


@pytest.mark.parametrize(
    ("model", "search", "said"),
    [
        (
            Brittle(),
            {"answer": ["S", "N"]},
            r"mine.py, the model `own`, fold 0 of seed 0: it failed while fitting with answer='S', "
            r"at test_tuned.py, line \d+: ZeroDivisionError",
        ),
        (Wide(), None, r"returned the shape \(\d+, 3\) for \d+ rows"),
        (Spy(answer=2), None, "returned 2, which is no class.*given: N, S, V"),
        (LogisticRegression(), {"C": [-1]}, "with C=-1: InvalidParameterError.*its `search`"),
        (lambda shape, classes: network(shape, 7), None, r"shape \(7,\), and the study has 3"),
        (lambda: network((5,), 3), None, r"gives each row the shape \(2,\)"),
        (lambda shape: None, None, "returned None. Return a `keras.Model`"),
    ],
)
def test_a_fault_in_a_fold_gets_one_message_with_its_place(model, search, said):
    with pytest.raises(InputError, match=said):
        Sweep(study_with(model, search), "own", beats(), SETTINGS).protocols()


@pytest.mark.parametrize(
    ("model", "search", "said"),
    [
        (ExtraTreesClassifier, None, r"Add brackets, as in ExtraTreesClassifier\(\)"),
        ("trees", None, "it has no `fit`"),
        (StandardScaler(), None, "it has no `predict`"),
        (LinearRegression(), None, "it is a regressor"),
        (ExtraTreesClassifier(), {"min_sample_leaf": [2]}, "Did you mean 'min_samples_leaf'"),
        (ExtraTreesClassifier(), {"max_depth": 3}, "Give a list of values"),
        (ExtraTreesClassifier(), [3, 4], "Give a dict"),
        (make_pipeline(LogisticRegression()), {"C": [1]}, "write `logisticregression__C`"),
        (network, {"los": ["mse"]}, "Did you mean 'loss'"),
        (network, {"epochs": [0.5]}, "Give whole numbers"),
        (lambda shape, classes, units: None, None, "missing a required argument: 'units'"),
    ],
)
def test_a_mistake_is_found_before_any_fit(model, search, said):
    with pytest.raises(InputError, match=f"the model `mine`: .*{said}"):
        check_model("mine", model, search)


@pytest.mark.parametrize(
    ("build", "given"),
    [
        (lambda size, outputs, rate: None, {"size": (9,), "outputs": 3}),
        (lambda num_classes, *, n_features, rate: None, {"num_classes": 3, "n_features": 9}),
        (lambda size, units=8, rate=1: None, {"size": (9,)}),
        (lambda rate: None, {}),
    ],
)
def test_a_builder_gets_the_shape_and_the_classes_where_it_asks_for_them(build, given):
    assert builder_arguments(build, {"rate": 2}, (9,), 3) == given | {"rate": 2}


def test_a_grid_may_swap_a_step_of_a_pipeline():
    step = "logisticregression"
    search = [{step: [DecisionTreeClassifier()], f"{step}__max_depth": [2]}, {f"{step}__C": [1e-9]}]
    model = make_pipeline(LogisticRegression())
    check_model("own", model, search)
    chosen = Sweep(study_with(model, search), "own", beats(), SETTINGS).final_fit().setting
    assert chosen[f"{step}__max_depth"] == 2


def beat_study_table(classes=(), **about):
    """Six records that are mostly normal, with what the sheet says of each."""
    rows = beats(people=6).replace({"label": {"S": "PAC", "V": "PVC"}})
    parts = [part.drop(columns=["record", "patient"]) for _, part in rows.groupby("record")]
    members = [{"record": n, "patient": n, "classes": classes, **about} for n in "uvwxyz"]
    study = load_catalogue()["relative"]
    return replace(study, source={"name": "mine"}), feature_table(study, members, parts)


@pytest.mark.parametrize("classes", [[], ["N"]])
def test_records_that_are_all_mostly_normal_give_no_score_of_one_class(classes):
    study, table = beat_study_table(classes)
    assert set(study.protocols["paper"].draw(table, 0)["label"]) == {"N", "PAC", "PVC"}


@pytest.mark.parametrize("anonymous", [False, True])
def test_only_a_study_that_names_its_people_is_told_that_they_are_kept_apart(anonymous, tmp_path):
    study, table = beat_study_table(anonymous=anonymous)
    (outcome,) = outcomes_of(Sweep(study, "logistic", table, SETTINGS), tmp_path)
    assert ("nobody is on both sides" in outcome.note) != anonymous
    said = " ".join(cautions(StudyRun(study, [], table, [outcome])))
    assert ("names no person for 6 records" in said) == anonymous


class WantsNumbers(DecisionTreeClassifier):
    def fit(self, X, y):
        if y.dtype.kind != "i":
            raise ValueError("Invalid classes inferred from unique values of `y`.")
        return super().fit(X, y)


def test_an_estimator_that_takes_only_numbered_classes_answers_in_names():
    answers = []
    for kind in (WantsNumbers, DecisionTreeClassifier):
        sweep = Sweep(study_with(kind(max_depth=2)), "own", beats(), SETTINGS)
        sweep.protocols()
        answers.append(sweep.predictions["predicted"].tolist())
    assert answers[0] == answers[1] and set(answers[0]) == set(CLASSES)
