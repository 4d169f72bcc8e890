"""A trained model's folder. It holds all that labels new recordings, and may be moved."""

import platform
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cardiobench import __version__
from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.errors import InputError
from cardiobench.core.files import read_json, write_json
from cardiobench.learning.splits import Split
from cardiobench.learning.tuning import Fitted, Inputs, Predictor
from cardiobench.studies.columns import TRAIN, feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.model_files import ModelFiles
from cardiobench.studies.study_copy import copy_study, load_copy, module_names
from cardiobench.studies.sweep import Sweep

FORMAT, VERSION = "cardiobench trained model", 1
ABOUT, STUDY_COPY = "model.json", "study"
_PACKAGES = ("numpy", "scipy", "pandas", "scikit-learn", "skops", "keras")
_CHECKED_ROWS = 200


@dataclass(frozen=True)
class Trained:
    """`about` is what `model.json` holds."""

    about: Mapping[str, Any]
    experiment: Experiment
    predictor: Predictor

    def predict(self, rows: pd.DataFrame, windows: Floats | None = None) -> Labels:
        """A class for each row of features. `windows` are for a model that was trained on them."""
        if not len(rows):
            return np.array([], str)
        names, shape = self.about["features"], self.about["window_shape"]
        # A record of which nothing could be measured has no features at all.
        if feature_names(rows) and (absent := [name for name in names if name not in rows]):
            raise InputError(
                f"The study gave no `{absent[0]}`, which the model was trained on. Return the same "
                "columns for every record, with NaN where a value is unknown."
            )
        if shape and (found := list(np.asarray(windows).shape[1:])) != shape:
            raise InputError(
                f"The model takes windows shaped {shape} (samples, leads), and this recording "
                f"gives {found}. Give one with the leads that it was trained on."
            )
        inputs = Inputs(
            rows.reindex(columns=names).to_numpy(float), names, windows if shape else None
        )
        return self.predictor.predict(inputs).astype(str)

    def table_of(self, by_record: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """The workflow's table of predictions, from each record's `time_s` and `predicted`."""
        rows = [
            (self.about["study"], record, self.about["model"], *pair)
            for record, table in by_record.items()
            if len(table)
            for pair in zip(table["time_s"], table["predicted"], strict=True)
        ]
        return pd.DataFrame(rows, columns=["study", "record", "model", "time_s", "predicted"])

    def changed_versions(self) -> list[str]:
        """Of the packages that it runs on, such as `keras 3.16.0 (now 3.17.0)`."""
        now, used = (
            _versions(),
            {"cardiobench": "cardiobench", "scikit-learn": "sklearn", "keras": "keras"},
        )
        return [
            f"{name} {then} (now {now.get(name)})"
            for name, then in self.about["versions"].items()
            if used.get(name) in sys.modules and now.get(name) != then
        ]


def save_trained(folder: Path, sweep: Sweep, files: Sequence[str], mains_hz: float) -> None:
    """`files` are the user's own that the study runs. `mains_hz` is that of their recordings.

    A model that cannot be saved does not fail the run. Its folder says why, as a warning does.
    """
    experiment, table = sweep.experiment, sweep.table
    fitted = _final_fit(sweep)
    folder.mkdir(parents=True, exist_ok=True)
    learnt = table[table["part"] == TRAIN] if sweep.blindest.fixed else table
    about = {
        "format": FORMAT,
        "version": VERSION,
        "study": experiment.name,
        "model": sweep.model,
        "classes": list(sweep.classes),
        "features": feature_names(table),
        "window_shape": None if sweep.waveforms is None else list(sweep.waveforms.shape[1:]),
        "setting": dict(fitted.setting),
        "seed": sweep.settings["seed"],
        "mains_hz": mains_hz,
        "versions": _versions(),
        "source": copy_study(experiment.source, files, folder / STUDY_COPY),
        "trained_on": {
            key: sorted(set(learnt.get(column, ())) - {""})
            for key, column in (("records", "record"), ("people", "patient"))
        },
    }
    inputs = sweep.inputs(learnt[learnt["detected"]][:_CHECKED_ROWS])
    try:
        _model_files(folder, about, experiment).write(fitted.predictor)
        # Ours are tested. A user's may hold what its format loses.
        if sweep.model in experiment.models:
            again = _model_files(folder, about, experiment).read()
            if np.mean(again.predict(inputs) == fitted.predict(inputs)) < 0.5:
                raise InputError("it answers otherwise once it has been saved and loaded.")
    except OSError:
        raise
    except Exception as error:
        about["fault"] = f"The model `{sweep.model}` of {experiment.name} was not saved: {error}"
        print(f"Warning: {about['fault']}", file=sys.stderr)
    write_json(folder / ABOUT, about)


def load_trained(folder: Path, experiment: Experiment | None = None) -> Trained:
    """Without the `experiment` that it came from, this runs the folder's copy of the study."""
    about = _read_about(folder)
    try:
        experiment = experiment or load_copy(about["source"], folder / STUDY_COPY)
        return Trained(about, experiment, _model_files(folder, about, experiment).read())
    except InputError as error:
        raise InputError(f"Cannot load the model in {folder}: {error}") from None
    except Exception as error:
        versions = ", ".join(map(" ".join, about.get("versions", {}).items()))
        raise InputError(
            f"Cannot load the model in {folder} ({type(error).__name__}: {error}). Check that the "
            f"folder was copied whole. It was saved with {versions}."
        ) from None


def _final_fit(sweep: Sweep) -> Fitted:
    """A paper's own model is trained as the paper does, and any other as under `tuned`."""
    experiment, seed = sweep.experiment, sweep.settings["seed"]
    if not experiment.paper or sweep.model != experiment.headline:
        return sweep.final_fit()
    protocol = experiment.protocols["patients"]
    samples = protocol.draw(sweep.table, seed)
    everything = np.ones(len(samples), dtype=bool)
    fit = sweep.fit(samples, Split(everything, ~everything, ~everything), seed, protocol)
    return Fitted(fit.predictor, fit.facts.get("state", {}))


def _versions() -> dict[str, str]:
    versions = {"cardiobench": __version__, "python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions


def _read_about(folder: Path) -> dict[str, Any]:
    try:
        about = read_json(folder / ABOUT)
        is_ours, is_newer = about["format"] == FORMAT, about["version"] > VERSION
    except (OSError, ValueError, KeyError, TypeError):
        is_ours = False
    if not is_ours:
        inside = sorted(
            str(file.parent) for depth in ("*", "*/*") for file in folder.glob(f"{depth}/{ABOUT}")
        )
        example = inside[0] if inside else "results/trained/<study>/<model>"
        raise InputError(f"{folder} is no trained model. Give a folder such as {example}.")
    if is_newer:
        raise InputError(f"{folder} was saved by a newer cardiobench. Upgrade to use it.")
    if "fault" in about:
        raise InputError(about["fault"])
    return about


def _model_files(folder: Path, about: Mapping[str, Any], experiment: Experiment) -> ModelFiles:
    name, modules = about["model"], module_names(folder / STUDY_COPY)
    return ModelFiles(folder, experiment.models.get(name), experiment.search.get(name), modules)
