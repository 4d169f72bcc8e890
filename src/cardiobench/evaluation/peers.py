"""Our detector and delineator and those we compare with, each behind the same call.

The workflow imports this to see what is installed, so every heavy import waits for its use.
"""

from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cardiobench.core.arrays import Floats
    from cardiobench.core.recording import Channel

OURS = "cardiobench"
# The quick one comes first.
_NEUROKIT_METHODS = ("prominence", "dwt", "cwt")
_NEUROKIT_MARKS = {
    "p_onset": "ECG_P_Onsets",
    "p_peak": "ECG_P_Peaks",
    "p_offset": "ECG_P_Offsets",
    "qrs_onset": "ECG_R_Onsets",
    "qrs_offset": "ECG_R_Offsets",
    "t_peak": "ECG_T_Peaks",
    "t_offset": "ECG_T_Offsets",
}


def _ours(channel: "Channel", _mains_hz: float) -> "Floats":
    from cardiobench.ecg.chain import detect_qrs

    return detect_qrs(channel.samples, channel.fs)


def _kapen(channel: "Channel", mains_hz: float) -> "Floats":
    from cardiobench.studies.kapen import detect

    return detect(channel.samples, channel.fs, mains_hz)


def _sleepecg(channel: "Channel", _mains_hz: float) -> "Floats":
    from sleepecg import detect_heartbeats

    return detect_heartbeats(channel.samples.astype(float), channel.fs) / channel.fs


def _neurokit(channel: "Channel", mains_hz: float) -> "Floats":
    return _neurokit_beats(channel, mains_hz)[1] / channel.fs


def _xqrs(channel: "Channel", _mains_hz: float) -> "Floats":
    from wfdb.processing import xqrs_detect

    return xqrs_detect(channel.samples.astype(float), channel.fs, verbose=False) / channel.fs


# Each takes a lead and its mains frequency, and gives beat times in seconds.
DETECTORS: dict[str, Callable[["Channel", float], "Floats"]] = {
    OURS: _ours,
    "kapen": _kapen,
    "sleepecg": _sleepecg,
    "neurokit2": _neurokit,
    "wfdb-xqrs": _xqrs,
}
_OPTIONAL = ("sleepecg", "neurokit2")
_SLOW = ("wfdb-xqrs",)


def installed_detectors(pace: str) -> list[str]:
    """Those that are `quick`, or those that are `slow`."""
    installed = [name for name in DETECTORS if name not in _OPTIONAL or find_spec(name)]
    return [name for name in installed if (name in _SLOW) == (pace == "slow")]


def installed_delineators(slow_ones: bool) -> list[str]:
    methods = _NEUROKIT_METHODS[: None if slow_ones else 1] if find_spec("neurokit2") else ()
    return [OURS, *(f"neurokit2-{method}" for method in methods)]


def delineate_with(name: str, channel: "Channel", mains_hz: float) -> dict[str, "Floats"]:
    """Times in seconds of each kind of mark, from the method's own beats."""
    import numpy as np

    if name == OURS:
        from cardiobench.ecg.chain import trace_ecg

        return dict(trace_ecg(channel).waves)
    from neurokit2 import ecg_delineate

    cleaned, beats = _neurokit_beats(channel, mains_hz)
    _, marks = ecg_delineate(cleaned, beats, round(channel.fs), name.removeprefix("neurokit2-"))
    return {ours: np.array(marks[key], float) / channel.fs for ours, key in _NEUROKIT_MARKS.items()}


def _neurokit_beats(channel: "Channel", mains_hz: float) -> tuple["Floats", "Floats"]:
    from neurokit2 import ecg_clean, ecg_findpeaks

    cleaned = ecg_clean(channel.samples.astype(float), round(channel.fs), powerline=mains_hz)
    return cleaned, ecg_findpeaks(cleaned, round(channel.fs))["ECG_R_Peaks"]
