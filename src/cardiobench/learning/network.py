"""A network with one tanh hidden layer and linear outputs, and its squared error."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.learning.curvature import ResidualSpace, SinglePrecisionSpace, WeightSpace
from cardiobench.learning.problem import Curvature

# Products of input pairs are kept between epochs up to this many bytes.
_PAIR_CACHE_BYTES = 200e6
_BLOCK_ROWS = 1024
# From this many rows, summing JᵀJ is most of an epoch, and single precision halves that.
# Fewer make it worthwhile where the curvature may be rough, as no time goes on checking it.
_SINGLE_ROWS, _ROUGH_ROWS = 5000, 1000


@dataclass(frozen=True)
class Network:
    """The weights are one vector: each hidden unit's, then each output's, with the bias last."""

    inputs: int
    hidden: int
    outputs: int

    @property
    def size(self) -> int:
        return self.hidden * (self.inputs + 1) + self.outputs * (self.hidden + 1)

    def layers(self, weights: Floats) -> tuple[Floats, Floats]:
        split = self.hidden * (self.inputs + 1)
        return weights[:split].reshape(self.hidden, -1), weights[split:].reshape(self.outputs, -1)

    def predict(self, weights: Floats, features: Floats) -> Floats:
        first, second = self.layers(weights)
        return np.tanh(features @ first[:, :-1].T + first[:, -1]) @ second[:, :-1].T + second[:, -1]

    def nguyen_widrow(self, random: np.random.Generator) -> Floats:
        """Start weights that spread the hidden units' active regions over inputs in [-1, 1]."""
        length = 0.7 * self.hidden ** (1 / self.inputs)
        first = random.uniform(-1, 1, (self.hidden, self.inputs))
        first *= length / np.linalg.norm(first, axis=1, keepdims=True)
        biases = random.uniform(-length, length, (self.hidden, 1))
        second = random.uniform(-0.5, 0.5, (self.outputs, self.hidden + 1))
        return np.concatenate([np.hstack([first, biases]).ravel(), second.ravel()])


class SquaredError:
    """A network's mean squared error on fixed rows. Arrays inside hold one row in each column."""

    def __init__(self, network: Network, features: Floats, targets: Floats) -> None:
        self.network = network
        self.features, self.targets = features, targets
        count = len(features)
        self._inputs = _aligned_zeros(network.inputs + 1, count)
        self._hidden = _aligned_zeros(network.hidden + 1, count)
        self._back, self._slope = (_aligned_zeros(network.hidden, count) for _ in range(2))
        self._targets, self._errors = (_aligned_zeros(network.outputs, count) for _ in range(2))
        self._inputs[:-1, :count], self._targets[:, :count] = features.T, targets.T
        self._inputs[-1, :count] = self._hidden[-1, :count] = 1
        self._evaluated_at = b""
        self._last_curvature: tuple[Floats, Curvature] | None = None
        self._tries_single = True
        self._kept_blocks: dict[tuple[int, type], tuple[Floats, Floats]] = {}

    @property
    def residual_count(self) -> int:
        return self.targets.size

    def loss(self, weights: Floats) -> float:
        self._forward(weights)
        return float(np.vdot(self._errors, self._errors)) / self.residual_count

    def loss_and_gradient(self, weights: Floats) -> tuple[float, Floats]:
        loss = self.loss(weights)
        back = np.matmul(self.network.layers(weights)[1][:, :-1].T, self._errors, out=self._back)
        back *= self._slopes()
        parts = [(back @ self._inputs.T).ravel(), (self._errors @ self._hidden.T).ravel()]
        return loss, np.concatenate(parts) * (2 / self.residual_count)

    def curvature(self, weights: Floats, tolerance: float = 0.0) -> Curvature:
        if self._last_curvature:
            built_at, curvature = self._last_curvature
            if np.linalg.norm(weights - built_at) <= tolerance * np.linalg.norm(built_at):
                return curvature
            # A rough one fails only while the damping is tiny, and that soon passes.
            if isinstance(curvature, SinglePrecisionSpace) and curvature.gave_up and not tolerance:
                self._tries_single = False
        single_from = _ROUGH_ROWS if tolerance else _SINGLE_ROWS
        if self.residual_count < self.network.size:
            curvature = ResidualSpace(self.jacobian(weights))
        elif self._tries_single and len(self.features) >= single_from:
            exact = partial(self.gram, weights.copy())
            curvature = SinglePrecisionSpace(self.gram(weights, np.float32), exact, tolerance > 0)
        else:
            curvature = WeightSpace(self.gram(weights))
        self._last_curvature = weights.copy(), curvature
        return curvature

    def jacobian(self, weights: Floats) -> Floats:
        """One row for each output of each sample, outputs first."""
        self._forward(weights)
        outgoing = self.network.layers(weights)[1][:, :-1]
        first = np.einsum("oj,jn,an->onja", outgoing, self._slopes(), self._inputs, optimize=True)
        second = np.einsum("op,jn->onpj", np.eye(self.network.outputs), self._hidden)
        parts = (part[:, : len(self.features)] for part in (first, second))
        return np.hstack([part.reshape(self.residual_count, -1) for part in parts])

    def gram(self, weights: Floats, precision: type = np.float64) -> Floats:
        """JᵀJ without J.

        With slopes d, inputs x and output weights v, the hidden block is (vᵀv)[j, k] times
        Σ d[j] d[k] x[a] x[b]. That sum is symmetric in (j, k) and in (a, b), so one product of
        the distinct pairs gives all of it. Each block of rows is summed in this `precision`.
        """
        self._forward(weights)
        network = self.network
        outgoing = network.layers(weights)[1][:, :-1]
        units, width = network.hidden, network.inputs + 1
        sums = np.zeros((units * (units + 1) // 2, width * (width + 1) // 2))
        mixed = np.zeros((units * (units + 1), width))
        for start in range(0, len(self.features), _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            inputs, pairs = self._inputs_and_pairs(rows, precision)
            hidden: Floats = self._hidden[:, rows].astype(precision)
            slopes = 1 - np.square(hidden[:-1])
            sums += _pair_products(slopes) @ pairs
            mixed += (slopes[:, None] * hidden).reshape(len(mixed), -1) @ inputs

        split = units * width
        gram = np.empty((network.size, network.size))
        sums *= (outgoing.T @ outgoing)[np.tril_indices(units)][:, None]
        gram[:split, :split] = sums.take(_places_in_sums(units, width))
        cross = np.einsum("oj,jka->jaok", outgoing, mixed.reshape(units, units + 1, width))
        gram[:split, split:] = cross.reshape(split, -1)
        gram[split:, :split] = gram[:split, split:].T
        gram[split:, split:] = np.kron(np.eye(network.outputs), self._hidden @ self._hidden.T)
        return gram

    def _forward(self, weights: Floats) -> None:
        """Algorithms often ask for a gradient where they just took the loss, so keep that pass."""
        if weights.tobytes() == self._evaluated_at:
            return
        first, second = self.network.layers(weights)
        np.matmul(first, self._inputs, out=self._hidden[:-1])
        np.tanh(self._hidden[:-1], out=self._hidden[:-1])
        np.matmul(second, self._hidden, out=self._errors)
        self._compare_outputs()
        self._evaluated_at = weights.tobytes()

    def _compare_outputs(self) -> None:
        self._errors -= self._targets

    def _slopes(self) -> Floats:
        """The derivative of tanh at each hidden unit."""
        squares = np.square(self._hidden[:-1], out=self._slope)
        return np.subtract(1, squares, out=squares)

    def _inputs_and_pairs(self, rows: slice, precision: type) -> tuple[Floats, Floats]:
        """A block's inputs and the products of their pairs, each with a row for a sample."""
        if (rows.start, precision) in self._kept_blocks:
            return self._kept_blocks[rows.start, precision]
        inputs: Floats = self._inputs[:, rows].astype(precision)
        block = inputs.T.copy(), _pair_products(inputs).T.copy()
        if self._inputs.nbytes * (len(self._inputs) + 1) / 2 <= _PAIR_CACHE_BYTES:
            self._kept_blocks[rows.start, precision] = block
        return block


class CrossEntropy(SquaredError):
    """The same network with softmax outputs, and its cross-entropy per output, as `patternnet`."""

    def loss(self, weights: Floats) -> float:
        self._forward(weights)
        return -float(np.vdot(self._targets, self._log_probabilities)) / self.residual_count

    def curvature(self, weights: Floats, tolerance: float = 0.0) -> Curvature:
        raise TypeError("Gauss-Newton steps need a sum of squares")

    def _compare_outputs(self) -> None:
        """Leaves half of the gradient at the outputs, which is what a residual is to its square."""
        shifted = self._errors - self._errors.max(axis=0)
        self._log_probabilities = shifted - np.log(np.exp(shifted).sum(axis=0))
        self._errors[:] = (np.exp(self._log_probabilities) - self._targets) / 2


def _aligned_zeros(rows: int, columns: int) -> Floats:
    """Each row starts on a cache line, which speeds BLAS by a quarter.

    That may add columns. They stay zero, so they add nothing to an error or a gradient.
    """
    columns += -columns % 8
    memory = np.zeros(rows * columns + 8)
    return memory[-memory.ctypes.data % 64 // 8 :][: rows * columns].reshape(rows, columns)


def _pair_products(rows: Floats) -> Floats:
    """rows[i] * rows[j] for each j <= i."""
    products = np.empty((len(rows) * (len(rows) + 1) // 2, rows.shape[1]), rows.dtype)
    for i in range(len(rows)):
        start = i * (i + 1) // 2
        np.multiply(rows[: i + 1], rows[i], out=products[start : start + i + 1])
    return products


@cache
def _places_in_sums(units: int, width: int) -> Ints:
    """For each cell of the hidden block, the flat index of its pair of units and of inputs."""
    places = _pair_index(units)[:, None, :, None] * (width * (width + 1) // 2)
    return (places + _pair_index(width)[None, :, None, :]).reshape(units * width, -1)


def _pair_index(count: int) -> Ints:
    """Where `_pair_products` puts each pair."""
    i, j = np.indices((count, count))
    return np.maximum(i, j) * (np.maximum(i, j) + 1) // 2 + np.minimum(i, j)
