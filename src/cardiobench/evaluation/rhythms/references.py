"""What each rhythm is scored against."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.rhythms import RHYTHMS, VF_LABELS
from cardiobench.core.spans import Span
from cardiobench.io.wfdb.annotations import Annotations, labelled
from cardiobench.rhythm.pauses import long_intervals
from cardiobench.rhythm.rate import find_slow_and_fast

BY_LABELS, BY_BEATS = "rhythm labels", "annotated beats"


@dataclass(frozen=True)
class Target:
    """A rhythm is present under `labels`, or else where `rule` finds it in the annotated beats.

    Time under `left_out` labels, or marked as noise, counts neither for nor against.
    """

    rhythm: str
    labels: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    rule: Callable[[Floats, Floats], list[Span]] | None = None

    @property
    def reference(self) -> str:
        return BY_BEATS if self.rule else BY_LABELS

    def present(self, annotations: Annotations) -> list[Span]:
        if self.rule is None:
            return labelled(annotations, *self.labels)
        rr_s = np.diff(annotations.times_s, prepend=np.nan)
        breaks = [span.start_s for span in (*annotations.flutter, *annotations.unreadable)]
        after = np.searchsorted(annotations.times_s, breaks)
        rr_s[after[after < len(rr_s)]] = np.nan
        return [span for span in self.rule(annotations.times_s, rr_s) if span.label == self.rhythm]

    def ignored(self, annotations: Annotations) -> list[Span]:
        return labelled(annotations, "(NOISE", *self.left_out)


# Any other rhythm is scored against its WFDB labels alone.
_SPECIAL = (
    Target("VF", VF_LABELS, left_out=("(VT",)),
    Target("VT", RHYTHMS["VT"].wfdb_labels, left_out=VF_LABELS),
    Target("pause", rule=long_intervals),
    Target("bradycardia", rule=find_slow_and_fast),
    Target("bradycardia", ("(SBR",)),
    Target("tachycardia", left_out=("(VT", "(SVTA", *VF_LABELS), rule=find_slow_and_fast),
)
TARGETS = [
    target
    for name, rhythm in RHYTHMS.items()
    for target in [t for t in _SPECIAL if t.rhythm == name] or [Target(name, rhythm.wfdb_labels)]
]
