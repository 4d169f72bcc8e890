"""The figures of `summary.json`. One that cannot be had is None."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from cardiobench import __version__
from cardiobench.analysis.burden import burden, readable_s
from cardiobench.analysis.findings import (
    AAMI_CLASSES,
    LABELS,
    SOURCES,
    EcgFindings,
    Findings,
    Review,
)
from cardiobench.analysis.wording import headline
from cardiobench.core.spans import Span, merged, total_s
from cardiobench.ecg.hrv import hrv_warnings
from cardiobench.ecg.measures import intervals
from cardiobench.pcg.sounds import HeartSounds

FORMAT_VERSION = 1
# The range that holds nearly every resting or exercising person, newborns included.
_LIKELY_BPM = (35, 200)


def summarise(findings: Findings) -> dict[str, Any]:
    recording = findings.recording
    ecg = _ecg_part(findings, findings.ecg) if findings.ecg else None
    pcg = _pcg_part(findings, findings.heart_sounds) if findings.heart_sounds else None
    parts = [part for part in (ecg, pcg) if part]
    usable = [part for part in parts if part["usable"]]
    reasons = [part["reason"] for part in parts if part["reason"]]
    rate_bpm = usable[0]["heart_rate_bpm"] if usable else None
    warnings = [
        *reasons,
        *recording.warnings,
        *(findings.ecg.trace.warnings if findings.ecg else ()),
        *(hrv_warnings(ecg["hrv"]) if ecg else ()),
        *(findings.review.warnings if findings.review else ()),
        *(findings.heart_sounds.warnings if findings.heart_sounds else ()),
    ]
    if rate_bpm and not _LIKELY_BPM[0] <= rate_bpm <= _LIKELY_BPM[1]:
        warnings.append(
            f"A heart rate of {rate_bpm:.0f} bpm is rare. Check that the sampling rate really is "
            f"{parts[0]['fs_hz']:.5g} Hz, and correct it with --fs if not."
        )
    summary = {
        "format": FORMAT_VERSION,
        "cardiobench": __version__,
        "input": findings.name,
        "simulated": recording.simulated,
        "fs_hz": parts[0]["fs_hz"],
        "duration_s": recording.duration_s,
        "usable": bool(usable),
        "reason": None if usable else " ".join(reasons),
        "heart_rate_bpm": rate_bpm,
        "headline": "",
        "warnings": list(dict.fromkeys(warnings)),
        "inferred": list(recording.notes),
        "ecg": ecg,
        "pcg": pcg,
    }
    return _plain(summary | {"headline": headline(summary)})


def _ecg_part(findings: Findings, ecg: EcgFindings) -> dict[str, Any]:
    trace, (name, channel) = ecg.trace, findings.channel("ecg")
    counts = Counter(episode.label for episode in ecg.episodes)
    return {
        "finding": ecg.verdict.finding,
        "verdict": ecg.verdict.label,
        "verdict_reason": ecg.verdict.reason,
        "channel": name,
        "fs_hz": channel.fs,
        "unit": channel.unit,
        "usable": trace.reason_unusable is None,
        "reason": trace.reason_unusable,
        **_quality(trace.unreadable, channel.duration_s, trace.reason_unusable),
        "mains_hz": trace.mains_hz,
        "heart_rate_bpm": None if trace.reason_unusable else ecg.heart_rate_bpm,
        "beats": len(trace.times_s),
        "labels": {label: np.count_nonzero(ecg.labels.label == label) for label in LABELS},
        "aami": {label: np.count_nonzero(ecg.labels.aami == label) for label in AAMI_CLASSES},
        "episodes": {
            rhythm: {"count": counts[rhythm], "duration_s": seconds}
            for rhythm, seconds in _seconds_by_label(ecg.episodes).items()
        },
        "burden": burden(ecg, readable_s(ecg, Span(0, channel.duration_s))),
        "intervals": intervals(trace, ecg.conducted),
        "hrv": ecg.hrv,
        "leads": _leads_part(findings) if findings.leads else None,
        "corrections": _corrections_part(findings.review) if findings.review else None,
    }


def _leads_part(findings: Findings) -> list[dict[str, Any]]:
    """Each lead's own quality, and how many of the merged beats were taken from it."""
    of_beats = findings.beat_leads()
    return [
        {
            "channel": name,
            "usable": trace.reason_unusable is None,
            "reason": trace.reason_unusable,
            **_quality(trace.unreadable, trace.duration_s, trace.reason_unusable),
            "beats": np.count_nonzero(of_beats == name),
        }
        for name, trace in findings.lead_traces().items()
    ]


def _corrections_part(review: Review) -> dict[str, Any]:
    return {
        "edits": len(review.edits),
        **{source: np.count_nonzero(review.sources == source) for source in SOURCES[1:]},
        "deleted": review.deleted,
        "unreadable_s": total_s(review.rejected),
    }


def _pcg_part(findings: Findings, found: HeartSounds) -> dict[str, Any]:
    name, channel = findings.channel("pcg")
    timing = {"systole": found.systole_s, "diastole": found.diastole_s}
    timing["qrs_to_s1"] = found.qrs_to_s1_s
    return {
        "channel": name,
        "fs_hz": channel.fs,
        "usable": found.reason_unusable is None,
        "reason": found.reason_unusable,
        **_quality(found.unreadable, channel.duration_s, found.reason_unusable),
        "heart_rate_bpm": found.heart_rate_bpm,
        "guided_by_ecg": found.guided_by_ecg,
        "sounds": {
            label: sum(sound.label == label for sound in found.sounds) for label in ("S1", "S2")
        },
        **{f"{part}_ms": None if s is None else 1000 * s for part, s in timing.items()},
    }


def _quality(unreadable: tuple[Span, ...], duration_s: float, reason: str | None) -> dict[str, Any]:
    lost_s = duration_s if reason else min(total_s(merged(unreadable)), duration_s)
    return {
        "readable_percent": 100 * (1 - lost_s / duration_s),
        "unreadable_s": _seconds_by_label(unreadable),
    }


def _seconds_by_label(spans: Iterable[Span]) -> dict[str, float]:
    seconds: dict[str, float] = {}
    for span in spans:
        seconds[span.label] = seconds.get(span.label, 0.0) + span.duration_s
    return seconds


def _plain(value: Any) -> Any:
    """Python's own types, rounded, as JSON can hold them."""
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_plain(inner) for inner in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return round(value, 3) if math.isfinite(value) else None
    # A file name that is not valid Unicode reaches Python with lone surrogates.
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
