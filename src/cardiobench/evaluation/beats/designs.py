"""Other ways to label beats, compared with ours in the same folds by person."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from cardiobench.beats.classify import BeatLabels, classify_beats
from cardiobench.beats.features import Context
from cardiobench.beats.model import ORIGINS, BeatModel
from cardiobench.beats.series import Series
from cardiobench.beats.shapes import centre_beats, cut
from cardiobench.beats.timing import log_intervals, squash
from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.progress import progress
from cardiobench.ecg.chain import trace_ecg
from cardiobench.ecg.trace import Trace
from cardiobench.evaluation.beats.scores import class_scores, pair_beats
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.learning.cnn import BeatCnn
from cardiobench.models.store import BUNDLED
from cardiobench.training.beats.batches import Batch
from cardiobench.training.beats.examples import LEAD_SOURCES, make_examples
from cardiobench.training.beats.recipe import FIRST, SECOND, draw_beats, train_model
from cardiobench.training.beats.traced import TracedRecord, deal, trace_records

Labeller = Callable[[Trace], BeatLabels]
# More would make the rivals too slow to train in a routine run. The table gives each one's draws.
_DRAWN_BEATS = 30_000
_RR_RATIOS = 4


@dataclass(frozen=True)
class _Training:
    records: Sequence[TracedRecord]
    examples: Sequence[Batch]
    seed: int


def compare_designs(
    records: Sequence[LabelledRecord], folds: int, seed: int, cnn: bool
) -> pd.DataFrame:
    """Scores of N, S and V for each design, pooled over the folds.

    `draws` is the most training beats that a design may draw, repeats included.
    """
    groups = [trace_records(group, BUNDLED, trace_ecg) for group in deal(records, folds, seed)]
    examples = [make_examples(group, BUNDLED, seed) for group in groups]
    pairs, draws = [], dict[str, int]()
    for fold, held_out in progress(enumerate(groups), "Comparing designs"):
        training = _Training(
            list(chain(*groups[:fold], *groups[fold + 1 :])),
            list(chain(*examples[:fold], *examples[fold + 1 :])),
            seed,
        )
        for design, (labeller, drawn) in _designs(training, cnn).items():
            draws[design] = drawn
            pairs += [_pair_record(one, labeller).assign(design=design) for one in held_out]
    by_design = pd.concat(pairs).groupby("design", sort=False)
    scores = {design: class_scores(part, "aami", ("N", "S", "V")) for design, part in by_design}
    table = pd.concat(scores, names=["design"]).reset_index("design")
    return table.assign(draws=table["design"].map(draws))


def _pair_record(record: TracedRecord, labeller: Labeller) -> pd.DataFrame:
    """The labeller sees the first lead's trace, and nothing of the annotations."""
    trace = record.leads[0]
    labels = labeller(trace)
    pairs = pair_beats(record.reference, trace.times_s, labels.label, labels.aami)
    return pairs.assign(record=record.name)


def _designs(training: _Training, cnn: bool) -> dict[str, tuple[Labeller, int]]:
    seed = training.seed
    ours = train_model(training.examples, seed)
    real = [example for example in training.examples if example.source != "recomposed"]
    linear = make_pipeline(StandardScaler(), LogisticRegression(C=0.05, tol=1e-3, max_iter=300))
    trees = HistGradientBoostingClassifier(
        max_iter=60, max_bins=63, l2_regularization=5, early_stopping=False, random_state=seed
    )
    first, second = (plan.members * plan.draws for plan in (FIRST, SECOND))
    real_only = partial(classify_beats, model=train_model(real, seed))
    return {
        **({"CNN on the waveform and RR ratios": (_cnn(training), _DRAWN_BEATS)} if cnn else {}),
        "logistic regression": (_on_first_stage(linear, training), _DRAWN_BEATS),
        "boosted trees": (_on_first_stage(trees, training), _DRAWN_BEATS),
        "one network": (partial(_label_by_first_network, ours), first),
        "two networks, no recomposed rhythms": (real_only, first + second),
        "two networks (cardiobench)": (partial(classify_beats, model=ours), first + second),
    }


def _first_stage(trace: Trace) -> Floats:
    return Context.of(trace).first_stage_features()


def _labeller(predict: Callable[[Floats], Any], features: Callable[[Trace], Floats]) -> Labeller:
    def label(trace: Trace) -> BeatLabels:
        origins = predict(features(trace)) if len(trace.times_s) else []
        aami = np.array(ORIGINS).take(origins)
        return BeatLabels(np.full(len(aami), "other"), aami, np.ones(len(aami)))

    return label


def _label_by_first_network(model: BeatModel, trace: Trace) -> BeatLabels:
    return _labeller(lambda rows: model.first.predict_proba(rows).argmax(1), _first_stage)(trace)


def _fit_drawn(estimator: Any, rows: Floats, examples: Sequence[Batch], seed: int) -> Any:
    """Fit to beats drawn with the same weights as our networks'."""
    origins = np.concatenate([example.origins for example in examples])
    plan = replace(FIRST, draws=_DRAWN_BEATS)
    drawn = draw_beats(np.random.default_rng(seed), examples, lambda batch: batch.origins, plan)
    return estimator.fit(rows[drawn].astype(np.float32), origins[drawn])


def _on_first_stage(estimator: Any, training: _Training) -> Labeller:
    rows = np.vstack([example.first_stage_features for example in training.examples])
    fitted = _fit_drawn(estimator, rows, training.examples, training.seed)
    return _labeller(fitted.predict, _first_stage)


def _raw_beats(trace: Trace) -> Floats:
    """0.8 s about each beat at 125 Hz, turned and scaled by the usual QRS, then RR ratios."""
    at = np.rint(centre_beats(trace.signal, trace.times_s) * FS).astype(int)
    windows = cut(trace.signal, at, 90, 110)[:, ::2]
    windows = windows - np.median(windows, axis=1, keepdims=True)
    usual = np.median(windows[:, 35:55], axis=0)
    windows /= usual[np.abs(usual).argmax()] + 1e-12
    series = Series([len(at)])
    rr = log_intervals(series, trace.rr_s)
    near, wide = series.median(rr, -5, 5), series.median(rr, -40, 40)
    ratios = [rr - near, rr - wide, series.shifted(rr, 1) - near, rr - series.shifted(rr, -1)]
    return np.column_stack([windows.clip(-4, 4), *squash(np.array(ratios))])


def _cnn(training: _Training) -> Labeller:
    """It learns from whole real leads, as the other examples do not keep their waveforms."""
    whole = {(example.record, example.source): example for example in training.examples}
    rows, examples = [], []
    for record in training.records:
        for source, trace in zip(LEAD_SOURCES, record.leads, strict=False):
            if (record.name, source) in whole:
                examples.append(whole[record.name, source])
                rows.append(_raw_beats(trace.without(record.reference.flutter)))
    network = BeatCnn(_RR_RATIOS, max_epochs=4, batch_size=128, random_state=training.seed)
    fitted = _fit_drawn(network, np.vstack(rows), examples, training.seed)
    return _labeller(fitted.predict, _raw_beats)
