"""Checks a user's model and its search grid, and turns what goes wrong in it into one message."""

import inspect
import re
import sysconfig
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from cardiobench.core.errors import InputError, suggestion
from cardiobench.learning.tuning import EPOCHS, Setting

BATCH_SIZE = "batch_size"
# As scikit-learn's `param_grid`: values by parameter, or a list of such grids.
Search = Mapping[str, Any] | Sequence[Mapping[str, Any]]
_BUILDER = "def build(input_shape, n_classes)"
_TERMINAL_COLOURS = re.compile(r"\x1b\[[\d;]*m")


def needs_tensorflow(model: Any) -> bool:
    """Whether it is a function that builds a Keras model, and no scikit-learn estimator."""
    return callable(model) and not hasattr(model, "fit") and not inspect.isclass(model)


def grid(search: Search | None) -> list[Setting]:
    """Every combination of the values, in the order in which they were written."""
    return [
        dict(zip(each, values, strict=True))
        for each in _grids(search)
        for values in product(*each.values())
    ]


def check_model(name: str, model: Any, search: Search | None = None) -> None:
    """Find the mistakes that show without fitting anything, or importing TensorFlow."""
    try:
        _check_search(search)
        (_check_builder if needs_tensorflow(model) else _check_estimator)(model, search)
    except InputError as error:
        raise InputError(f"the model `{name}`: {error}") from None


def builder_arguments(
    build: Callable[..., Any], options: Setting, shape: tuple[int, ...], classes: int
) -> dict[str, Any]:
    """`options`, and the shape and the number of classes for the parameters that want them.

    Usual names say which is which. Other parameters with no default take the two in that order.
    """
    by_name: dict[str, Any] = dict.fromkeys(("input_shape", "shape"), shape)
    by_name |= dict.fromkeys(("n_features", "num_features", "input_dim"), shape[-1])
    by_name |= dict.fromkeys(("n_classes", "num_classes", "classes"), classes)
    arguments = dict(options)
    for place, each in enumerate(inspect.signature(build).parameters.values()):
        if each.name in by_name:
            arguments.setdefault(each.name, by_name[each.name])
        elif place < 2 and each.default is each.empty and each.kind == each.POSITIONAL_OR_KEYWORD:
            arguments.setdefault(each.name, (shape, classes)[place])
    return arguments


@contextmanager
def explained(doing: str, setting: Setting | None = None, fix: str = "") -> Iterator[None]:
    """Report an exception by the last line of the user's own code that it passed through."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        chosen = ", ".join(f"{name}={value!r}" for name, value in (setting or {}).items())
        place = _users_line(error)
        said = _TERMINAL_COLOURS.sub("", str(error)).partition("Arguments received")[0]
        cause = " ".join(said.split())[:400].rstrip(".")
        fix = fix or ("Correct that line." if place else "Correct the model, or its `search`.")
        raise InputError(
            f"it failed while {doing}{f' with {chosen}' * bool(chosen)}{place}: "
            f"{type(error).__name__}: {cause}. {fix}"
        ) from None


def _users_line(error: Exception) -> str:
    libraries = (Path(__file__).parents[1], Path(sysconfig.get_path("stdlib")))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        installed = {"site-packages", "dist-packages"} & set(path.parts)
        if path.is_file() and not installed and not any(map(path.is_relative_to, libraries)):
            return f", at {path.name}, line {frame.lineno}"
    return ""


def _grids(search: Search | None) -> Sequence[Mapping[str, Any]]:
    return [search] if isinstance(search, Mapping) else search or [{}]


def _check_search(search: Any) -> None:
    grids = _grids(search)
    if not isinstance(grids, list | tuple) or not all(isinstance(each, Mapping) for each in grids):
        raise InputError(f"its `search` is {search!r}. Give a dict, such as {{'C': [0.1, 1]}}.")
    for name, values in (pair for each in grids for pair in each.items()):
        if not isinstance(values, list | tuple | range | np.ndarray) or not len(values):
            raise InputError(
                f"`search` gives `{name}` as {values!r}. Give a list of values to try."
            )


def _check_names(search: Search | None, known: Collection[str]) -> None:
    for name in (name for each in _grids(search) for name in each if name not in known):
        nested = [other for other in known if other.endswith(f"__{name}")]
        fix = f"In a pipeline, write `{nested[0]}`." if nested else suggestion(str(name), known)
        raise InputError(f"`search` names `{name}`, which is not one of its parameters. {fix}")


def _check_estimator(model: Any, search: Search | None) -> None:
    if inspect.isclass(model):
        raise InputError(f"it is a class. Add brackets, as in {model.__name__}().")
    if hasattr(model, "compile") and hasattr(model, "layers"):
        raise InputError(
            f"each fold needs a new network. Give the function that builds it: {_BUILDER}."
        )
    for method in ("fit", "predict"):
        if not callable(getattr(model, method, None)):
            raise InputError(
                f"it has no `{method}`. Give a scikit-learn classifier, a pipeline that ends in "
                "one, or a function that builds a Keras model."
            )
    if not hasattr(model, "get_params"):
        raise InputError(
            "it has no `get_params`. Derive its class from sklearn.base.BaseEstimator."
        )
    from sklearn.base import clone, is_regressor

    with explained("being copied", fix="Let `__init__` store each argument under its own name."):
        clone(model)
    if hasattr(model, "__sklearn_tags__") and is_regressor(model):
        raise InputError("it is a regressor, and a study has classes. Give a classifier.")
    for each in _grids(search):
        # A grid may swap a pipeline's step, and then set the parameters of the new one.
        known = model.get_params()
        steps = {name: values[0] for name, values in each.items() if name in known}
        _check_names(each, list(clone(model).set_params(**steps).get_params()))


def _check_builder(build: Callable[..., Any], search: Search | None) -> None:
    signature = inspect.signature(build)
    if not any(each.kind == each.VAR_KEYWORD for each in signature.parameters.values()):
        _check_names(search, [*signature.parameters, EPOCHS, BATCH_SIZE])
    for setting in grid(search):
        options = dict(setting)
        for name in (EPOCHS, BATCH_SIZE):
            if not isinstance(value := options.pop(name, 1), Integral) or int(value) < 1:
                raise InputError(f"`search` gives `{name}` {value!r}. Give whole numbers from 1.")
        try:
            signature.bind(**builder_arguments(build, options, (1,), 2))
        except TypeError as error:
            raise InputError(
                f"its function cannot be called: {error}. Write it as `{_BUILDER}`, and give each "
                "further argument a default, or values in `search`."
            ) from None
