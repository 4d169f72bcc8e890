"""What the ECG chain finds in one lead."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.spans import Span, within


@dataclass(frozen=True)
class Trace:
    """One lead, cleaned and marked. Times are in seconds from the first sample.

    `signal` is at `fs` Hz, in the input's units and sign, without mains or drift. `times_s` has
    the main peak of each QRS. `waves` maps each of `WAVES` to a time per beat, NaN if absent.
    `unreadable` is labelled with the reason: gap, lead-off, flat, clipping, noise or hum, or
    with what the channel seems to hold instead: pulse wave, breathing, trigger or too fast.
    `removed` holds the spans that `without` has emptied of beats. In the `poor` spans the beats
    are counted, but are too noisy for a diagnosis; `noise` has the probability of that for each
    second.
    """

    signal: Floats
    fs: float
    times_s: Floats
    waves: Mapping[str, Floats]
    unreadable: tuple[Span, ...] = ()
    mains_hz: float | None = None
    source_fs: float = FS
    reason_unusable: str | None = None
    warnings: tuple[str, ...] = ()
    removed: tuple[Span, ...] = ()
    poor: tuple[Span, ...] = ()
    noise: Floats = field(default_factory=lambda: np.zeros(1))

    @property
    def duration_s(self) -> float:
        return len(self.signal) / self.fs

    @cached_property
    def rr_s(self) -> Floats:
        """The interval before each beat; NaN for the first, and across a span without beats."""
        rr = np.diff(self.times_s, prepend=np.nan)
        starts = [span.start_s for span in (*self.unreadable, *self.removed)]
        after = np.searchsorted(self.times_s, starts)
        rr[after[after < len(rr)]] = np.nan
        return rr

    def without(self, spans: Iterable[Span]) -> Self:
        """The same trace with no beat in the spans, and no interval across them."""
        spans = tuple(spans)
        kept = ~within(self.times_s, spans)
        waves = {name: times[kept] for name, times in self.waves.items()}
        return replace(self, times_s=self.times_s[kept], waves=waves, removed=self.removed + spans)
