import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import softmax
from sklearn.metrics import log_loss

from cardiobench.learning.curvature import ResidualSpace, WeightSpace
from cardiobench.learning.network import CrossEntropy, Network, SquaredError
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.learning.training import find_trainer, train


def error_and_weights(rows, shape=(4, 3, 2)):
    random, network = np.random.default_rng(rows), Network(*shape)
    features, targets = random.uniform(-1, 1, (rows, shape[0])), random.random((rows, shape[2]))
    return SquaredError(network, features, targets), network.nguyen_widrow(random)


def autodiff(error, weights):
    """The loss, its gradient and the Jacobian, from TensorFlow."""
    tf, network = load_tensorflow(), error.network
    variable, split = tf.Variable(weights), network.hidden * (network.inputs + 1)
    with tf.GradientTape(persistent=True) as tape:
        first = tf.reshape(variable[:split], (network.hidden, -1))
        second = tf.reshape(variable[split:], (network.outputs, -1))
        hidden = tf.tanh(error.features @ tf.transpose(first[:, :-1]) + first[:, -1])
        outputs = hidden @ tf.transpose(second[:, :-1]) + second[:, -1]
        residuals = tf.reshape(tf.transpose(outputs - error.targets), [-1])
        loss = tf.reduce_mean(residuals**2)
    return (
        float(loss),
        tape.gradient(loss, variable).numpy(),
        tape.jacobian(residuals, variable).numpy(),
    )


@pytest.mark.parametrize(("rows", "shape"), [(7, (19, 12, 5)), (1100, (4, 3, 2))])
def test_gradient_and_gram_match_autodiff(rows, shape):
    error, weights = error_and_weights(rows, shape)
    loss, gradient, jacobian = autodiff(error, weights)
    ours = error.loss_and_gradient(weights)
    assert ours[0] == pytest.approx(loss)
    np.testing.assert_allclose(ours[1], gradient, atol=1e-12)
    np.testing.assert_allclose(error.jacobian(weights), jacobian, atol=1e-12)
    np.testing.assert_allclose(error.gram(weights), jacobian.T @ jacobian, atol=1e-9)


def test_few_samples_are_solved_in_the_smaller_space_with_the_same_answer():
    error, weights = error_and_weights(26, (64, 20, 2))
    small, large = error.curvature(weights), WeightSpace(error.gram(weights))
    assert isinstance(small, ResidualSpace)
    gradient = error.loss_and_gradient(weights)[1]
    np.testing.assert_allclose(small.solve(gradient, 0.01), large.solve(gradient, 0.01), atol=1e-9)
    assert small.effective_parameters(0.5) == pytest.approx(large.effective_parameters(0.5))


def test_only_nearly_equal_shifts_share_their_work():
    error, weights = error_and_weights(200, (9, 10, 2))
    gram = error.gram(weights)
    curvature = WeightSpace(gram)
    for shift, used in ((0.3, 0.3), (0.301, 0.3), (0.4, 0.4), (3, 3), (0.3, 0.3)):
        shifted = gram + used * np.eye(len(gram))
        step, count = np.linalg.solve(shifted, weights), np.trace(np.linalg.solve(shifted, gram))
        np.testing.assert_allclose(curvature.solve(weights, shift), step, atol=1e-9)
        assert curvature.effective_parameters(shift) == pytest.approx(count)


@pytest.mark.parametrize(("collinear", "shift"), [(False, 1.0), (True, 1e-5)])
def test_single_precision_is_kept_only_where_it_gives_the_same_step(collinear, shift):
    error, weights = error_and_weights(5000)
    if collinear:
        features = np.c_[error.features[:, :3], error.features[:, :3].mean(axis=1)]
        error = SquaredError(error.network, features, error.targets)
    gradient, curvature = error.loss_and_gradient(weights)[1], error.curvature(weights)
    exact = WeightSpace(error.gram(weights)).solve(gradient, shift)
    assert np.linalg.norm(curvature.solve(gradient, shift) - exact) < 1e-3 * np.linalg.norm(exact)
    assert curvature.gave_up == collinear
    assert isinstance(error.curvature(weights + 0.01), WeightSpace) == collinear


@pytest.mark.parametrize("rows", [120, 1003])
def test_trainbr_finds_the_same_minimum_with_a_rough_curvature(rows, monkeypatch):
    error, start = error_and_weights(rows)
    error = SquaredError(
        error.network, error.features, np.sin(2 * error.features[:, :2]) + error.targets
    )
    lagging = train(find_trainer("trainbr"), error, start)
    monkeypatch.setattr("cardiobench.learning.trainers.marquardt.CURVATURE_TOLERANCE", 0)
    exact = train(find_trainer("trainbr"), error, start)
    assert lagging.loss[-1] == pytest.approx(exact.loss[-1], rel=1e-3)
    assert not np.array_equal(lagging.weights, exact.weights)


def test_cross_entropy_has_the_right_value_and_gradient():
    squared, weights = error_and_weights(30, (4, 3, 3))
    network, features, labels = squared.network, squared.features, squared.targets.argmax(axis=1)
    error = CrossEntropy(network, features, np.eye(3)[labels])
    loss, gradient = error.loss_and_gradient(weights)
    assert 3 * loss == pytest.approx(
        log_loss(labels, softmax(network.predict(weights, features), 1))
    )
    np.testing.assert_allclose(gradient, approx_fprime(weights, error.loss), atol=1e-6)


def test_adam_in_keras_follows_adams_equations_from_a_fresh_state_each_time():
    error, start = error_and_weights(40)
    weights, mean, square = start, 0, 0
    for step in range(1, 21):
        gradient = error.loss_and_gradient(weights)[1]
        mean, square = 0.9 * mean + 0.1 * gradient, 0.999 * square + 0.001 * gradient**2
        rate = 0.01 * np.sqrt(1 - 0.999**step) / (1 - 0.9**step)
        weights = weights - rate * mean / (np.sqrt(square) + 1e-7)
    for _ in range(2):
        trained = train(find_trainer("adam"), error, start, max_epochs=20)
        np.testing.assert_allclose(trained.weights, weights, atol=1e-5)


def test_the_cnn_learns_a_shape_and_repeats_with_its_seed():
    from cardiobench.learning.cnn import BeatCnn

    random = np.random.default_rng(0)
    labels = random.choice(["narrow", "wide"], 300)
    widths = np.where(labels == "wide", 8.0, 2.0)[:, None]
    beats = np.exp(-(((np.arange(64) - 32) / widths) ** 2)) + random.normal(0, 0.1, (300, 64))
    first, second = (BeatCnn(max_epochs=10).fit(beats[:200], labels[:200]) for _ in range(2))
    assert first.score(beats[200:], labels[200:]) > 0.95
    np.testing.assert_array_equal(first.predict_proba(beats), second.predict_proba(beats))
