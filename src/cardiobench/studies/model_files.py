"""Writes a fitted model without pickle, and reads it again.

Our own kinds of model become JSON and NumPy arrays. A scikit-learn estimator goes to a skops file,
and a Keras network to Keras's own format.
"""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from cardiobench.core.errors import InputError
from cardiobench.core.files import read_json, write_json
from cardiobench.learning.own_models import Search, grid
from cardiobench.learning.tuning import Predictor

STRUCTURE, ARRAYS = "predictor.json", "arrays.npz"
# The names on the left, and the attributes of each class, are part of the stored format.
KINDS = {
    "constant": "learning.tuning.Constant",
    "scaler": "learning.scaling.Scaler",
    "network": "learning.network.Network",
    "perceptron": "learning.perceptron.Perceptron",
    "scaled perceptron": "learning.network_models.ScaledPerceptron",
    "window reader": "learning.network_models.WindowReader",
    "cnn": "learning.cnn.BeatCnn",
    "svm": "learning.svm.Svm",
    "linear svms": "learning.linear_svm.LinearSvms",
    "estimator": "learning.sklearn_models.FittedEstimator",
    "shifted odds": "learning.baselines.ShiftedOdds",
    "keras": "learning.keras_models.FittedNetwork",
    "one per class": "studies.multi_label.OnePerClass",
}
_KIND_OF_CLASS = {f"cardiobench.{path}": kind for kind, path in KINDS.items()}
_TRUSTED_PACKAGES = {"cardiobench", "numpy", "scipy", "sklearn"}
_TRUSTED_NAMES = {"builtins.bytearray", "collections.OrderedDict", "functools.partial"}


@dataclass
class ModelFiles:
    """`own` is the user's estimator or Keras function, if the model is theirs, with its `search`.

    `own_modules` are the user's modules, whose classes and functions an estimator may hold.
    """

    folder: Path
    own: Any = None
    search: Search | None = None
    own_modules: Collection[str] = ()
    _arrays: dict[str, Any] = field(default_factory=dict, init=False)

    def write(self, predictor: Predictor) -> None:
        write_json(self.folder / STRUCTURE, self._written(predictor))
        np.savez_compressed(self.folder / ARRAYS, **self._arrays)

    def read(self) -> Predictor:
        with np.load(self.folder / ARRAYS, allow_pickle=False) as arrays:
            self._arrays = dict(arrays)
        return self._read(read_json(self.folder / STRUCTURE))

    def _written(self, value: Any) -> Any:
        if value is None or isinstance(value, str | int | float | np.generic):
            return value.item() if isinstance(value, np.generic) else value
        if isinstance(value, list | tuple):
            return [self._written(each) for each in value]
        if isinstance(value, np.ndarray):
            self._arrays[name := f"array{len(self._arrays)}"] = (
                value.astype(str) if value.dtype == object else value
            )
            return {"array": name}
        kind = _KIND_OF_CLASS.get(f"{type(value).__module__}.{type(value).__name__}")
        if kind is None:
            import skops.io

            skops.io.dump(value, file := self._new_file("estimator", ".skops"), compression=8)
            return {"skops": file.name}
        fields, more = dict(vars(value)), {}
        if kind == "keras":
            more = self._written_network(*map(fields.pop, ("model", "weights", "options")))
        return {"kind": kind, "fields": {k: self._written(v) for k, v in fields.items()}, **more}

    def _read(self, saved: Any) -> Any:
        if isinstance(saved, list):
            return [self._read(each) for each in saved]
        if not isinstance(saved, dict):
            return saved
        if "array" in saved:
            return self._arrays[saved["array"]]
        if "skops" in saved:
            return self._read_estimator(self.folder / Path(saved["skops"]).name)
        value = object.__new__(resolve_name(f"cardiobench.{KINDS[saved['kind']]}"))
        vars(value).update({name: self._read(each) for name, each in saved["fields"].items()})
        if saved["kind"] == "keras":
            vars(value).update(self._read_network(saved, value))
        return value

    def _written_network(self, model: Any, weights: Any, options: Mapping[str, Any]) -> dict:
        model.set_weights(weights)
        file = self._new_file("network", ".keras")
        with warnings.catch_warnings(action="ignore"):
            try:
                model.save(file)
            except (NotImplementedError, TypeError, ValueError):  # A layer has no `get_config`.
                file.unlink(missing_ok=True)
                model.save_weights(file := file.with_suffix(".weights.h5"))
        place = next(
            place
            for place, setting in enumerate(grid(self.search))
            if all(
                k in setting and (setting[k] is v or setting[k] == v) for k, v in options.items()
            )
        )
        return {"file": file.name, "setting": place, "options": list(options)}

    def _read_network(self, saved: Mapping[str, Any], fitted: Any) -> dict[str, Any]:
        """The user's function builds it again, as Keras cannot safely load a `Lambda` layer."""
        from cardiobench.learning.keras_models import build_network

        options = {name: grid(self.search)[saved["setting"]][name] for name in saved["options"]}
        model = build_network(self.own, tuple(fitted.shape), len(fitted.classes), options)
        if not model.built:
            model(np.zeros((1, *fitted.shape), np.float32))
        with warnings.catch_warnings(action="ignore"):  # Its optimiser's state is not needed.
            model.load_weights(self.folder / Path(saved["file"]).name)
        return {"model": model, "weights": model.get_weights(), "options": options}

    def _read_estimator(self, file: Path) -> Any:
        import skops.io

        held = skops.io.get_untrusted_types(file=file)
        packages = {*_TRUSTED_PACKAGES, *self.own_modules, *self._own_packages()}
        for name in held:
            if name.endswith(("<lambda>", "<locals>")):
                raise InputError(
                    "it holds a `lambda`, which cannot be saved. Write that function with `def`, "
                    "at the top level of the study's file."
                )
            if name.partition(".")[0] not in packages and name not in _TRUSTED_NAMES:
                raise InputError(f"it holds a `{name}`, which is no part of the study's model.")
        return skops.io.load(file, trusted=held)

    def _own_packages(self) -> set[str]:
        """Those of the parts that the user built their estimator from, such as `xgboost`."""
        parts = [self.own, *(value for each in grid(self.search) for value in each.values())]
        parts += [v for part in parts if hasattr(part, "fit") for v in part.get_params().values()]
        modules = (getattr(part, "__module__", None) or "" for part in parts)
        return {module.partition(".")[0] for module in modules} - {"builtins"}

    def _new_file(self, stem: str, suffix: str) -> Path:
        count = len(list(self.folder.glob(f"{stem}*")))
        return self.folder / f"{stem}{count + 1 if count else ''}{suffix}"
