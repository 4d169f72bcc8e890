"""Analyses a recording: its ECG first, and then its heart sounds with the ECG as a guide."""

from collections.abc import Callable
from dataclasses import replace

from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.analysis.findings import EcgFindings
from cardiobench.analysis.leads.merge import merge_leads
from cardiobench.analysis.result import Analysis
from cardiobench.core.recording import Recording
from cardiobench.models.store import BUNDLED, ModelSet

Progress = Callable[[float], None]


def examine(
    recording: Recording, name: str, on_progress: Progress, models: ModelSet = BUNDLED
) -> Analysis:
    """`recording` has channels of kind `ecg`, one of kind `pcg`, or both."""
    channels = recording.channels
    by_lead: dict[str, EcgFindings] = {}

    def on_channel_progress(share: float) -> None:
        on_progress((len(by_lead) + share) / len(channels))

    for lead, channel in channels.items():
        if channel.kind == "ecg":
            by_lead[lead] = examine_ecg(channel, models, on_channel_progress)
    ecg, leads, heart_sounds = next(iter(by_lead.values()), None), None, None
    if len(by_lead) > 1:
        ecg, leads = merge_leads(by_lead)
        # All later steps take the first ECG channel for the main lead.
        in_order = {key: channels[key] for key in (*leads.traces, *channels)}
        recording = replace(recording, channels=in_order)
    if pcg := next((channel for channel in channels.values() if channel.kind == "pcg"), None):
        # Imported here because SciPy's filters take longer to load than an ECG takes to analyse.
        from cardiobench.pcg.chain import find_sounds

        trace = ecg.trace if ecg else None
        heart_sounds = find_sounds(pcg, trace, models=models, on_progress=on_channel_progress)
    on_progress(1.0)
    return Analysis(name, recording, ecg, heart_sounds, leads)
