"""Support vector machines, and the values of C and gamma that they are tuned over."""

import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.learning.linear_svm import LinearSvms, count_votes
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.splits import stratified_folds
from cardiobench.learning.tuning import INNER_FOLDS, Fitted, Inputs, Model, Setting

C_VALUES = (0.1, 1.0, 10.0, 100.0)
# Multiples of 1 / the number of features.
GAMMA_FACTORS = (0.1, 0.3, 1.0)
# The cost of a fit grows with the square of its rows, so the search uses a sample of them.
TUNING_ROWS = 1200
_MAX_ITERATIONS = 200_000
# NumPy fills a kernel matrix far quicker than LIBSVM does. Up to this size it fits in 130 MB.
_PRECOMPUTED_ROWS = 4000
_KERNEL_CELLS = 1_000_000
# LIBSVM finishes a linear machine of so few rows sooner than `LinearSvms` does.
_EASY_ROWS = 100


class Svm:
    """One machine, on z-scores. `setting` holds its `C` and `gamma`."""

    def __init__(self, kernel: str, setting: Setting, rows: Floats, labels: Labels) -> None:
        self.kernel, self.gamma = kernel, setting["gamma"]
        self.classes, codes = np.unique(labels, return_inverse=True)
        self.scaler = Scaler.fit(rows, z_scores=True)
        self.rows = self.scaler.transform(rows)
        if _is_solved_exactly(kernel, len(rows)):
            self.machine: Any = LinearSvms(self.rows, codes, [setting["C"]])
            return
        precomputed = len(rows) <= _PRECOMPUTED_ROWS
        given = (
            kernel_matrix(kernel, self.gamma, self.rows, self.rows) if precomputed else self.rows
        )
        self.machine = SVC(
            kernel="precomputed" if precomputed else kernel,
            coef0=1.0 if kernel == "poly" else 0.0,
            max_iter=_MAX_ITERATIONS,
            **setting,
        )
        with _unchecked():
            self.machine.fit(given, codes)

    def predict(self, inputs: Inputs) -> Labels:
        rows = self.scaler.transform(inputs.features)
        if isinstance(self.machine, LinearSvms):
            return self.classes[self.machine.predict(rows)[0]]
        support, codes = self.rows[self.machine.support_], []
        for block in np.array_split(rows, len(rows) * len(support) // _KERNEL_CELLS + 1):
            codes.append(
                _vote(self.machine, kernel_matrix(self.kernel, self.gamma, block, support))
            )
        return self.classes[np.concatenate(codes)]


@dataclass(frozen=True)
class KernelModel(Model):
    kernel: str

    def settings(self, inputs: Inputs) -> list[Setting]:
        factors = (1.0,) if self.kernel == "linear" else GAMMA_FACTORS
        return [{"C": c, "gamma": f / inputs.features.shape[1]} for c in C_VALUES for f in factors]

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        for setting in settings:
            began = time.process_time()
            machine = Svm(self.kernel, setting, inputs.features, labels)
            yield Fitted(machine, setting, time.process_time() - began)

    def answers(
        self, seen: Inputs, labels: Labels, unseen: Inputs, settings: Sequence[Setting], seed: int
    ) -> Iterator[Labels]:
        """The values of C share each gamma's kernel matrices."""
        classes, codes = np.unique(labels, return_inverse=True)
        scaler = Scaler.fit(seen.features, z_scores=True)
        ours, theirs = (scaler.transform(part.features) for part in (seen, unseen))
        with _unchecked():
            by_gamma = {
                gamma: _guesses(self.kernel, gamma, ours, codes, theirs)
                for gamma in {setting["gamma"] for setting in settings}
            }
        return (classes[by_gamma[s["gamma"]][C_VALUES.index(s["C"])]] for s in settings)

    def tuning_rows(self, count: int) -> int:
        return TUNING_ROWS * (INNER_FOLDS - 1) // INNER_FOLDS

    def most_accurate(
        self, rows: Floats, labels: Labels, groups: Labels | None, seed: int
    ) -> Setting:
        """The papers' way to a setting: by accuracy, in inner folds that keep each group whole."""
        settings = self.settings(Inputs(rows))
        drawn = np.random.default_rng(seed).permutation(len(labels))[:TUNING_ROWS]
        inputs, labels = Inputs(rows[drawn]), labels[drawn]
        right = np.zeros(len(settings))
        groups = drawn if groups is None else groups[drawn]
        for held in stratified_folds(labels, groups, INNER_FOLDS, seed):
            if len(set(labels[~held])) > 1:
                answers = self.answers(inputs[~held], labels[~held], inputs[held], settings, seed)
                right += [np.sum(each == labels[held]) for each in answers]
        return settings[int(right.argmax())]


def _is_solved_exactly(kernel: str, rows: int) -> bool:
    return kernel == "linear" and rows > _EASY_ROWS


def _guesses(kernel: str, gamma: float, seen: Floats, classes: Ints, unseen: Floats) -> Ints:
    """A row of classes for each of `C_VALUES`."""
    if _is_solved_exactly(kernel, len(seen)):
        return LinearSvms(seen, classes, C_VALUES).predict(unseen)
    among, between = (kernel_matrix(kernel, gamma, rows, seen) for rows in (seen, unseen))
    guesses: list[Ints] = []
    for c in C_VALUES:
        machine = SVC(C=c, kernel="precomputed", max_iter=_MAX_ITERATIONS).fit(among, classes)
        guesses.append(_vote(machine, between, machine.support_))
        if np.abs(machine.dual_coef_).max() < c:
            break  # No row is held back by C, so a larger one would change nothing.
    return np.array(guesses + guesses[-1:] * (len(C_VALUES) - len(guesses)))


def _vote(machine: SVC, kernels: Floats, columns: Ints | slice = slice(None)) -> Ints:
    """As `machine.predict`, in a tenth of its time. `columns` are those of the support vectors."""
    owners = np.repeat(np.arange(len(machine.classes_)), machine.n_support_)
    pairs = np.array(list(combinations(range(len(machine.classes_)), 2)))
    weights = np.zeros((kernels.shape[1], len(pairs)))
    weights[columns] = np.column_stack(
        [
            machine.dual_coef_[j - 1] * (owners == i) + machine.dual_coef_[i] * (owners == j)
            for i, j in pairs
        ]
    )
    scores = kernels @ weights + machine.intercept_
    # For two classes, scikit-learn turns LIBSVM's signs round.
    return machine.classes_[count_votes(-scores if len(pairs) == 1 else scores, pairs)]


@contextmanager
def _unchecked() -> Iterator[None]:
    with (
        warnings.catch_warnings(),
        config_context(assume_finite=True, skip_parameter_validation=True),
    ):
        # A setting that runs into the iteration limit is judged on what it reached.
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


def kernel_matrix(kernel: str, gamma: float, left: Floats, right: Floats) -> Floats:
    """The kernel of each row of `left` with each of `right`, as LIBSVM defines it."""
    if kernel == "linear":
        return left @ right.T
    if kernel == "sigmoid":
        matrix = gamma * left @ right.T
        return np.tanh(matrix, out=matrix)
    if kernel == "poly":
        matrix = np.c_[gamma * left, np.ones(len(left))] @ np.c_[right, np.ones(len(right))].T
        for rows in np.array_split(matrix, len(matrix) // 32 + 1):
            rows *= rows * rows
        return matrix
    # With the squared lengths as two more columns, one product gives each squared distance.
    ours, theirs = (np.sum(rows**2, axis=1) for rows in (left, right))
    matrix = -gamma * np.c_[-2 * left, ours, np.ones(len(left))]
    matrix = matrix @ np.c_[right, np.ones(len(right)), theirs].T
    return np.exp(matrix, out=matrix)
