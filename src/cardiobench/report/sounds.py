"""The report's section on heart sounds."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cardiobench.core.files import PathLike
from cardiobench.core.spans import Span
from cardiobench.evaluation.sounds.benchmark import FOLDS, pooled, sounds_by_record
from cardiobench.evaluation.sounds.conditions import AS_RECORDED
from cardiobench.evaluation.sounds.scores import TOLERANCE_S
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.report.section import Section
from cardiobench.report.style import PALETTE, new_figure

_STRIP_S = 6
_COLOURS = {"S1": PALETTE[0], "S2": PALETTE[1]}
_INPUTS = {"pcg": "PCG alone", "ecg+pcg": "ECG and PCG"}
_SCORES = {
    "inputs": "Inputs",
    "f1": "F1",
    "se": "Se",
    "ppv": "+P",
    "f1_s1": "F1, S1",
    "f1_s2": "F1, S2",
    "f1_fold_sd": "SD over folds",
    "f1_even_records": "F1, even records",
    "f1_noise_counted": "F1, noise counted",
}
_CONDITIONS = {"condition": "Condition", **dict(list(_SCORES.items())[:4]), "unusable": "Refused"}
_TIMINGS = {"systole_s": "Systole", "diastole_s": "Diastole", "qrs_to_s1_s": "QRS onset to S1"}


def sounds_section(
    scores: pd.DataFrame, sounds: pd.DataFrame, records: Sequence[LabelledRecord], figures: PathLike
) -> Section:
    """`scores` and `sounds` are those of `benchmark.cross_validate`."""
    table = pooled(scores)
    alone, guided = table[table.condition == AS_RECORDED].itertuples()
    shown = table.replace({"inputs": _INPUTS})
    section = Section("Heart sounds", figures)
    section.text(
        f"S1 and S2 are found with an F1 of {alone.f1:.1f} % from the PCG alone, and of "
        f"{guided.f1:.1f} % when the ECG guides the search."
    )
    section.text(
        f"The {alone.records} recordings of the PhysioNet/CinC Challenge 2016, set a, hold "
        f"{alone.tp + alone.fn:,} annotated sounds. A sound is found if its centre is within "
        f"{TOLERANCE_S * 1000:.0f} ms. Each of {FOLDS} folds is scored by a network trained on the "
        "others, and recordings whose original names share a prefix stay in one fold. The ECG "
        f"could guide {guided.guided} recordings; the rest keep their result from the PCG alone."
    )
    section.table(
        shown.loc[table.condition == AS_RECORDED, list(_SCORES)].rename(columns=_SCORES),
        "Scores in %. The design was chosen on the odd-numbered records, but for two repairs "
        "that even ones prompted (docs/test-data.md), so the even ones are also scored alone. "
        "Where the annotators marked noise there is no reference, and detections are left out; "
        "the last column counts them all as false.",
        digits=2,
    )
    recorded = scores[scores.condition == AS_RECORDED]
    names = _examples(recorded[recorded.inputs == "pcg"])
    named = {record.name: record for record in records}
    section.figure(
        _strips({title: named[name] for title, name in names.items()}, sounds_by_record(sounds)),
        "strips",
        "Shading shows S1 (blue) and S2 (orange) as found from the PCG alone. "
        "The bars below show the annotations.",
    )
    section.heading("Worse recordings")
    section.table(
        shown.loc[table.condition != AS_RECORDED, list(_CONDITIONS)].rename(columns=_CONDITIONS),
        "The same folds, with each recording made worse by simulation. "
        "The sounds of a refused recording count as missed.",
    )
    section.heading("Timing")
    section.figure(
        _timings(recorded[recorded.inputs == "ecg+pcg"]),
        "timings",
        "Each recording's median intervals. Systole runs from the start of S1 to that of S2.",
    )
    return section


def _examples(scores: pd.DataFrame) -> dict[str, str]:
    """The records with the median and the lowest F1, of those with enough annotated sounds."""
    tp, fp, fn = (scores[f"s1_{name}"] + scores[f"s2_{name}"] for name in ("tp", "fp", "fn"))
    ranked = scores.assign(f1=200 * tp / (2 * tp + fp + fn))[tp + fn >= 20]
    ranked = ranked.sort_values("f1", kind="stable")
    picks = {"Median": ranked.iloc[len(ranked) // 2], "Worst": ranked.iloc[0]}
    return {f"{name}: {row.record}, F1 {row.f1:.0f} %": row.record for name, row in picks.items()}


def _strips(records: Mapping[str, LabelledRecord], found: Mapping[str, Sequence[Span]]) -> Figure:
    figure, panels = new_figure(len(records), sharex=True)
    for axes, (title, record) in zip(panels, records.items(), strict=True):
        pcg = record.read_pcg()
        samples = pcg.samples[: round(_STRIP_S * pcg.fs)]
        clock = np.arange(len(samples)) / pcg.fs
        axes.plot(clock, samples / np.abs(samples).max(), color="0.15", linewidth=0.5)
        for sound in (s for s in found.get(record.name, ()) if s.start_s < _STRIP_S):
            axes.axvspan(sound.start_s, sound.end_s, color=_COLOURS[sound.label], alpha=0.25, lw=0)
        for sound in (s for s in record.reference.sounds if s.start_s < _STRIP_S):
            axes.hlines(-1.15, sound.start_s, sound.end_s, _COLOURS[sound.label], linewidth=5)
        axes.set(title=title, xlim=(0, _STRIP_S), yticks=[], ylabel="PCG")
        axes.grid(False)
    panels[-1].set_xlabel("Time (s)")
    return figure


def _timings(scores: pd.DataFrame) -> Figure:
    figure, axes = new_figure()
    for (column, label), marker in zip(_TIMINGS.items(), "o^s", strict=True):
        axes.scatter(scores.heart_rate_bpm, 1000 * scores[column], 8, marker=marker, label=label)
    axes.set(xlabel="Heart rate (bpm)", ylabel="Interval (ms)")
    axes.legend(markerscale=2)
    return figure
