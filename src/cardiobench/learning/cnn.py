"""A small 1-D convolutional network on raw beats, in Keras."""

import time
from collections.abc import Iterator
from functools import cache
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.learning.layers import dense, strided_taps
from cardiobench.learning.tensorflow_setup import load_tensorflow

_DROPOUT = 0.3
_ROWS_AT_A_TIME = 256


class BeatCnn(ClassifierMixin, BaseEstimator):
    """Rows are windows of signal, followed by `extra_features` numbers that skip the convolutions.

    With a validation part, training stops after `patience` epochs without a better loss there.
    `history_` holds the weights and the CPU seconds so far, after each epoch.
    """

    def __init__(
        self,
        extra_features: int = 0,
        max_epochs: int = 30,
        patience: int = 6,
        batch_size: int = 64,
        random_state: int = 0,
    ) -> None:
        self.extra_features = extra_features
        self.max_epochs = max_epochs
        self.patience = patience
        self.batch_size = batch_size
        self.random_state = random_state

    def fit(self, X: Floats, y: Labels, validation: tuple[Floats, Labels] | None = None) -> Self:
        self.classes_, targets = np.unique(y, return_inverse=True)
        random = np.random.default_rng(self.random_state)
        rows = np.asarray(X, np.float32)
        self.n_features_in_ = rows.shape[1]
        self._graph.restart(random)
        best, lowest, best_epoch = None, np.inf, 0
        self.stop_reason_, began = "epoch limit", time.process_time()
        self.history_: list[tuple[Any, float]] = []
        for epoch in range(1, self.max_epochs + 1):
            self.epochs_: int = epoch
            for batch, counted in _batches(random.permutation(len(rows)), self.batch_size):
                kept = self._graph.dropout(random, len(batch))
                self._graph.step(rows[batch], kept, targets[batch], counted)
            self.weights_ = self._graph.model.get_weights()
            self.history_.append((self.weights_, time.process_time() - began))
            if validation is None:
                continue
            truth = np.asarray(validation[1])[:, None] == self.classes_
            loss = -np.log(self.predict_proba(validation[0])[truth] + 1e-9).mean()
            if loss < lowest:
                best, lowest, best_epoch = self.weights_, loss, self.epochs_
            elif self.epochs_ - best_epoch >= self.patience:
                self.stop_reason_ = "validation error stopped improving"
                break
        if best is not None:
            self.weights_ = best
        return self

    @property
    def _graph(self) -> "_Graph":
        return _shared_graph(self.n_features_in_, self.extra_features, len(self.classes_))

    def predict_proba(self, X: Floats) -> Floats:
        self._graph.model.set_weights(self.weights_)
        rows = np.asarray(X, np.float32)
        batches = _batches(np.arange(len(rows)), _ROWS_AT_A_TIME)
        kept = np.ones((1, self._graph.units), np.float32)
        shares = [self._graph.predict([rows[batch], kept]) for batch, _ in batches]
        return np.vstack(shares)[: len(rows)]

    def predict(self, X: Floats) -> Labels:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]


class _Graph:
    """Compiling takes longer than a short training, so fits of one shape take turns with this."""

    def __init__(self, *shape: int) -> None:
        tf = load_tensorflow()
        self._shape, self.model = shape, _build(np.random.default_rng(0), *shape)
        self.units = self.model.inputs[1].shape[1]
        self._optimiser = tf.keras.optimizers.Adam(2e-3)
        self._optimiser.build(self.model.trainable_variables)
        self._fresh_state = [variable.numpy() for variable in self._optimiser.variables]
        self.step = tf.function(self._step, jit_compile=True, autograph=False)
        self.predict = tf.function(self.model.call, jit_compile=True, autograph=False)

    def restart(self, random: np.random.Generator) -> None:
        self.model.set_weights(_build(random, *self._shape).get_weights())
        self._optimiser.set_weights(self._fresh_state)

    def dropout(self, random: np.random.Generator, rows: int) -> Floats:
        """Drawn here, as Keras's own layer takes longer than all the rest of a step."""
        kept = random.random((rows, self.units), np.float32) > _DROPOUT
        return kept / np.float32(1 - _DROPOUT)

    def _step(self, rows: Any, kept: Any, targets: Any, counted: Any) -> None:
        tf = load_tensorflow()
        with tf.GradientTape() as tape:
            shares = self.model([rows, kept])
            losses = tf.keras.losses.sparse_categorical_crossentropy(targets, shares)
            loss = tf.reduce_sum(counted * losses) / tf.reduce_sum(counted)
        self._optimiser.apply(tape.gradient(loss, self.model.trainable_variables))


_shared_graph = cache(_Graph)


def _build(random: np.random.Generator, width: int, extra_features: int, classes: int) -> Any:
    keras, length = load_tensorflow().keras, width - extra_features
    row = keras.Input((width,))
    values = keras.ops.expand_dims(row[:, :length], -1)
    for filters, size in ((8, 7), (16, 5), (24, 5)):
        padded = keras.layers.ZeroPadding1D((size // 2, size // 2 + 1))(values)
        values = dense(random, filters, activation="relu")(strided_taps(padded, size, 2))
    values = keras.layers.Flatten()(values)
    kept = keras.Input(values.shape[1:])
    values = values * kept
    if extra_features:
        values = keras.layers.Concatenate()([values, row[:, length:]])
    values = dense(random, 32, activation="relu")(values)
    return keras.Model([row, kept], dense(random, classes, activation="softmax")(values))


def _batches(order: Ints, size: int) -> Iterator[tuple[Ints, Floats]]:
    """Rows, and whether each counts: the last batch is filled up, as a new size would recompile."""
    for start in range(0, len(order), size):
        places = np.arange(start, start + size)
        yield order.take(places, mode="clip"), (places < len(order)).astype(np.float32)
