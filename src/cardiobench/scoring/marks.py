"""One record's annotations, as a file gives them and as they are compared."""

from dataclasses import dataclass
from math import inf

import numpy as np

from cardiobench.core.arrays import Bools, Floats, Ints, Labels
from cardiobench.core.matching import BEAT_TOLERANCE_S
from cardiobench.core.spans import Span
from cardiobench.io.wfdb.annotations import BEAT_SYMBOLS

# A `~` with both these bits in its subtype starts a shutdown, and any other `~` ends it.
_SHUTDOWN_BITS = 0x30


@dataclass(frozen=True)
class Marks:
    """Annotations at `positions`, of which `per_second` make a second, with their WFDB symbols.

    If they are `in_samples`, the source may not state that rate. `origin` names it in messages.
    """

    origin: str
    positions: Floats
    symbols: Labels
    subtypes: Ints
    per_second: float | None = None
    in_samples: bool = True
    labelled: bool = True
    unit_guessed: bool = False


@dataclass(frozen=True)
class Beats:
    """Beats in order of time. Those between `[` and `]` are gone, as that is `flutter` or VF.

    `shutdown` is where the analysis was suspended, or the annotators could read nothing.
    """

    times_s: Floats
    symbols: Labels
    flutter: tuple[Span, ...]
    shutdown: tuple[Span, ...]
    labelled: bool

    @property
    def rr_s(self) -> Floats:
        """The interval before each beat, NaN if it reaches across flutter or a shutdown."""
        rr_s = np.append(np.diff(self.times_s, prepend=np.nan), np.nan)
        middles = [(s.start_s + s.end_s) / 2 for s in (*self.flutter, *self.shutdown)]
        rr_s[np.searchsorted(self.times_s, middles)] = np.nan
        return rr_s[:-1]


def on_samples(seconds: float, fs: float) -> float:
    """The time of the nearest sample, or of the later of two."""
    return float(_rounded(np.array(seconds * fs)) / fs)


def beats_of(marks: Marks, per_second: float, fs: float) -> Beats:
    """Times are moved to the nearest sample at the record's rate, `fs` Hz, as WFDB's tools do."""
    order = np.argsort(marks.positions, kind="stable")
    times_s = _rounded(marks.positions[order] * fs / per_second) / fs
    symbols, subtypes = marks.symbols[order], marks.subtypes[order]
    in_flutter = _switched_on(symbols == "[", symbols == "]")
    edges = np.append(times_s, inf)[np.flatnonzero(np.diff(in_flutter, prepend=0, append=0))]
    flutter = tuple(Span(*pair) for pair in edges.reshape(-1, 2).tolist())
    is_beat = np.isin(symbols, BEAT_SYMBOLS) & ~in_flutter
    is_noise = (symbols == "~") & ~in_flutter
    shuts_down = is_noise & (subtypes & _SHUTDOWN_BITS == _SHUTDOWN_BITS)
    kept = is_beat | is_noise
    shutdown = _shutdowns(times_s[kept], shuts_down[kept], is_beat[kept], fs)
    return Beats(times_s[is_beat], symbols[is_beat], flutter, shutdown, marks.labelled)


def _rounded(samples: np.ndarray) -> np.ndarray:
    return np.floor(np.round(samples, 6) + 0.5)


def _switched_on(on: Bools, off: Bools) -> Bools:
    """Whether the last switch, at or before each place, was one of `on`."""
    last = np.maximum.accumulate(np.where(on | off, np.arange(len(on)), -1))
    return np.append(on, False)[last]


def _shutdowns(times_s: Floats, shuts_down: Bools, is_beat: Bools, fs: float) -> tuple[Span, ...]:
    """A shutdown lasts until the `~` that ends it.

    One that a beat follows is marked as in the AHA database, by a single mark in its middle. It
    lasts from 150 ms after the annotation before it until 150 ms before that beat.
    """
    margin_s, spans = on_samples(BEAT_TOLERANCE_S, fs), []
    for first, end in np.flatnonzero(np.diff(shuts_down, prepend=0, append=0)).reshape(-1, 2):
        if end == len(times_s):
            spans.append(Span(times_s[first], inf))
        elif is_beat[end]:
            spans.append(
                Span(times_s[first - 1] + margin_s if first else 0, times_s[end] - margin_s)
            )
        else:
            spans.append(Span(times_s[first], times_s[end]))
    return tuple(span for span in spans if span.duration_s >= 0)
