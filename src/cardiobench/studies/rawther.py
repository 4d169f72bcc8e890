"""Rawther & Cheriyan: a normal or abnormal minute, from its ECG and a PCG synthesised from it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import scipy

from cardiobench.core.arrays import Floats
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.studies.api import Study, StudyRecord
from cardiobench.studies.paper import Paper, Printed, Results, records
from cardiobench.studies.protocols import BY_PERSON, PAPERS_TITLE, UNSEEN_TITLE, Protocol
from cardiobench.studies.significance import SIGNIFICANCE, paired_p
from cardiobench.studies.wavelets import FS, Bands, butterworth, resample
from cardiobench.studies.waves import Waves, find_waves, peaks_above, summarise

if TYPE_CHECKING:
    import pandas as pd

COHORT = {
    "normal": records(
        "nsrdb",
        "16265 16272 16273 16420 16483 16539 16773 16786 16795 17052 17453 18177 18184 19088 "
        "19090 19093 19140 19830",
    ),
    "abnormal": records(
        "mitdb",
        "100 101 102 103 104 105 106 107 108 109 111 112 113 114 115 116 117 118 119 121 122 123 "
        "124 200 201 202 203 205 207 208 209 210 212 213 214 215 217 219 220 221 222 223 228 230 "
        "231 232 233 234",
    ),
}
SEGMENT_S = 60
MAX_SEGMENTS = 30
PCG_FS = 1000.0
_REBUILDS = {"r": (3, 4, 5), "qs": (2, 3, 4, 5), "pt": (6, 7)}
# The paper's threshold, max × mean, passes T waves and noise; this multiple of it does not.
_THRESHOLD_FACTOR = 3.0
_HISTOGRAM_BIN_S = 1 / 128
# Duration in s, pitch in Hz and loudness of each synthesised sound.
_SOUNDS = {
    "S1": (0.1, 50, 1.0),
    "S2": (0.08, 70, 0.8),
    "S3": (0.05, 30, 0.15),
    "S4": (0.04, 25, 0.1),
}
# Our column, and the paper's normal and abnormal example.
_EXAMPLES = {
    "RR (s)": ("rr_s", 0.9583, 0.5389),
    "PP (s)": ("pp_s", 1.0528, 0.7861),
    "QT (s)": ("qt_s", 0.3167, 0.3028),
    "PR (s)": ("pr_s", 1.1056, 0.8222),
    "QRS (s)": ("qrs_s", 0.0667, 0.0917),
    "Mean heart rate (bpm)": ("mean_hr_bpm", 60.8052, 95.4129),
    "SD of heart rate (bpm)": ("sd_hr_bpm", 3.542, 17.057),
    "HRV triangular index": ("triangular_index", 4.0, 3.125),
    "S1–S2 (s)": ("pcg_s1_s2_s", 0.211, 0.2889),
    "S2–S1 (s)": ("pcg_s2_s1_s", 0.389, -0.3833),
}
_ECG_LPC = {
    "R rebuild": ("ecg_lpc_r", -1.9611, 1.7199, -0.6996),
    "Q and S rebuild": ("ecg_lpc_qs", -2.0294, 1.6395, -0.5467),
    "P and T rebuild": ("ecg_lpc_pt", -2.1782, 1.3699, -0.1881),
}
_PCG_LPC = {
    "D1": ("pcg_lpc_d1", -1.0884, 0.8448, 0.0372),
    "D2": ("pcg_lpc_d2", -2.0972, 1.6705, -0.4346),
    "D3": ("pcg_lpc_d3", -2.4726, 2.11, -0.6021),
    "D4": ("pcg_lpc_d4", -2.7161, 2.477, -0.7547),
    "D5": ("pcg_lpc_d5", -2.4455, 1.9048, -0.456),
    "D6": ("pcg_lpc_d6", -1.5316, 0.0806, 0.4536),
}


def features(record: StudyRecord) -> list[dict[str, float]]:
    """A row for each whole minute."""
    return [
        {"time_s": index * SEGMENT_S, **segment_features(minute)}
        for index, minute in enumerate(_minutes(record))
    ]


@lru_cache(maxsize=1)
def _minutes(record: StudyRecord) -> Floats:
    end = round(MAX_SEGMENTS * SEGMENT_S * record.ecg.fs)
    ecg, length = clean(record.ecg.samples[:end], record.ecg.fs), round(SEGMENT_S * FS)
    return ecg[: len(ecg) - len(ecg) % length].reshape(-1, length)


def clean(samples: Floats, fs: float) -> Floats:
    smooth = scipy.ndimage.uniform_filter1d(resample(samples, fs), 5, mode="nearest")
    return butterworth(butterworth(smooth, "highpass", 0.5), "lowpass", 45)


def delineate(ecg: Floats) -> Waves:
    return _waves_in(_rebuilds(ecg))


def _waves_in(rebuilds: dict[str, Floats]) -> Waves:
    magnitude = np.abs(rebuilds["r"])
    # Scaled to a maximum of 1, max × mean is the mean. The floor keeps out a flat line's rounding.
    r = peaks_above(magnitude, max(_THRESHOLD_FACTOR * float(magnitude.mean()), 1e-9))
    return find_waves(r, rebuilds["qs"], rebuilds["pt"])


def describe(
    ecg: Floats,
    fs: float,
    pcg: Floats | None = None,
    pcg_fs: float | None = None,
    sounds: Sequence[Span] | None = None,
) -> dict[str, float]:
    """The features of one raw segment. A real `pcg` comes with its rate and its S1 and S2."""
    real = None if pcg is None else (Channel(pcg, pcg_fs or fs), sounds or ())
    return segment_features(clean(ecg, fs), real)


def segment_features(
    ecg: Floats, real_pcg: tuple[Channel, Sequence[Span]] | None = None
) -> dict[str, float]:
    """The names of the features that come from the PCG start with `pcg_`."""
    rebuilds = _rebuilds(ecg)
    waves = _waves_in(rebuilds)
    pcg, sounds = real_pcg or synthesise_pcg(waves, len(ecg) / FS)
    rr = np.diff(waves.r)
    features = {
        "rr_s": summarise(np.mean, rr),
        "pp_s": summarise(np.mean, np.diff(waves.p)),
        "qt_s": summarise(np.mean, waves.t_offset - waves.q),
        "pr_s": summarise(np.mean, waves.r - waves.p_onset),
        "qrs_s": summarise(np.mean, waves.s - waves.q),
        "mean_hr_bpm": summarise(np.mean, 60 / rr),
        "sd_hr_bpm": summarise(np.std, 60 / rr),
        "triangular_index": summarise(triangular_index, rr),
        **_sound_intervals(waves, sounds),
    }
    pcg_bands = Bands(_min_max(resample(pcg.samples, pcg.fs, PCG_FS)), "db6", levels=6)
    # Min-max scaling shifts no detail band, and only divides each by the range.
    span = max(float(np.ptp(ecg)), 1e-9)
    bands = {f"ecg_lpc_{name}": band / span for name, band in rebuilds.items()}
    bands |= {f"pcg_lpc_d{level}": pcg_bands.rebuild([level]) for level in range(1, 7)}
    for name, band in bands.items():
        features |= {f"{name}_{i}": float(value) for i, value in enumerate(lpc(band), start=1)}
    return features


def synthesise_pcg(waves: Waves, duration_s: float) -> tuple[Channel, list[Span]]:
    """Tone bursts at the times that the ECG implies, and where each lies."""
    s1 = waves.q + 0.05
    diastole = waves.t_offset + _SOUNDS["S2"][0]
    length = np.append(s1[1:], np.nan) - diastole
    s3 = np.where(length > 0, diastole + length / 3, np.nan)
    starts = {"S1": s1, "S2": waves.t_offset, "S3": s3, "S4": waves.p + 0.04}
    pcg, sounds = np.zeros(round(duration_s * PCG_FS)), []
    for name, (lasts_s, pitch_hz, loudness) in _SOUNDS.items():
        clock = np.arange(round(lasts_s * PCG_FS)) / PCG_FS
        burst = loudness * np.hanning(len(clock)) * np.sin(2 * np.pi * pitch_hz * clock)
        for start in starts[name][np.isfinite(starts[name])]:
            place = pcg[round(start * PCG_FS) :][: len(burst)]
            place += burst[: len(place)]
            sounds.append(Span(start, start + lasts_s, name))
    return Channel(pcg, PCG_FS), sorted(sounds)


def triangular_index(rr_s: Floats) -> float:
    return len(rr_s) / np.bincount((rr_s / _HISTOGRAM_BIN_S + 1e-9).astype(int)).max()


def lpc(samples: Floats, order: int = 3) -> Floats:
    """a₁ … of the prediction error filter 1 + a₁z⁻¹ + …, by the autocorrelation method."""
    lags = np.array([samples[lag:] @ samples[: len(samples) - lag] for lag in range(order + 1)])
    if lags[0] < 1e-20:
        return np.full(order, np.nan)
    return -scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])


def _sound_intervals(waves: Waves, sounds: Sequence[Span]) -> dict[str, float]:
    """From the end of S1 to that of T, and from the end of S2 to the next R, where in order."""
    next_r = np.append(waves.r[1:], np.nan)

    def first_end(name: str, after: Floats) -> Floats:
        ends = np.array([*sorted(s.end_s for s in sounds if s.label == name), np.inf])
        return ends[np.searchsorted(ends, after)]

    systole, diastole = waves.t_offset - first_end("S1", waves.q), next_r - first_end("S2", waves.r)
    return {
        "pcg_s1_s2_s": summarise(np.mean, systole[systole > 0]),
        "pcg_s2_s1_s": summarise(np.mean, diastole[diastole > 0]),
    }


def _rebuilds(ecg: Floats) -> dict[str, Floats]:
    bands = Bands(ecg, "db6")
    return {name: bands.rebuild(levels) for name, levels in _REBUILDS.items()}


def _min_max(samples: Floats) -> Floats:
    return (samples - samples.min()) / max(float(np.ptp(samples)), 1e-9)


def printed_tables(run: Results) -> list[Printed]:
    medians = run.features.groupby("label").median(numeric_only=True)
    examples = [
        {
            "Feature": name,
            "Normal, paper": normal,
            "Normal, ours": medians.at["normal", column],
            "Abnormal, paper": abnormal,
            "Abnormal, ours": medians.at["abnormal", column],
        }
        for name, (column, normal, abnormal) in _EXAMPLES.items()
    ]

    def coefficients(printed: dict[str, tuple[str, float, float, float]]) -> list[dict]:
        return [
            {"Band": name}
            | {f"a{i}, paper": value for i, value in enumerate(values, start=1)}
            | {f"a{i}, ours": medians.at["normal", f"{column}_{i}"] for i in (1, 2, 3)}
            for name, (column, *values) in printed.items()
        ]

    ours = "Ours are medians over the normal minutes."
    return [
        Printed(
            "fig15_features",
            "Its Fig. 15: one example of each class, with an impossible PR and a negative S2–S1. "
            "Ours are medians over each class's minutes.",
            examples,
            3,
        ),
        Printed("fig16_ecg_lpc", f"Its Fig. 16: LPC of the ECG. {ours}", coefficients(_ECG_LPC), 3),
        Printed(
            "fig17_pcg_lpc",
            f"Its Fig. 17: LPC of the synthesised PCG, whose rate it does not give. {ours}",
            coefficients(_PCG_LPC),
            3,
        ),
    ]


def describe_minutes(annotations: Annotations | None, starts_s: Floats) -> dict[str, list[str]]:
    return {"minute_label": [minute_label(annotations, s, s + SEGMENT_S) for s in starts_s]}


def minute_label(annotations: Annotations | None, start_s: float, end_s: float) -> str:
    """`normal` if every beat is N and the rhythm is sinus; empty if nobody annotated it."""
    if annotations is None:
        return ""
    symbols = annotations.symbols[(annotations.times_s >= start_s) & (annotations.times_s < end_s)]
    spans = annotations.rhythms + annotations.flutter
    rhythms = {span.label for span in spans if span.start_s < end_s and span.end_s > start_s}
    if not len(symbols) and not rhythms:
        return ""
    return "normal" if set(symbols) == {"N"} and rhythms <= {"(N"} else "abnormal"


def wholly_normal_minutes(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Both classes are then normal ECG, and differ only in where they were recorded."""
    return table[(table["label"] == "normal") | (table["minute_label"] == "normal")]


def within_abnormal_records(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    minutes = table[(table["label"] == "abnormal") & (table["minute_label"] != "")]
    return minutes.assign(label=minutes["minute_label"])


def without_pcg(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    return table.drop(columns=[name for name in table.columns if name.startswith("pcg_")])


def explain_controls(run: Results) -> list[str]:
    unseen, controls = run.headline["patients"], {each.protocol: each for each in run.controls}
    sentences = []
    if "database" in controls:
        balanced, whole = (
            o.by_seed().balanced_accuracy.mean() for o in (controls["database"], unseen)
        )
        verdict = (
            "So a high score need not mean that any arrhythmia was found"
            if balanced - 50 > (whole - 50) / 2
            else "So the source of a record explains little of the score"
        )
        sentences.append(
            "The paper's two classes are also two databases. Given only normal minutes from both, "
            f"the same features tell the two apart with a balanced accuracy of {balanced:.1f} %, "
            f"where chance is 50 % and the study itself gets {whole:.1f} %. {verdict}."
        )
    if "within" in controls:
        scores = controls["within"].by_seed()
        sentences.append(
            "Within the abnormal records, where the source is no clue, they tell normal minutes "
            f"from the rest with {scores.accuracy.mean():.1f} % accuracy. The majority class "
            f"gives {scores.majority.mean():.1f} %."
        )
    if control := controls.get("no_pcg"):
        p = paired_p(unseen.by_fit().accuracy - control.by_fit().accuracy, unseen.test_share)
        verdict = "more than noise" if p < SIGNIFICANCE else "within noise"
        sentences.append(
            "The PCG is made from the ECG, so it holds nothing new. Accuracy is "
            f"{unseen.by_seed().accuracy.mean():.1f} % with it and "
            f"{control.by_seed().accuracy.mean():.1f} % without: {verdict} "
            f"(paired test, p = {p:.2g})."
        )
    return sentences


study = Study(
    features,
    description="Normal or abnormal minute from the ECG and a PCG synthesised from it, by an SVM",
    headline="rbf",
    shortest_record_s=SEGMENT_S,
)
paper = Paper(
    citation="Rawther & Cheriyan",
    cohort=COHORT,
    protocols={
        "paper": Protocol(
            PAPERS_TITLE,
            "Single minutes, parted at random, 70/30. The same people are on both sides.",
            test=0.3,
        ),
        "patients": Protocol(UNSEEN_TITLE, f"Single minutes, {BY_PERSON}"),
    },
    printed=printed_tables,
    waves=lambda record: delineate(_minutes(record)[0]),
    synthesised_pcg=synthesise_pcg,
    sweeps_networks=False,
    describe_rows=describe_minutes,
    controls={
        "database": Protocol(
            "Normal records against wholly normal minutes of abnormal ones",
            draw=wholly_normal_minutes,
        ),
        "within": Protocol(
            "Normal against abnormal minutes, within the abnormal records",
            draw=within_abnormal_records,
        ),
        "no_pcg": Protocol("The study without its synthesised PCG", draw=without_pcg),
    },
    explain_controls=explain_controls,
)
