"""The report's tables of figures, as text."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cardiobench.core.rhythms import by_urgency
from cardiobench.core.spans import Span

_LISTED_EPISODES = 200
BEAT_NAMES = {
    "N": "normal",
    "LBBB": "left bundle branch block",
    "RBBB": "right bundle branch block",
    "PVC": "premature ventricular",
    "PAC": "premature atrial",
    "other": "of another kind, or unsure",
}


class Row(NamedTuple):
    name: str
    remark: str
    value: str


# A key of the summary, with its name, a remark and its format.
_Layout = dict[str, tuple[str, str, str]]
_MS, _POWER = "{:.0f} ms", "{:,.0f} ms²"
INTERVALS: _Layout = {
    "rr_ms": ("RR", "", _MS),
    "p_ms": ("P", "usually under 120", _MS),
    "pr_ms": ("PR", "usually 120–200", _MS),
    "qrs_ms": ("QRS", "usually under 120", _MS),
    "qt_ms": ("QT", "", _MS),
    "qtc_bazett_ms": ("QTc, Bazett", "usually under 460", _MS),
    "qtc_fridericia_ms": ("QTc, Fridericia", "", _MS),
}
HRV: _Layout = {
    "nn_count": ("NN intervals", "", "{:,}"),
    "excluded_count": ("Intervals left out", "", "{:,}"),
    "sdnn_ms": ("SDNN", "", _MS),
    "sdann_ms": ("SDANN", "", _MS),
    "rmssd_ms": ("RMSSD", "", _MS),
    "pnn50_percent": ("pNN50", "", "{:.1f} %"),
    "triangular_index": ("Triangular index", "", "{:.1f}"),
    "sd1_ms": ("SD1", "", _MS),
    "sd2_ms": ("SD2", "", _MS),
    "vlf_ms2": ("VLF", "under 0.04 Hz", _POWER),
    "lf_ms2": ("LF", "0.04–0.15 Hz", _POWER),
    "hf_ms2": ("HF", "0.15–0.4 Hz", _POWER),
    "lf_hf_ratio": ("LF/HF", "", "{:.2f}"),
}
SOUNDS: _Layout = {
    "S1": ("S1", "", "{:,}"),
    "S2": ("S2", "", "{:,}"),
    "heart_rate_bpm": ("Heart rate", "", "{:.0f} bpm"),
    "systole_ms": ("Systole", "S1 to S2", _MS),
    "diastole_ms": ("Diastole", "S2 to the next S1", _MS),
    "qrs_to_s1_ms": ("QRS onset to S1", "", _MS),
}


def rows_of(figures: dict[str, Any], layout: _Layout) -> list[Row]:
    """A row for each figure that could be had."""
    return [
        Row(name, remark, form.format(figures[key]))
        for key, (name, remark, form) in layout.items()
        if figures.get(key)
        or (figures.get(key) == 0 and isinstance(figures[key], float))  # A count of 0 says nothing.
    ]


def listed_episodes(episodes: Sequence[Span]) -> list[Span]:
    """The longest of each rhythm, gravest rhythm first, and then in order of time."""
    rhythms = sorted({episode.label for episode in episodes}, key=by_urgency)
    listed: list[Span] = []
    for rhythm in rhythms:
        own = [episode for episode in episodes if episode.label == rhythm]
        own.sort(key=lambda episode: -episode.duration_s)
        listed += sorted(own[: _LISTED_EPISODES // len(rhythms)])
    return listed


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(max(0, int(seconds)), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes > 59 else f"{minutes}:{rest:02}"
    )
