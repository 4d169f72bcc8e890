"""The training loop of the bundled networks that are defined in Keras."""

from collections.abc import Callable
from typing import Any

from cardiobench.core.arrays import Floats
from cardiobench.core.progress import progress
from cardiobench.learning.tensorflow_setup import load_tensorflow

# The inputs, and then whatever the loss takes after the outputs.
Batch = tuple[Floats, *tuple[Any, ...]]
_PEAK_LEARNING_RATE = 0.008
_WEIGHT_DECAY = 0.05
_WARM_UP = 0.02  # of the steps


def fit(
    model: Any, loss: Callable[..., Any], draw: Callable[[], Batch], steps: int, label: str
) -> None:
    """Train a Keras model in place: its matrices by Muon, its biases and `head` by AdamW.

    Each step minimises `loss(outputs, *targets)` for a batch from `draw`. All batches must have
    the same shapes, as the step is compiled for them.
    """
    tf = load_tensorflow()
    warm_up = round(_WARM_UP * steps)
    rate = tf.keras.optimizers.schedules.CosineDecay(
        0.0, steps - warm_up, warmup_target=_PEAK_LEARNING_RATE, warmup_steps=warm_up
    )
    optimiser = tf.keras.optimizers.Muon(
        rate,
        momentum=0.9,
        adam_beta_2=0.99,
        weight_decay=_WEIGHT_DECAY,
        global_clipnorm=1.0,
        exclude_layers=["head"],
    )
    optimiser.build(model.trainable_variables)

    # `Model.fit` spends longer on each batch than networks of this size do.
    @tf.function(jit_compile=True, autograph=False)
    def step(inputs: Any, *targets: Any) -> None:
        with tf.GradientTape() as tape:
            error = loss(model(inputs), *targets)
        optimiser.apply(tape.gradient(error, model.trainable_variables))

    for _ in progress(range(steps), label):
        step(*draw())


def cross_entropy(scores: Any, shares: Any) -> Any:
    """The mean over the rows of `shares`. A row of zeros is unlabelled, and counts for nothing."""
    ops = load_tensorflow().keras.ops
    return -ops.sum(shares * ops.log_softmax(scores)) / ops.maximum(ops.sum(shares), 1)
