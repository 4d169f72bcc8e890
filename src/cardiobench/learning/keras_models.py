"""A function that builds a Keras network, as a model to tune."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from cardiobench.core.arrays import Floats, Ints, Labels
from cardiobench.core.errors import InputError
from cardiobench.learning.own_models import BATCH_SIZE, Search, builder_arguments, explained, grid
from cardiobench.learning.scaling import Scaler
from cardiobench.learning.tensorflow_setup import load_tensorflow
from cardiobench.learning.tuning import EPOCHS, Fitted, Inputs, Model, Setting, doublings

DEFAULT_EPOCHS = doublings(16)
DEFAULT_BATCH_SIZE = 128
_PREDICTED_AT_ONCE = 1024
_STEPS_PER_CALL = 16


@dataclass(frozen=True)
class FittedNetwork:
    """The checkpoints of a run share `model`, and each brings its own `weights`.

    `threshold` parts two classes where the network has a single output. It was built for inputs of
    `shape`, with `options`.
    """

    model: Any
    weights: list[Floats]
    scaler: Scaler
    classes: Labels
    threshold: float
    shape: tuple[int, ...]
    options: Setting

    def predict(self, inputs: Inputs) -> Labels:
        self.model.set_weights(self.weights)
        starts = range(0, len(inputs), _PREDICTED_AT_ONCE)
        blocks = (inputs[start : start + _PREDICTED_AT_ONCE] for start in starts)
        with explained("predicting"):
            # A plain call, as `predict` would first trace a graph for each fold.
            outputs = np.vstack(
                [self.model(_feed(self.model, b, self.scaler), training=False) for b in blocks]
            )
        if not np.isfinite(outputs).all():
            raise InputError("its outputs are NaN, so training diverged. Lower its learning rate.")
        single = outputs.shape[1] == 1
        return self.classes[1 * (outputs[:, 0] > self.threshold) if single else outputs.argmax(1)]


@dataclass(frozen=True)
class KerasModel(Model):
    """`classes` are the study's, in the order of the network's outputs."""

    build: Callable[..., Any]
    classes: Sequence[str]
    search: Search | None = None
    has_checkpoints = True

    def settings(self, inputs: Inputs) -> list[Setting]:
        runs: dict[str, tuple[Setting, set[int]]] = {}
        for setting in grid(self.search):
            counts = [setting[EPOCHS]] if EPOCHS in setting else DEFAULT_EPOCHS
            runs.setdefault(repr(_run_of(setting)), (setting, set()))[1].update(map(int, counts))
        return [{**run, EPOCHS: n} for run, counts in runs.values() for n in sorted(counts)]

    def fit(
        self, inputs: Inputs, labels: Labels, settings: Sequence[Setting], seed: int
    ) -> Iterator[Fitted]:
        for _, run in groupby(settings, lambda setting: repr(_run_of(setting))):
            yield from self._run(inputs, labels, list(run), seed)

    def _run(
        self, inputs: Inputs, labels: Labels, settings: list[Setting], seed: int
    ) -> Iterator[Fitted]:
        keras, classes = load_tensorflow().keras, np.array(self.classes)
        scaler, options = Scaler.fit(inputs.features, z_scores=True), _run_of(settings[0])
        batch_size = options.pop(BATCH_SIZE, DEFAULT_BATCH_SIZE)
        keras.utils.set_random_seed(seed)
        shape = _arrays(inputs[:1], scaler)[0].shape[1:]
        model = build_network(self.build, shape, len(classes), options)
        probe = _checked_outputs(model, inputs[:_PREDICTED_AT_ONCE], scaler, len(classes))
        are_logits = not _are_probabilities(probe)
        if not model.compiled:
            single, losses = probe.shape[1] == 1, keras.losses
            loss = losses.BinaryCrossentropy if single else losses.SparseCategoricalCrossentropy
            model.compile("adam", loss(from_logits=are_logits), steps_per_execution=_STEPS_PER_CALL)
        targets = _targets(model, (labels[:, None] == classes).argmax(axis=1), probe.shape[1])
        wanted, kept, began = [s[EPOCHS] for s in settings], {}, time.process_time()

        def keep(epoch: int, logs: Any) -> None:
            if epoch + 1 in wanted:
                kept[epoch + 1] = model.get_weights(), time.process_time() - began

        with explained("fitting", options):
            model.fit(
                _feed(model, inputs, scaler),
                targets,
                batch_size=batch_size,
                epochs=max(wanted),
                callbacks=[keras.callbacks.LambdaCallback(on_epoch_end=keep)],
                verbose=0,
            )
        for setting in settings:
            weights, seconds = kept[setting[EPOCHS]]
            threshold = 0 if are_logits else 0.5
            network = FittedNetwork(model, weights, scaler, classes, threshold, shape, options)
            yield Fitted(network, setting, seconds)


def build_network(
    build: Callable[..., Any], shape: tuple[int, ...], classes: int, options: Setting
) -> Any:
    keras = load_tensorflow().keras
    with explained("being built", options):
        model = build(**builder_arguments(build, options, shape, classes))
    if not isinstance(model, keras.Model):
        raise InputError(f"the function returned {model!r}. Return a `keras.Model`.")
    return model


def _run_of(setting: Setting) -> dict[str, Any]:
    return {name: value for name, value in setting.items() if name != EPOCHS}


def _arrays(inputs: Inputs, scaler: Scaler) -> list[Floats]:
    """The windows as (rows, samples, leads), if there are any, then the features' z-scores."""
    features = scaler.transform(inputs.features).astype(np.float32)
    if inputs.windows is None:
        return [features]
    return [np.nan_to_num(np.atleast_3d(inputs.windows).astype(np.float32), copy=False), features]


def _feed(model: Any, inputs: Inputs, scaler: Scaler) -> Any:
    arrays = _arrays(inputs, scaler)
    return arrays if len(getattr(model, "inputs", None) or ()) > 1 else arrays[0]


def _checked_outputs(model: Any, inputs: Inputs, scaler: Scaler, classes: int) -> Floats:
    shapes = " and then ".join(str(array.shape[1:]) for array in _arrays(inputs[:1], scaler))
    fix = f"The study gives each row the shape {shapes}. Start from `keras.Input(input_shape)`."
    with explained("reading its first rows", fix=fix):
        outputs = np.asarray(model(_feed(model, inputs, scaler), training=False))
    if outputs.shape[1:] != (classes,) and (outputs.shape[1:], classes) != ((1,), 2):
        raise InputError(
            f"it gives each row the shape {outputs.shape[1:]}, and the study has {classes} "
            "classes. End it with `Dense(n_classes)`, after any flattening or pooling."
        )
    return outputs


def _are_probabilities(outputs: Floats) -> bool:
    within = bool(((outputs >= 0) & (outputs <= 1)).all())
    return within and (outputs.shape[1] == 1 or np.allclose(outputs.sum(axis=1), 1, atol=1e-3))


def _targets(model: Any, codes: Ints, outputs: int) -> Any:
    """Class numbers for a sparse loss or a single output, and otherwise one-hot rows."""
    name = getattr(model.loss, "name", None) or getattr(model.loss, "__name__", str(model.loss))
    if outputs == 1:
        return codes[:, None].astype(np.float32)
    return codes if "sparse" in name.lower() else np.eye(outputs, dtype=np.float32)[codes]
