"""Draws a stretch of a recording with matplotlib, on ECG paper."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator
from matplotlib.transforms import ScaledTranslation, Transform

from cardiobench.analysis.findings import LABELS, Findings
from cardiobench.analysis.wording import printable
from cardiobench.core.arrays import Floats
from cardiobench.core.errors import InputError
from cardiobench.core.recording import Channel
from cardiobench.core.rhythms import BLACK, BLUE, GREEN, PURPLE, RED, RHYTHMS, by_urgency
from cardiobench.core.spans import Span, intersect, within
from cardiobench.ecg.trace import Trace

# The report's colours.
_INK, _GREY, _GRID = BLACK, "#8a94a0", "#edb4ad"
_COLOURS = dict(zip(LABELS, (BLUE, GREEN, PURPLE, RED, "#000000", "#6f7780"), strict=True))
_COLOURS |= {"S1": BLUE, "S2": RED, "p": BLUE, "t": GREEN}
_MARKERS = dict(zip(LABELS, "osDv^x", strict=True))
_MOST_NAMED_BEATS, _LONGEST_DETAIL_S = 28, 20
_MOST_POINTS = 20_000
_LANE_POINTS = 15


def plot_strip(findings: Findings, start_s: float, duration_s: float) -> Figure:
    """A row for each ECG lead, and one for the PCG."""
    length_s = findings.recording.duration_s
    if not (0 <= start_s < length_s and duration_s > 0):
        raise InputError(
            f"Cannot plot {duration_s:g} s from {start_s:g} s. Give a start_s from 0 to under "
            f"{length_s:g}, and a duration_s above 0."
        )
    view = Span(start_s, min(start_s + duration_s, length_s))
    leads = findings.lead_traces()
    count = len(leads) + (findings.heart_sounds is not None)
    figure, grid = plt.subplots(
        count,
        sharex=True,
        squeeze=False,
        figsize=(11, 1.4 + count * (1.8 if count < 4 else 1.0)),
        layout="constrained",
    )
    rows = list(grid[:, 0])
    for axes, (name, trace) in zip(rows, leads.items(), strict=False):
        _draw_lead(axes, name, findings.recording.channels[name], trace, view)
    if findings.heart_sounds:
        _draw_sounds(rows[-1], findings, view)
    lanes = _draw_findings(rows[0], findings, view)
    title = findings.name + " (simulated)" * findings.recording.simulated
    rows[0].set_title(printable(title), loc="left", pad=8 + lanes * _LANE_POINTS, parse_math=False)
    rows[-1].set(xlabel="Time, s", xlim=(view.start_s, view.end_s))
    return figure


def _draw_lead(axes: Axes, name: str, channel: Channel, trace: Trace, view: Span) -> None:
    # Cleaning would hide why a signal is unusable, by taking its hum away.
    shown = channel if trace.reason_unusable else Channel(trace.signal, trace.fs)
    times_s, samples = _curve(shown, view)
    # The analysis draws a straight line across these, which is no signal.
    bridged = [span for span in trace.unreadable if span.label in ("gap", "lead-off")]
    axes.plot(times_s, np.where(within(times_s, bridged), np.nan, samples), color=_INK, lw=0.9)
    axes.set_ylabel(printable(", ".join(filter(None, (name, channel.unit)))), parse_math=False)
    axes.set_facecolor("#fffaf9")
    if view.duration_s <= _LONGEST_DETAIL_S:
        axes.xaxis.set_minor_locator(MultipleLocator(0.2))
        if channel.unit == "mV" and np.ptp(axes.get_ylim()) < 10:
            axes.yaxis.set_minor_locator(MultipleLocator(0.5))
    axes.grid(which="both", color=_GRID, lw=0.5)
    _shade_unreadable(axes, trace.unreadable, view)


def _draw_findings(axes: Axes, findings: Findings, view: Span) -> int:
    """Waves on the first lead; beats and rhythms in lanes above it. Returns how many lanes."""
    if not (ecg := findings.ecg):
        return 0
    beats = np.flatnonzero(within(ecg.trace.times_s, [view]))
    times_s, labels = ecg.trace.times_s[beats], ecg.labels.label[beats]
    if view.duration_s <= _LONGEST_DETAIL_S:
        clock, samples = np.asarray(axes.lines[0].get_data())
        for wave in ("p", "t"):
            onsets, offsets = (
                ecg.trace.waves[f"{wave}_{end}"][beats] for end in ("onset", "offset")
            )
            inside = ((clock >= onsets[:, None]) & (clock <= offsets[:, None])).any(axis=0)
            axes.plot(clock, np.where(inside, samples, np.nan), color=_COLOURS[wave], lw=1.6)
    if len(beats) <= _MOST_NAMED_BEATS:
        edited = findings.beat_sources()[beats] != "model"
        for time_s, label, star in zip(times_s, labels, np.where(edited, "*", ""), strict=True):
            _write(axes, f"{label}{star}", time_s, 0, color=_COLOURS[label], ha="center")
    else:
        for label in (label for label in LABELS if label in labels):
            at = times_s[labels == label]
            style: dict[str, Any] = {"color": _COLOURS[label], "ms": 2 if label == "N" else 5}
            style |= {"transform": _lane(axes, 0), "clip_on": False, "label": label}
            axes.plot(at, np.ones(len(at)), _MARKERS[label], **style)
        axes.legend(loc="lower right", ncols=len(LABELS), fontsize=8)
    episodes = intersect(ecg.episodes, [view])
    rhythms = sorted({span.label for span in episodes}, key=by_urgency)
    for lane, rhythm in enumerate(rhythms, 1):
        spans = [span for span in episodes if span.label == rhythm]
        edges = np.array([(span.start_s, span.end_s, np.nan) for span in spans]).ravel()
        bar: dict[str, Any] = {"lw": 12, "solid_capstyle": "butt", "c": RHYTHMS[rhythm].colour}
        bar |= {"alpha": 0.3, "transform": _lane(axes, lane), "clip_on": False}
        axes.plot(edges, np.ones(len(edges)), **bar)
        _write(axes, f" {rhythm}", spans[0].start_s, lane, color=_INK)
    return 1 + len(rhythms)


def _draw_sounds(axes: Axes, findings: Findings, view: Span) -> None:
    name, channel = findings.channel("pcg")
    found = findings.heart_sounds
    assert found is not None
    axes.plot(*_curve(channel, view), color=_INK, lw=0.5)
    axes.set_ylabel(printable(name), parse_math=False)
    axes.margins(y=0.2)
    sounds = intersect(found.sounds, [view])
    for label, height in (("S1", 0.92), ("S2", 0.06)):
        own = [sound for sound in sounds if sound.label == label]
        _shade(axes, own, _COLOURS[label])
        for sound in own if len(own) <= _MOST_NAMED_BEATS else ():
            _name(axes, sound, height, _COLOURS[label])
    _shade_unreadable(axes, found.unreadable, view)


def _curve(channel: Channel, view: Span) -> tuple[Floats, Floats]:
    """Times and samples. Of a long stretch, only the lowest and highest in each short step."""
    first = int(view.start_s * channel.fs)
    samples = np.asarray(channel.samples[first : math.ceil(view.end_s * channel.fs) + 1])
    step = 2 * len(samples) // _MOST_POINTS
    if step <= 2:
        return (first + np.arange(len(samples))) / channel.fs, samples
    starts = np.arange(0, len(samples), step)
    extremes = [extreme.reduceat(samples, starts) for extreme in (np.fmin, np.fmax)]
    return (first + starts.repeat(2)) / channel.fs, np.column_stack(extremes).ravel()


def _shade_unreadable(axes: Axes, unreadable: tuple[Span, ...], view: Span) -> None:
    spans = intersect(unreadable, [view])
    _shade(axes, spans, _GREY)
    for span in spans:
        if span.duration_s > 0.008 * len(span.label) * view.duration_s:
            _name(axes, span, 0.9, _INK)


def _shade(axes: Axes, spans: list[Span], colour: str) -> None:
    bars = [(span.start_s, span.duration_s) for span in spans]
    heights = axes.get_ylim()
    axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), fc=colour, alpha=0.2)
    axes.set_ylim(heights)


def _name(axes: Axes, span: Span, height: float, colour: str) -> None:
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 9, "color": colour}
    middle_s = (span.start_s + span.end_s) / 2
    axes.text(middle_s, height, span.label, transform=axes.get_xaxis_transform(), **style)


def _lane(axes: Axes, lane: int) -> Transform:
    """Places a time, and a height of 1, in the middle of a lane above the axes."""
    inches = (lane + 0.5) * _LANE_POINTS / 72
    return axes.get_xaxis_transform() + ScaledTranslation(0, inches, axes.figure.dpi_scale_trans)


def _write(axes: Axes, text: str, time_s: float, lane: int, **style: Any) -> None:
    words = axes.text(time_s, 1, text, transform=_lane(axes, lane), va="center", size=9, **style)
    words.set(weight="bold", in_layout=False)
