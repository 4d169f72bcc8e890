"""Ways in which a real recording is worse than a database's, applied to the database's."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import signal

from cardiobench.core.arrays import Floats
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span
from cardiobench.io.wfdb.annotations import Annotations

AS_RECORDED, NOISY = "as recorded", "white noise as loud as the sounds"
_CLIP_S = 5
_FASTER = 1.5
_Random = np.random.Generator
_Marked = tuple[Channel, Annotations]


def _band(samples: Floats, fs: float, low_hz: float, high_hz: float, order: int) -> Floats:
    sections = signal.butter(order, [low_hz, high_hz], "bandpass", fs=fs, output="sos")
    return signal.sosfilt(sections, samples)


def _loudness(pcg: Channel) -> float:
    return float(_band(pcg.samples, pcg.fs, 25, 400, 4).std())


def _rig(pcg: Channel, marks: Annotations, random: _Random) -> _Marked:
    """The rig's filter and converter at a low gain: the sounds' RMS is 8 counts of 1024."""
    counts = 8 * _band(pcg.samples, pcg.fs, 20, 995, 1) / _loudness(pcg)
    counts = np.round(512 + counts + random.normal(0, 0.7, len(counts))).clip(0, 1023)
    return replace(pcg, samples=counts), marks


def _hum(pcg: Channel, marks: Annotations, random: _Random) -> _Marked:
    hz = random.choice([50, 60]) + random.normal(0, 0.05)
    angle = 2 * np.pi * hz * np.arange(len(pcg.samples)) / pcg.fs
    return _mixed(pcg, np.sum([np.sin(k * angle) / k for k in range(1, 6)], axis=0), -10), marks


def _noise(pcg: Channel, marks: Annotations, random: _Random) -> _Marked:
    return _mixed(pcg, random.normal(size=len(pcg.samples)), 0), marks


def _mixed(pcg: Channel, other: Floats, snr_db: float) -> Channel:
    other = other / other.std() * _loudness(pcg) * 10 ** (-snr_db / 20)
    return replace(pcg, samples=pcg.samples + other)


def _short(pcg: Channel, marks: Annotations, _: _Random) -> _Marked:
    sounds = tuple(s for s in marks.sounds if (s.start_s + s.end_s) / 2 < _CLIP_S)
    clip = replace(pcg, samples=pcg.samples[: round(_CLIP_S * pcg.fs)])
    return clip, replace(marks, sounds=sounds)


def _faster(pcg: Channel, marks: Annotations, _: _Random) -> _Marked:
    def sooner(spans: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple(Span(s.start_s / _FASTER, s.end_s / _FASTER, s.label) for s in spans)

    moved = Annotations(unreadable=sooner(marks.unreadable), sounds=sooner(marks.sounds))
    return replace(pcg, fs=pcg.fs * _FASTER), moved


CONDITIONS: dict[str, Callable[[Channel, Annotations, _Random], _Marked]] = {
    AS_RECORDED: lambda pcg, marks, _: (pcg, marks),
    "10 bits at a low gain": _rig,
    "hum 10 dB over the sounds": _hum,
    NOISY: _noise,
    f"first {_CLIP_S} s only": _short,
    f"played {_FASTER} times as fast": _faster,
}
