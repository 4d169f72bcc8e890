"""The whole ECG chain for one lead."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS, WAVES
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, within
from cardiobench.ecg.delineate import delineate
from cardiobench.ecg.detect import Detection, find_beats
from cardiobench.ecg.lookalikes import (
    BREATHING,
    PULSE,
    TOO_FAST,
    TRIGGER,
    is_breathing,
    is_pulse_wave,
    is_too_fast,
    is_trigger,
)
from cardiobench.ecg.normalise import QrsScale, measure_scale
from cardiobench.ecg.poor_signal import find_poor, noise_probability
from cardiobench.ecg.prepare import clean
from cardiobench.ecg.quality import find_unreadable
from cardiobench.ecg.trace import Trace
from cardiobench.ecg.usability import SHORTEST_S, poor_signal_warnings, reason_unusable, warnings_on
from cardiobench.models.store import BUNDLED, ModelSet

Progress = Callable[[float], None]


def trace_ecg(
    channel: Channel, on_progress: Progress | None = None, models: ModelSet = BUNDLED
) -> Trace:
    """Clean a lead of any unit, and find its beats, waves and unreadable spans, in seconds.

    `on_progress` is told the share of the work that is done. An unusable lead has no beats. Source:
    our own steps, which docs/ecg.md describes.
    """
    report = on_progress or (lambda _: None)
    trace, qrs_scale, found = _beats(channel, models, lambda done: report(0.25 + 0.35 * done))
    if found and not trace.reason_unusable:
        noise = noise_probability(trace.signal, found, trace.unreadable, models)
        trace = replace(
            trace, noise=noise, poor=find_poor(noise, trace.unreadable, trace.duration_s)
        )
        trace = replace(trace, warnings=(*trace.warnings, *poor_signal_warnings(trace)))
    waves = delineate(
        trace.signal, qrs_scale, trace.times_s, models, lambda done: report(0.6 + 0.4 * done)
    )
    for times_s in waves.values():
        times_s[within(times_s, trace.unreadable) | (times_s < 0)] = np.nan
        times_s[times_s > trace.duration_s] = np.nan
    report(1.0)
    return replace(trace, waves=waves)


def detect_qrs(samples: Floats, fs: float, models: ModelSet = BUNDLED) -> Floats:
    """The time in seconds of each beat in samples at `fs` Hz. Source: as `trace_ecg`."""
    return trace_beats(Channel(samples, fs), models).times_s


def trace_beats(channel: Channel, models: ModelSet = BUNDLED) -> Trace:
    """Beats and unreadable spans in seconds, with no waves or poor spans. Source: `trace_ecg`."""
    trace = _beats(channel, models, None)[0]
    return replace(trace, waves=dict.fromkeys(WAVES, np.full(len(trace.times_s), np.nan)))


def _beats(
    channel: Channel, models: ModelSet, on_progress: Progress | None
) -> tuple[Trace, QrsScale, Detection | None]:
    cleaned = clean(channel)
    qrs_scale = measure_scale(cleaned.signal)
    none, found = np.empty(0), None
    trace = Trace(
        cleaned.signal, FS, none, dict.fromkeys(WAVES, none), (), cleaned.mains_hz, channel.fs
    )
    if trace.duration_s >= SHORTEST_S:
        if is_pulse_wave(cleaned.signal):
            kind = BREATHING if is_breathing(channel.samples, channel.fs) else PULSE
            return _not_an_ecg(trace, kind), qrs_scale, found
        found = find_beats(cleaned.signal, qrs_scale, models, on_progress)
        unreadable = find_unreadable(cleaned, qrs_scale, found)
        times_s = found.times_s[~within(found.times_s, unreadable)]
        trace = replace(trace, times_s=times_s, unreadable=unreadable)
        if is_trigger(channel.samples, channel.fs):
            return _not_an_ecg(trace, TRIGGER), qrs_scale, found
        if is_too_fast(channel.samples, channel.fs):
            return _not_an_ecg(trace, TOO_FAST), qrs_scale, found
    if reason := reason_unusable(trace):
        if trace.duration_s >= SHORTEST_S and is_breathing(channel.samples, channel.fs):
            return _not_an_ecg(trace, BREATHING), qrs_scale, found
        return replace(trace, times_s=none, reason_unusable=reason), qrs_scale, found
    return replace(trace, warnings=warnings_on(trace, cleaned.mended)), qrs_scale, found


def _not_an_ecg(trace: Trace, kind: str) -> Trace:
    trace = replace(trace, times_s=np.empty(0), unreadable=(Span(0, trace.duration_s, kind),))
    return replace(trace, reason_unusable=reason_unusable(trace))
