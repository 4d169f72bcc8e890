"""Tiam Kapen & Tchatchouang Tchoupo (2018): five classes of beat from 19 wavelet features."""

from functools import lru_cache, partial

import numpy as np
import scipy

from cardiobench.core.arrays import Floats, Ints
from cardiobench.learning.names import ALGORITHMS
from cardiobench.studies.api import Study, StudyRecord
from cardiobench.studies.outcome import spread
from cardiobench.studies.paper import (
    PATTERNNET,
    Paper,
    Printed,
    Reading,
    Results,
    claims_by_class,
    records,
)
from cardiobench.studies.protocols import beat_protocols
from cardiobench.studies.wavelets import (
    FS,
    Bands,
    PacketBands,
    UndecimatedBands,
    without_mains_and_drift,
)
from cardiobench.studies.waves import Waves, db4_r_peaks, db4_waves, to_index, windows

COHORT = {
    "N": records("mitdb", "100 103 105 108 112 113 114 115 117"),
    "LBBB": records("mitdb", "109 111 207 214"),
    "RBBB": records("mitdb", "118 124 212 231 232"),
    "PVC": records("mitdb", "106 119 200 203 208 213 214"),
    "PAC": records("mitdb", "202 209 220"),
}
CLAIMS = {"accuracy": 92.9, "N": 100, "LBBB": 100, "RBBB": 75, "PVC": 90.9, "PAC": 100}
BEAT_WINDOW_S = (-0.25, 0.4)
_BINS = 16
_Measured = tuple[Bands, Waves, dict[str, Floats]]
# Author, method, classes and accuracy, as the paper quotes them.
_LITERATURE = (
    ("The paper", "Wavelets, multilayer perceptron", "5", "92.9"),
    ("Gutierrez et al.", "Wavelets, probabilistic network", "8", "92.75"),
    ("Ebrahimnezhad et al.", "Linear prediction, probabilistic network", "4", "92.9"),
    ("Tsipouras et al.", "Signal processing rules", "4", "94 (episodes), 98 (beats)"),
    ("Homaeinezhad et al.", "Wavelets, fuzzy c-means inference", "QRS shapes", "94.58"),
    ("de Chazal et al.", "Signal processing methods", "5", "96.4"),
    ("Lin et al.", "Wavelets, probabilistic network", "7", "97 (one arrhythmia)"),
    ("Homaeinezhad et al.", "Wavelets, subtractive fuzzy inference", "QRS shapes", "97.41"),
    ("Yu et al.", "Wavelets, probabilistic network", "6", "99.65"),
)


def features(record: StudyRecord, transform: type[Bands] = Bands) -> dict[str, Floats]:
    return dict((_as_printed(record) if transform is Bands else _measured(record, transform))[2])


@lru_cache(maxsize=1)
def _as_printed(record: StudyRecord) -> _Measured:
    """Kept for the record's page, and for the reading that changes only ten of the features."""
    return _measured(record, Bands)


def _measured(record: StudyRecord, transform: type[Bands]) -> _Measured:
    ecg = _cleaned(record)
    bands = transform(ecg, "db4")
    waves = db4_waves(bands)
    return bands, waves, {"time_s": waves.r, **beat_features(ecg, bands, waves)}


def features_with_whole_record_d7(record: StudyRecord) -> dict[str, Floats]:
    """Every beat of a record gets the same ten statistics, of all of its D7 coefficients."""
    bands, _, columns = _as_printed(record)
    whole = d7_statistics(bands.coefficients(7)[None])
    return columns | {name: np.repeat(one, len(columns["time_s"])) for name, one in whole.items()}


def raw_beats(record: StudyRecord, times_s: Floats) -> Floats:
    return windows(_cleaned(record), to_index(times_s), *BEAT_WINDOW_S)[0][:, ::2]


@lru_cache(maxsize=1)
def _cleaned(record: StudyRecord) -> Floats:
    return clean(record.ecg.samples, record.ecg.fs, record.mains_hz)


def clean(samples: Floats, fs: float, mains_hz: float) -> Floats:
    """The filtered ECG at 360 Hz, with zero mean and a largest magnitude of 1."""
    ecg = without_mains_and_drift(samples, fs, mains_hz)
    ecg -= ecg.mean()
    largest = np.abs(ecg).max()
    # What filtering leaves of a flat line is rounding error, which must not be scaled up.
    return ecg / largest if largest > 1e-9 else np.zeros_like(ecg)


def detect(samples: Floats, fs: float, mains_hz: float) -> Floats:
    """R times in seconds."""
    return db4_r_peaks(Bands(clean(samples, fs, mains_hz), "db4")) / FS


def beat_features(ecg: Floats, bands: Bands, waves: Waves) -> dict[str, Floats]:
    r = to_index(waves.r)
    previous_rr, next_rr = np.diff(waves.r, prepend=np.nan), np.diff(waves.r, append=np.nan)
    onset, offset = _zero_crossings(bands.rebuild([5, 6, 7]), waves)
    qrs, indices = windows(ecg, r, -0.2, 0.2)
    inside = (indices >= onset[:, None]) & (indices <= offset[:, None])
    peak = qrs.max(axis=1, where=inside, initial=-np.inf)
    return {
        "pq_s": waves.q - waves.p,
        "st_s": waves.t - waves.s,
        "pr_s": waves.r - waves.p,
        "qs_s": waves.s - waves.q,
        "previous_rr_s": previous_rr,
        "next_rr_s": next_rr,
        "rr_ratio": next_rr / previous_rr,
        "qrs_width_s": (offset - onset) / FS,
        "qrs_amplitude": peak - qrs.min(axis=1, where=inside, initial=np.inf),
        **d7_statistics(windows(bands.rebuild([7]), r, *BEAT_WINDOW_S)[0]),
    }


def d7_statistics(beats: Floats) -> dict[str, Floats]:
    low, high = beats.min(axis=1), beats.max(axis=1)
    width = np.maximum(high - low, 1e-300) / _BINS
    bins = np.minimum((beats - low[:, None]) / width[:, None], _BINS - 1).astype(int)
    cells = bins + _BINS * np.arange(len(beats))[:, None]
    shares = np.bincount(cells.ravel(), minlength=_BINS * len(beats)).reshape(-1, _BINS)
    shares = shares / beats.shape[1]
    squares, variance = beats**2, beats.var(axis=1, ddof=1)
    energy_shares = squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)
    return {
        "d7_min": low,
        "d7_max": high,
        "d7_mean": beats.mean(axis=1),
        "d7_mode": low + (shares.argmax(axis=1) + 0.5) * width,
        # MATLAB's covariance of one vector is its variance; the paper lists both.
        "d7_covariance": variance,
        "d7_variance": variance,
        "d7_sd": np.sqrt(variance),
        "d7_entropy": scipy.special.entr(shares).sum(axis=1) / np.log(2),
        "d7_energy_density": squares.mean(axis=1),
        "d7_shannon_entropy": scipy.special.entr(energy_shares).sum(axis=1) / np.log(2),
    }


def _zero_crossings(rebuild: Floats, waves: Waves) -> tuple[Ints, Ints]:
    """The crossing before Q and the one after S, at most 0.1 s away."""
    q, s, reach = to_index(waves.q), to_index(waves.s), round(0.1 * FS)
    crossings = np.r_[0, np.flatnonzero(np.diff(rebuild > 0)), len(rebuild) - 1]
    before = crossings[(np.searchsorted(crossings, q) - 1).clip(min=0)]
    return np.maximum(before, q - reach), np.minimum(
        crossings[np.searchsorted(crossings, s)], s + reach
    )


def printed_tables(run: Results) -> list[Printed]:
    entries = run.features[run.features["in_entry"]]
    cohort = [
        {
            "Class": name,
            "The paper's records": _short(COHORT[name]),
            "Ours": _short(tuple(beats["record"].unique())),
            "Annotated beats": len(beats),
            "Found (%)": 100 * beats["detected"].mean(),
        }
        for name in COHORT
        for beats in [entries[entries["label"] == name]]
    ]
    accuracy = {(o.model, o.protocol): spread(o.by_seed().accuracy) for o in run.outcomes}
    algorithms = [
        {"Algorithm": model, "Method": method}
        | {protocol.title: accuracy[model, name] for name, protocol in paper.protocols.items()}
        for model, (_, method) in ALGORITHMS.items()
        if (model, "paper") in accuracy
    ]
    ours = [
        (f"This run: {paper.protocols[protocol].title.lower()}", "As the paper", "5", score)
        for protocol, outcome in run.headline.items()
        for score in [spread(outcome.by_seed(outcome.parts[0]).accuracy)]
    ]
    headings = ("Author", "Method", "Classes", "Accuracy (%)")
    literature = [dict(zip(headings, row, strict=True)) for row in (*ours, *_LITERATURE)]
    return [
        Printed("table2_records", "Its Table 2: the records of each class.", cohort),
        Printed(
            "table3_algorithms",
            "Its Table 3 lists the algorithms with no scores, and it calls trainbr the best. Ours: "
            "accuracy on the test part (%), mean ± SD over seeds. Adam is our addition.",
            algorithms,
        ),
        Printed(
            "table4_sensitivity",
            "Its Table 4 (%). Its column is headed sensitivity but reads like +P, so both stand "
            "beside it. Its split and class counts cannot be recovered, so the figures by class "
            "are not like for like.",
            claims_by_class(CLAIMS, run),
        ),
        Printed(
            "table5_literature",
            "Its Table 5, as it quotes the others. Their data and protocols differ.",
            literature,
        ),
    ]


def _short(names: tuple[str, ...], most: int = 12) -> str:
    shown = " ".join(name.removeprefix("mitdb/") for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


study = Study(
    features,
    labels="beats",
    description="Five beat classes from 19 wavelet features, by a 19-12-5 network",
    headline="trainbr",
    hidden_units=12,
)
paper = Paper(
    citation="Tiam Kapen & Tchatchouang Tchoupo, 2018",
    cohort=COHORT,
    claims=CLAIMS,
    protocols=beat_protocols(study.classes),
    printed=printed_tables,
    waves=lambda record: _as_printed(record)[1],
    raw_beats=raw_beats,
    sweeps_hidden_units=True,
    readings={
        "validation_unused": Reading("the validation part unused", leaves_validation_unused=True),
        "undecimated": Reading(
            "an undecimated transform", partial(features, transform=UndecimatedBands)
        ),
        "wavelet_packet": Reading("a wavelet packet", partial(features, transform=PacketBands)),
        "whole_record_d7": Reading("D7 of the whole record", features_with_whole_record_d7),
        "softmax": PATTERNNET,
    },
)
