"""Finds the sounds in a stretch of PCG short enough to hold in memory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Bools, Floats, Ints
from cardiobench.core.masks import long_runs
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, spans_of, within
from cardiobench.ecg.trace import Trace
from cardiobench.models.sound_network import NO_HEART, S1, S2, STATES, SoundNetwork
from cardiobench.pcg.audio import prepare_audio
from cardiobench.pcg.bands import FRAME_FS, band_powers, log_band_features
from cardiobench.pcg.decode import decode
from cardiobench.pcg.gallop import power_above_s3
from cardiobench.pcg.guide import Guidance, guide
from cardiobench.pcg.quality import faults, name_interference, no_heart_frames

# The rhythm is carried across anything unreadable that is shorter than this.
_BREAK_FRAMES = FRAME_FS


@dataclass(frozen=True)
class Block:
    """The network's output for the frames from `start_s` on.

    Spans are in seconds from the recording's start. `probabilities` is frames by `STATES`.
    `unreadable` holds what the source had not marked itself. `power_above_s3` is by frame.
    """

    start_s: float
    probabilities: Floats
    readable: Bools
    unreadable: tuple[Span, ...]
    power_above_s3: Floats


def classify_frames(channel: Channel, start_s: float, end_s: float, network: SoundNetwork) -> Block:
    """Each state's probability in each 20 ms frame, and which are unreadable. Source: our own."""
    fs = channel.fs
    first = round(start_s * fs)
    samples = np.array(channel.samples[first : round(end_s * fs)], dtype=np.float64)
    for gap in channel.gaps:
        if gap.end_s > start_s and gap.start_s < end_s:
            samples[
                max(round(gap.start_s * fs) - first, 0) : max(round(gap.end_s * fs) - first, 0)
            ] = np.nan
    audio = prepare_audio(samples, fs)
    powers = band_powers(audio.clean)
    reasons = faults(samples, fs, len(powers))
    heard = ~np.logical_or.reduce(list(reasons.values()))
    probabilities = network.probabilities(log_band_features(powers, heard))
    other = no_heart_frames(probabilities[:, NO_HEART], heard) & heard
    marked = within(start_s + (np.arange(len(heard)) + 0.5) / FRAME_FS, channel.gaps)
    reasons["gap"] &= ~marked
    if other.any():
        reasons[name_interference(audio) if other.sum() > heard.sum() / 2 else "noise"] = other
    unreadable = [
        Span(start_s + span.start_s, start_s + span.end_s, reason)
        for reason, mask in reasons.items()
        for span in spans_of(mask, FRAME_FS)
    ]
    readable = heard & ~other
    power = power_above_s3(powers) * readable
    return Block(start_s, probabilities, readable, tuple(sorted(unreadable)), power)


def ecg_guidance(block: Block, trace: Trace) -> Guidance | None:
    """Where the ECG says that S1 should start in this block's 20 ms frames. Source: `guide`."""
    times = block.start_s + np.arange(len(block.probabilities)) / FRAME_FS
    near = slice(*np.searchsorted(trace.times_s, [times[0] - 1, times[-1] + 1]))
    blind = within(times, trace.unreadable + trace.removed) | (times > trace.duration_s)
    return guide(block.probabilities, block.readable, trace.times_s[near] - block.start_s, ~blind)


def sounds_in(block: Block, guidance: Guidance | None) -> Iterator[Span]:
    """The S1 and S2 of each cycle, in seconds from the recording's start. Source: `decode`."""
    probabilities = np.where(
        block.readable[:, None], (guidance or block).probabilities, 1 / len(STATES)
    )
    for run in spans_of(~long_runs(~block.readable, _BREAK_FRAMES), 1):
        frames = slice(int(run.start_s), int(run.end_s))
        path = decode(probabilities[frames], guidance.s1_bonus[frames] if guidance else None)
        edges = frames.start + path.edges
        times = block.start_s + _between_frames(edges, path.states, probabilities) / FRAME_FS
        audible = block.readable[(edges[:-1] + edges[1:]) // 2]
        for i in np.flatnonzero(np.isin(path.states, (S1, S2)) & audible):
            yield Span(
                round(float(times[i]), 4), round(float(times[i + 1]), 4), STATES[path.states[i]]
            )


def _between_frames(edges: Ints, states: Ints, probabilities: Floats) -> Floats:
    """Move each inner edge by up to a frame, as the frames beside it lean to either state."""
    beside = edges[1:-1, None] + np.array([-1, 0])
    earlier, later = (
        probabilities[beside, states[:-1, None]],
        probabilities[beside, states[1:, None]],
    )
    leaning = (earlier + 1e-3) / (earlier + later + 2e-3)
    return edges + np.pad(leaning.sum(axis=1) - 1, 1)
