"""The steps of the ECG analysis, in their order. Users and benchmarks both come through here."""

from collections.abc import Callable
from dataclasses import replace

from cardiobench.analysis.findings import EcgFindings
from cardiobench.beats.classify import classify_beats
from cardiobench.beats.model import BeatModel
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_ecg
from cardiobench.models.store import BUNDLED, ModelSet
from cardiobench.rhythm.chain import find_rhythms, set_aside_fibrillation


def examine_ecg(
    channel: Channel,
    models: ModelSet = BUNDLED,
    on_progress: Callable[[float], None] = lambda share: None,
) -> EcgFindings:
    """Find the beats and waves of one lead, label each beat, and find the rhythm episodes."""
    trace = trace_ecg(channel, lambda share: on_progress(0.45 * share), models)
    # Fibrillation goes first: its waves would pass for beats, or for noise.
    trace, waveform_episodes = set_aside_fibrillation(trace, models)
    on_progress(0.6)
    labels = classify_beats(trace, BeatModel.from_stored(models["beats"]))
    on_progress(0.95)
    return reexamine_ecg(EcgFindings(trace, labels, (), waveform_episodes, models))


def reexamine_ecg(ecg: EcgFindings) -> EcgFindings:
    """Find the episodes afresh from these beats and labels, which stay as they are."""
    rhythms = find_rhythms(ecg.trace, ecg.labels, ecg.waveform_episodes, ecg.models)
    return replace(ecg, episodes=rhythms.episodes)
