import re
import sys
from ast import literal_eval
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from sklearn.datasets import make_moons
from sklearn.impute import SimpleImputer
from sklearn.metrics import pairwise_kernels
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from cardiobench import InputError, NetworkClassifier
from cardiobench.learning.linear_svm import LinearSvms, fit_planes
from cardiobench.learning.names import ALGORITHMS
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.svm import KernelModel, Svm, kernel_matrix
from cardiobench.learning.tuning import Inputs

MOONS = make_moons(200, noise=0.1, random_state=0)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_it_passes_scikit_learns_own_checks():
    results = check_estimator(NetworkClassifier("trainscg", hidden_units=4, max_epochs=60))
    assert sum(result["status"] == "passed" for result in results) > 30


def test_it_works_in_a_pipeline():
    model = make_pipeline(MinMaxScaler((-1, 1)), NetworkClassifier(max_epochs=30))
    assert cross_val_score(model, *MOONS, cv=3).mean() > 0.95


def test_every_algorithm_starts_from_the_same_weights_at_one_seed():
    def start(algorithm, seed):
        return NetworkClassifier(algorithm, 5, 1, random_state=seed).fit(*MOONS).training_.loss[0]

    assert start("trainlm", 3) == start("trainrp", 3) != start("trainrp", 4)


def test_a_misspelt_algorithm_gets_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'trainscg'"):
        NetworkClassifier("trainsgc").fit(*MOONS)


@pytest.mark.parametrize(("kernel", "curved"), [("linear", False), ("poly", True), ("rbf", True)])
def test_only_curved_kernels_part_the_moons(kernel, curved):
    features, labels = MOONS
    setting = KernelModel(kernel).most_accurate(features[:140], labels[:140], None, 0)
    machine = Svm(kernel, setting, features[:140], labels[:140])
    assert (np.mean(machine.predict(Inputs(features[140:])) == labels[140:]) > 0.95) == curved


@pytest.mark.parametrize(
    ("kernel", "offset"), [("linear", 0), ("poly", 1), ("rbf", 0), ("sigmoid", 0)]
)
def test_our_kernel_matrices_are_scikit_learns(kernel, offset):
    left, right = MOONS[0][:9], MOONS[0][9:20]
    theirs = pairwise_kernels(left, right, kernel, filter_params=True, gamma=0.3, coef0=offset)
    np.testing.assert_allclose(kernel_matrix(kernel, 0.3, left, right), theirs, atol=1e-12)


@pytest.mark.parametrize("matrix_up_to", [100, 4000])
@pytest.mark.parametrize("classes", [2, 4])
def test_our_machines_answer_as_scikit_learns_do(classes, matrix_up_to, monkeypatch):
    monkeypatch.setattr("cardiobench.learning.svm._PRECOMPUTED_ROWS", matrix_up_to)
    rows, labels = MOONS[0], (MOONS[1] + 2 * (MOONS[0][:, 0] > 0.5)) % classes
    setting, probes = {"C": 10, "gamma": 0.3}, np.random.default_rng(0).normal(size=(500, 2))
    theirs = make_pipeline(StandardScaler(), SVC(kernel="poly", coef0=1, **setting))
    ours = Svm("poly", setting, rows, labels).predict(Inputs(probes))
    np.testing.assert_array_equal(ours, theirs.fit(rows, labels).predict(probes))


@pytest.mark.parametrize(
    ("z_scores", "scaler"), [(True, StandardScaler()), (False, MinMaxScaler((-1, 1)))]
)
def test_our_scaler_is_scikit_learns_also_on_constant_and_absent_features(z_scores, scaler):
    rows = np.c_[MOONS[0], np.full(200, 0.1), np.full(200, np.nan)]
    rows[::7, 0] = np.nan
    theirs = make_pipeline(SimpleImputer(strategy="median", keep_empty_features=True), scaler)
    wanted = theirs.fit(rows[:150]).transform(rows + 1)
    np.testing.assert_allclose(
        Scaler.fit(rows[:150], z_scores).transform(rows + 1), wanted, atol=1e-9
    )


def test_the_trainer_in_the_guide_works_as_the_guide_says(monkeypatch):
    guide = (Path(__file__).parents[2] / "docs/trainers.md").read_text(encoding="utf-8")
    guide = guide.partition("## Add a trainer")[2]
    module = ModuleType("cardiobench.learning.trainers.momentum")
    exec(re.search(r"```python\n(.*?)```", guide, re.S)[1], vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    name, entry = literal_eval(re.search(r'"traingdm": .*\)', guide)[0].replace(":", ",", 1))
    monkeypatch.setitem(ALGORITHMS, name, entry)
    ours, plain = (NetworkClassifier(n, max_epochs=50).fit(*MOONS) for n in (name, "traingd"))
    assert ours.training_.loss[-1] < plain.training_.loss[-1]


@pytest.mark.parametrize("cost", [0.1, 1.0, 100.0])
def test_the_linear_svm_finds_libsvms_optimum(cost):
    random = np.random.default_rng(0)
    classes = np.arange(150) % 3
    rows = random.normal(size=(150, 3)) + np.eye(3)[classes]
    rows = np.c_[rows, rows[:, 0], np.zeros(150)]  # Feature tables repeat columns, and waste some.
    theirs = SVC(C=cost, kernel="linear", tol=1e-6).fit(rows, classes)
    assert (LinearSvms(rows, classes, [5.0, cost]).predict(rows)[1] == theirs.predict(rows)).all()
    pair = classes < 2
    (plane,) = fit_planes(rows[pair], 1.0 - 2 * classes[pair], [cost])
    np.testing.assert_allclose(plane[:-1], theirs.coef_[0], atol=2e-3)


def test_the_linear_svm_parts_classes_that_do_not_touch_by_the_widest_margin():
    rows, signs = np.array([[0.0], [1], [5], [9]]), np.array([-1.0, -1, 1, 1])
    assert fit_planes(rows, signs, [100.0])[0] == pytest.approx([0.5, -1.5], abs=1e-4)
