"""Classifies unlabelled records with a study's headline model, trained on all labelled ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.learning.splits import Split
from cardiobench.learning.tuning import Inputs, Predictor
from cardiobench.studies.columns import feature_names
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.sweep import Sweep

COLUMNS = ["study", "record", "model", "time_s", "predicted"]


def predict_unlabelled(
    experiment: Experiment,
    labelled: pd.DataFrame,
    unlabelled: Mapping[str, pd.DataFrame],
    settings: Mapping[str, Any],
) -> pd.DataFrame:
    """One row for each beat or other row of each record in `unlabelled`."""
    model = experiment.headline
    fitted = _headline_fit(Sweep(experiment, model, labelled, settings))
    names = feature_names(labelled)
    rows = []
    for record, table in unlabelled.items():
        if len(table):
            guesses = fitted.predict(Inputs(table.reindex(columns=names).to_numpy(float), names))
            pairs = zip(table["time_s"], guesses, strict=True)
            rows += [(experiment.name, record, model, *pair) for pair in pairs]
    return pd.DataFrame(rows, columns=COLUMNS)


def _headline_fit(sweep: Sweep) -> Predictor:
    """A paper's model is trained as the paper does, and any other as under `tuned`."""
    if not sweep.experiment.paper:
        return sweep.final_fit()
    protocol, seed = sweep.experiment.protocols["patients"], sweep.settings["seed"]
    samples = protocol.draw(sweep.table, seed)
    everything = np.ones(len(samples), dtype=bool)
    return sweep.fit(samples, Split(everything, ~everything, ~everything), seed, protocol).predictor
