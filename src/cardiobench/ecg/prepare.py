"""Brings any lead to one rate, with gaps bridged and mains and drift removed."""

from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Bools, Floats, Ints
from cardiobench.core.compiling import compiled
from cardiobench.core.conventions import FS
from cardiobench.core.errors import InputError
from cardiobench.core.filters import high_pass, resample
from cardiobench.core.masks import mask_of, runs
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span
from cardiobench.ecg.faults import find_faults, mend_glitches
from cardiobench.ecg.mains import BLOCK, find_hum, remove_hum

_DRIFT_HZ = 0.5
LOWEST_FS = 20
_BENT_SAMPLES = 4
# No beat can hide in fewer missing samples than this, so a straight line may stand in for them.
_SHORTEST_GAP_S = 0.03
# Larger values are placeholders, not voltages, and their squares would overflow float32.
LARGEST = 1e17


@dataclass(frozen=True)
class Cleaned:
    """`signal` is at `FS` Hz. `hum_power` is what was taken from each `BLOCK` of it.

    `faults` are the gaps and the faults of the equipment. `mended` counts lone bad samples.
    """

    signal: Floats
    mains_hz: float | None
    hum_power: Floats
    faults: tuple[Span, ...]
    mended: int


def prepare(channel: Channel) -> Floats:
    """The lead at 250 Hz in its own unit and sign, without mains, drift or NaN. Source: `clean`."""
    return clean(channel).signal


def clean(channel: Channel) -> Cleaned:
    """The lead at 250 Hz as float32, in its own unit, with its faults as spans in seconds.

    Source: our own steps. The 0.5 Hz high-pass suits rhythm, and not measuring the ST level.
    """
    if not LOWEST_FS <= channel.fs < np.inf:
        raise InputError(
            f"A rate of {channel.fs:g} Hz cannot hold an ECG, which needs about 50 Hz or more. "
            "Check the sampling rate (--fs)."
        )
    samples, gaps, mended = _without_gaps(channel)
    mended += mend_glitches(samples, channel.fs)
    faults = find_faults(samples, channel.fs, gaps)
    # The step into a dead stretch would ring through the filters. Clipping may hide VF, and stays.
    dead = [span for span in faults if span.label != "clipping"]
    if dead:
        _bridge(samples, mask_of((*dead, *gaps), channel.fs, len(samples)))
    signal = resample(samples, channel.fs, FS)
    del samples
    high_pass(signal, FS, _DRIFT_HZ)
    hum = find_hum(signal, channel.fs)
    power = remove_hum(signal, hum, ~mask_of((*dead, *gaps), FS / BLOCK, len(signal) // BLOCK))
    if hum.lines_hz:
        # Resampling bends the hum at each end, so there the fit leaves a spike.
        edge = round(_BENT_SAMPLES * max(1.0, FS / channel.fs))
        signal[:edge], signal[-edge:] = signal[edge], signal[-edge]
    return Cleaned(signal, hum.mains_hz, power, (*gaps, *faults), mended)


def _without_gaps(channel: Channel) -> tuple[Floats, tuple[Span, ...], int]:
    """A bridged float32 copy near zero, its gaps, and how many more samples were missing."""
    source = np.asarray(channel.samples)
    void = mask_of(channel.gaps, channel.fs, len(source))
    gaps, mended = channel.gaps, 0
    if len(source) and not -LARGEST < source.min() <= source.max() < LARGEST:
        missing = runs(~((source > -LARGEST) & (source < LARGEST) | void))
        lengths = missing[:, 1] - missing[:, 0]
        short = lengths < max(2, round(_SHORTEST_GAP_S * channel.fs))
        gaps += tuple(Span(a, b, "gap") for a, b in (missing[~short] / channel.fs).tolist())
        mended = int(lengths[short].sum())
        for start, end in missing:
            void[start:end] = True
    if void.all():
        return np.zeros(len(source), np.float32), gaps, mended
    # The offset goes first, or float32 would round away a small signal on a large one.
    some = slice(None, None, len(source) // 1000 + 1)
    offset = np.median(np.append(source[some][~void[some]], source[void.argmin()]))
    samples = np.empty(len(source), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        np.subtract(source, float(offset), out=samples, casting="unsafe")
    if gaps or mended:
        _bridge(samples, void)
    return samples, gaps, mended


def _bridge(samples: Floats, void: Bools) -> None:
    """Draw a straight line across each void run, in place."""
    if void.all():
        samples[:] = 0
        return
    _draw_lines(samples, runs(void))


@compiled()
def _draw_lines(samples: Floats, edges: Ints) -> None:
    for start, end in edges:
        before = samples[start - 1] if start else samples[end]
        after = samples[end] if end < len(samples) else before
        for i in range(start, end):
            samples[i] = before + (after - before) * (i + 1 - start) / (end + 1 - start)
