"""What the chain found in a recording, before it is summarised or written."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cardiobench.beats.classify import BeatLabels
from cardiobench.core.arrays import Bools, Ints, Labels
from cardiobench.core.recording import Channel, Recording
from cardiobench.core.rhythms import GRAVE_RHYTHMS
from cardiobench.core.spans import Span, within
from cardiobench.ecg.hrv import NnIntervals, hrv, reliability
from cardiobench.ecg.measures import Figures
from cardiobench.ecg.trace import Trace
from cardiobench.models.store import BUNDLED, ModelSet
from cardiobench.pcg.sounds import HeartSounds
from cardiobench.rhythm.verdict import Verdict, give_verdict

LABELS = ("N", "LBBB", "RBBB", "PVC", "PAC", "other")
AAMI_CLASSES = ("N", "S", "V", "F", "Q")
# Who labelled a beat: the model, or a reviewer in one of three ways.
SOURCES = ("model", "confirmed", "relabelled", "added")
# A share of the interval before. It was chosen on the training records of `svdb`.
_HARDLY_EARLY = 0.9


@dataclass(frozen=True)
class EcgFindings:
    """`waveform_episodes` were read from the waveform, where the other `episodes` need beats.

    `models` found all this, and also serve whatever is derived from it later.
    """

    trace: Trace
    labels: BeatLabels
    episodes: tuple[Span, ...]
    waveform_episodes: tuple[Span, ...] = ()
    models: ModelSet = BUNDLED

    @cached_property
    def verdict(self) -> Verdict:
        """One word for the whole recording, with its reason."""
        return give_verdict(self.trace, self.labels, self.episodes, self.models)

    @property
    def conducted(self) -> Bools:
        """Beats that came on time from the atria, with or without a bundle branch block."""
        return self.labels.aami == "N"

    @property
    def sinus(self) -> Bools:
        """The beats that heart-rate variability is defined on."""
        arrhythmias = [episode for episode in self.episodes if episode.label in GRAVE_RHYTHMS]
        return self.conducted & ~within(self.trace.times_s, arrhythmias)

    @cached_property
    def nn_intervals(self) -> NnIntervals:
        """An episode may be false, and so may an S label on a beat that is hardly early."""
        rr_s, labels = self.trace.rr_s, self.labels
        borderline = (labels.aami == "S") & (rr_s > _HARDLY_EARLY * np.roll(rr_s, 1))
        unreviewed = labels.confidence < 1
        return NnIntervals.of(self.trace, self.sinus, self.conducted | (borderline & unreviewed))

    @property
    def hrv(self) -> Figures:
        return hrv(self.nn_intervals) | reliability(self.nn_intervals)

    @property
    def heart_rate_bpm(self) -> float | None:
        rr = self.trace.rr_s[np.isfinite(self.trace.rr_s)]
        return float(np.median(60 / rr)) if len(rr) else None


@dataclass(frozen=True)
class Leads:
    """Each lead's own trace, the main lead first, and the lead that each merged beat is from."""

    traces: Mapping[str, Trace]
    of_beats: Labels


@dataclass(frozen=True)
class Review:
    """What a reviewer's `edits` did to the `model`'s findings.

    For each beat that is left, `model_beats` has its index among the model's, or -1 if it was
    added, and `sources` has one of `SOURCES`. The `rejected` stretches were marked unreadable.
    """

    model: EcgFindings
    edits: tuple[dict[str, Any], ...]
    model_beats: Ints
    sources: Labels
    deleted: int
    rejected: tuple[Span, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """`ecg` and `heart_sounds` are None for a recording without that signal.

    `leads` is None unless several were merged, and `review` unless corrections were applied.
    `window_s` is the length of the windows that were asked for.
    """

    name: str
    recording: Recording
    ecg: EcgFindings | None
    heart_sounds: HeartSounds | None
    leads: Leads | None = None
    review: Review | None = None
    window_s: float | None = None

    def channel(self, kind: str) -> tuple[str, Channel]:
        """The name and samples of the channel that was taken as `ecg` or `pcg`."""
        return next(item for item in self.recording.channels.items() if item[1].kind == kind)

    def lead_traces(self) -> Mapping[str, Trace]:
        """The ECG leads that were analysed, by name."""
        if self.leads:
            return self.leads.traces
        return {self.channel("ecg")[0]: self.ecg.trace} if self.ecg else {}

    def beat_sources(self) -> Labels:
        """One of `SOURCES` for each beat."""
        count = len(self.ecg.trace.times_s) if self.ecg else 0
        return self.review.sources if self.review else np.full(count, "model")

    def beat_leads(self) -> Labels:
        """With several leads, the one that each beat was measured in. An added beat has none."""
        assert self.leads is not None
        names = self.leads.of_beats
        return np.append(names, "")[self.review.model_beats] if self.review else names
