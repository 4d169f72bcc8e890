"""A support vector machine whose C and gamma are tuned inside its training rows."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn import config_context
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.learning.linear_svm import LinearSvms
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.splits import stratified_folds

C_VALUES = (0.1, 1.0, 10.0, 100.0)
# Multiples of 1 / the number of features.
GAMMA_FACTORS = (0.1, 0.3, 1.0)
INNER_FOLDS = 3
# The cost of a fit grows with the square of its rows, so the search uses a sample of them.
TUNING_ROWS = 1200
_MAX_ITERATIONS = 200_000
# NumPy fills a kernel matrix far quicker than LIBSVM does. Up to this size it fits in 130 MB.
_PRECOMPUTED_ROWS = 4000
# LIBSVM finishes a linear machine of so few rows sooner than `LinearSvms` does.
_EASY_ROWS = 100


class TunedSvm(ClassifierMixin, BaseEstimator):
    def __init__(self, kernel: str = "rbf", random_state: int = 0) -> None:
        self.kernel = kernel
        self.random_state = random_state

    def fit(self, X: Floats, y: Labels, groups: Labels | None = None) -> Self:
        """With `groups`, the inner folds keep each group whole, as the outer ones do."""
        self.classes_, codes = np.unique(y, return_inverse=True)
        unchecked = config_context(assume_finite=True, skip_parameter_validation=True)
        with warnings.catch_warnings(), unchecked:
            # A setting that runs into the iteration limit is judged on what it reached.
            warnings.simplefilter("ignore", ConvergenceWarning)
            self.best_params_ = self._tune(X, codes, groups)
            self.scaler_ = Scaler.fit(X, z_scores=True)
            self.rows_ = self.scaler_.transform(X)
            if self._is_solved_exactly(len(X)):
                self.model_: Any = LinearSvms(self.rows_, codes, [self.best_params_["C"]])
                return self
            kernel = "precomputed" if len(X) <= _PRECOMPUTED_ROWS else self.kernel
            offset = 1.0 if self.kernel == "poly" else 0.0
            self.model_ = SVC(
                kernel=kernel, coef0=offset, max_iter=_MAX_ITERATIONS, **self.best_params_
            )
            self.model_.fit(self._inputs(self.rows_), codes)
        return self

    def predict(self, X: Floats) -> Labels:
        if isinstance(self.model_, LinearSvms):
            return self.classes_[self.model_.predict(self.scaler_.transform(X))[0]]
        blocks = np.array_split(self.scaler_.transform(X), len(X) // 1024 + 1)
        codes = [self.model_.predict(self._inputs(block)) for block in blocks]
        return self.classes_[np.concatenate(codes)]

    def _is_solved_exactly(self, rows: int) -> bool:
        return self.kernel == "linear" and rows > _EASY_ROWS

    def _inputs(self, rows: Floats) -> Floats:
        if self.model_.kernel != "precomputed":
            return rows
        return kernel_matrix(self.kernel, self.best_params_["gamma"], rows, self.rows_)

    def _tune(self, X: Floats, y: Labels, groups: Labels | None) -> dict[str, float]:
        gammas = [f / X.shape[1] for f in ((1.0,) if self.kernel == "linear" else GAMMA_FACTORS)]
        rows = np.random.default_rng(self.random_state).permutation(len(y))[:TUNING_ROWS]
        X, y, groups = X[rows], y[rows], rows if groups is None else groups[rows]
        right = np.zeros((len(C_VALUES), len(gammas)))
        for held in stratified_folds(y, groups, INNER_FOLDS, self.random_state):
            if len(set(y[~held])) < 2:
                continue
            scaled = Scaler.fit(X[~held], z_scores=True).transform(X)
            for column, gamma in enumerate(gammas):
                guesses = self._guesses(gamma, scaled[~held], y[~held], scaled[held])
                right[:, column] += np.sum(guesses == y[held], axis=1)
        # Ties go to the first, which is the smoothest.
        row, column = divmod(int(right.argmax()), len(gammas))
        return {"C": C_VALUES[row], "gamma": gammas[column]}

    def _guesses(self, gamma: float, seen: Floats, classes: Ints, unseen: Floats) -> Ints:
        """A row of classes for each of `C_VALUES`."""
        if self._is_solved_exactly(len(seen)):
            return LinearSvms(seen, classes, C_VALUES).predict(unseen)
        among, between = (kernel_matrix(self.kernel, gamma, rows, seen) for rows in (seen, unseen))
        guesses: list[Ints] = []
        for c in C_VALUES:
            machine = SVC(C=c, kernel="precomputed", max_iter=_MAX_ITERATIONS).fit(among, classes)
            guesses.append(machine.predict(between))
            if np.abs(machine.dual_coef_).max() < c:
                break  # No row is held back by C, so a larger one would change nothing.
        return np.array(guesses + guesses[-1:] * (len(C_VALUES) - len(guesses)))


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
