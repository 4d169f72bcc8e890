"""One word for a whole recording, with its reason. The words are those of `challenge-2017`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cardiobench.beats.classify import BeatLabels
from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.masks import runs
from cardiobench.core.rhythms import CRITICAL_RHYTHMS, INCIDENTAL, RHYTHMS
from cardiobench.core.spans import Span, merged, total_s, within
from cardiobench.ecg.measures import intervals
from cardiobench.ecg.rr_screen import MAX_SINUS_CHANGE
from cardiobench.ecg.trace import Trace
from cardiobench.models.store import BUNDLED, ModelSet
from cardiobench.models.trees import Trees
from cardiobench.rhythm.asystole import ASYSTOLE, LOOSE_ELECTRODE
from cardiobench.rhythm.strip_features import strip_features

VERDICTS = NORMAL, AF, OTHER, NOISY = "normal", "AF", "other", "noisy"
# The model tells these apart. Whether there is AF is left to the episodes.
MODEL_CLASSES = NORMAL, OTHER, NOISY
# The model learnt from strips of up to a minute. Rules judge a longer recording.
LONGEST_STRIP_S = 90.0
_SHORTEST_AF_S = 30.0
_AF_SHARE = 0.4
_LEAST_CLEAR_SHARE = 0.5
_SLOW_BPM, _FAST_BPM = 50, 100
# Nearly everyone has some ectopic beats in a day. These shares of all beats are more than that.
_FREQUENT_ECTOPY_SHARE = 0.01
_FREQUENT_SHAPE_SHARE = 0.1
_WIDE_QRS_MS, _LONG_PR_MS = 120, 200
# Three beats are a run. In a strip, where noise may be the cause, only a long one with a plain
# change of width overrules the model: anything less lowered F1 on `challenge-2017`'s training set.
_SHORTEST_RUN = 3
_SHORTEST_OVERRULING_RUN = 10
_MIN_OVERRULING_WIDENING = 1.5
_PREMATURE = "premature beats"
# Each finding's name, with its description. The gravest comes first.
_Findings = dict[str, str]


@dataclass(frozen=True)
class Verdict:
    """`label` is one of `VERDICTS`, and `reason` says why in a sentence or two.

    `finding` is the gravest thing found, in a word or two.
    """

    label: str
    reason: str
    finding: str


def give_verdict(
    trace: Trace, labels: BeatLabels, episodes: Sequence[Span], models: ModelSet = BUNDLED
) -> Verdict:
    """Judge a recording by its findings, which are in seconds. A cardiac arrest outranks all else.

    Source: the four classes of Clifford et al. (2017), which are for hand-held strips of up to a
    minute. Beyond 90 s, our own rules take the place of the model.
    """
    rhythms = {episode.label for episode in episodes}
    notable = _episode_findings(episodes)
    findings = notable | _beat_findings(trace, labels)
    if rhythms & {"VF", ASYSTOLE} or (findings and len(trace.times_s) < 2):
        caveat = f" {LOOSE_ELECTRODE}" if ASYSTOLE in rhythms else ""
        return Verdict(OTHER, f"It shows {_listed(findings)}.{caveat}", next(iter(findings)))
    if trace.reason_unusable or len(trace.times_s) < 2:
        reason = trace.reason_unusable or "It has no two readable beats."
        return Verdict(NOISY, reason, "not usable")
    # Where samples are missing nothing was recorded, so a gap is neither noisy nor clear.
    gaps = tuple(span for span in trace.unreadable if span.label == "gap")
    faults = tuple(span for span in trace.unreadable if span.label != "gap")
    clear_s = trace.duration_s - total_s(merged([*trace.unreadable, *trace.poor]))
    clear_share = clear_s / (trace.duration_s - total_s(merged(gaps)))
    if trace.duration_s <= LONGEST_STRIP_S:
        trees = Trees.from_arrays(models["verdict"].arrays)
        recorded = replace(trace, unreadable=faults, removed=trace.removed + gaps)
        features = strip_features(recorded, labels, episodes)
        label = MODEL_CLASSES[trees.predict_proba(features[None]).argmax()]
    elif findings:
        label = OTHER
    else:
        label = NORMAL if clear_share >= _LEAST_CLEAR_SHARE else NOISY
    af_s = total_s(episode for episode in episodes if episode.label == AF)
    if label != NOISY and af_s and af_s >= min(_SHORTEST_AF_S, _AF_SHARE * clear_s):
        besides = {name: text for name, text in findings.items() if name not in (AF, _PREMATURE)}
        also = f" It also shows {_listed(besides)}." if besides else ""
        reason = f"For {_duration(af_s)} the beats are irregular, with no P wave that repeats."
        return Verdict(AF, reason + also, next(iter(notable)))
    if rhythms & CRITICAL_RHYTHMS or (
        label == NORMAL and (notable or _off_rate(trace) or _widens(trace, labels))
    ):
        label = OTHER
    if label == NORMAL:
        return Verdict(NORMAL, _normal_reason(trace, labels, clear_share), NORMAL)
    if label == NOISY:
        return Verdict(NOISY, _noisy_reason(clear_share), next(iter(notable), NOISY))
    if findings := findings or _wave_findings(trace, labels):
        return Verdict(OTHER, f"It shows {_listed(findings)}.", next(iter(findings)))
    reason = "No one finding stands out, but its timing and waves are unlike a normal ECG's."
    return Verdict(OTHER, reason, "atypical")


def _normal_reason(trace: Trace, labels: BeatLabels, clear_share: float) -> str:
    odd, beats = np.count_nonzero(labels.label != "N"), len(labels.label)
    apart = f"but {odd:,} of {beats:,} beats may be" if odd else "and no beat was found to be"
    judged = f" Noise hides {1 - clear_share:.0%} of it." if clear_share < 0.9 else ""
    return (
        f"The rhythm looks like sinus rhythm at {_rate_bpm(trace):.0f} bpm, {apart} abnormal."
        + judged
    )


def _noisy_reason(share: float) -> str:
    extent = f"Only {share:.0%} of it is clear." if share < 0.7 else "Noise distorts its waves."
    return f"{extent} That is too noisy to judge: check the electrodes, and record at rest."


def _episode_findings(episodes: Sequence[Span]) -> _Findings:
    """A slow or fast spell is no finding, as any day has both."""
    seconds = {
        rhythm: total_s(episode for episode in episodes if episode.label == rhythm)
        for rhythm, row in RHYTHMS.items()
        if row.urgency != INCIDENTAL
    }
    if seconds[ASYSTOLE]:
        del seconds["pause"]
    names = {"pause": "pauses"}
    return {name: f"{names.get(name, name)} for {_duration(s)}" for name, s in seconds.items() if s}


def _beat_findings(trace: Trace, labels: BeatLabels) -> _Findings:
    clear, rr_s = ~within(trace.times_s, trace.poor), trace.rr_s
    findings = {}

    def note_if_frequent(name: str, text: str, beats: Bools, share: float) -> None:
        if (count := int(beats.sum())) > share * len(beats):
            findings[name] = f"{count:,} {text} beat{'s' * (count > 1)}"

    for label in ("PVC", "PAC"):
        note_if_frequent(f"{label}s", label, labels.label == label, _FREQUENT_ECTOPY_SHARE)
    if not findings:  # The classifier can miss all of one person's ectopic beats.
        early = rr_s < (1 - MAX_SINUS_CHANGE) * np.minimum(np.roll(rr_s, 1), np.roll(rr_s, -1))
        note_if_frequent(_PREMATURE, "premature", early & clear, _FREQUENT_ECTOPY_SHARE)
    for label in ("LBBB", "RBBB"):
        note_if_frequent(label, label, labels.label == label, _FREQUENT_SHAPE_SHARE)
    run = _longest_wide_run(trace, labels, _WIDE_QRS_MS)
    if run >= _SHORTEST_RUN and not {"LBBB", "RBBB"} & set(findings):
        findings["wide QRS"] = f"a run of {run:,} wide beats"
    unclassified = (labels.label == "other") & clear
    note_if_frequent("unclassified beats", "unclassified", unclassified, _FREQUENT_SHAPE_SHARE)
    if _off_rate(trace):
        rate = _rate_bpm(trace)
        name, pace = ("tachycardia", "fast") if rate > _FAST_BPM else ("bradycardia", "slow")
        findings[name] = f"a {pace} rate of {rate:.0f} bpm"
    return findings


def _longest_wide_run(trace: Trace, labels: BeatLabels, least_ms: float) -> int:
    """The most beats in a row that are this wide, clear of noise, and not labelled N."""
    wide = (_widths_ms(trace) >= least_ms) & (labels.label != "N")
    return int(np.diff(runs(wide & ~within(trace.times_s, trace.poor))).max(initial=0))


def _widens(trace: Trace, labels: BeatLabels) -> bool:
    """Whether the QRS is far wider in a long run of beats than in as many normal ones."""
    normal_ms = _widths_ms(trace)[labels.label == "N"]
    normal_ms = normal_ms[np.isfinite(normal_ms)]
    if len(normal_ms) < _SHORTEST_OVERRULING_RUN:
        return False
    least_ms = max(_WIDE_QRS_MS, _MIN_OVERRULING_WIDENING * float(np.median(normal_ms)))
    return _longest_wide_run(trace, labels, least_ms) >= _SHORTEST_OVERRULING_RUN


def _widths_ms(trace: Trace) -> Floats:
    return 1000 * (trace.waves["qrs_offset"] - trace.waves["qrs_onset"])


def _wave_findings(trace: Trace, labels: BeatLabels) -> _Findings:
    """Lesser signs, which only explain a verdict that the model has given."""
    measured = intervals(trace, labels.aami == "N")
    findings = {}
    if (qrs_ms := measured["qrs_ms"]) and qrs_ms >= _WIDE_QRS_MS:
        findings["wide QRS"] = f"a wide QRS of {qrs_ms:.0f} ms"
    if (pr_ms := measured["pr_ms"]) is None:
        findings["unclear P"] = "no clear P waves"
    elif pr_ms > _LONG_PR_MS:
        findings["long PR"] = f"a long PR interval of {pr_ms:.0f} ms"
    if np.any(np.abs(np.diff(np.log(trace.rr_s))) > MAX_SINUS_CHANGE):
        findings["irregular"] = "sudden changes in the time between beats"
    return findings


def _rate_bpm(trace: Trace) -> float:
    known = trace.rr_s[np.isfinite(trace.rr_s)]
    return float(60 / np.median(known)) if len(known) else np.nan


def _off_rate(trace: Trace) -> bool:
    return _rate_bpm(trace) < _SLOW_BPM or _rate_bpm(trace) > _FAST_BPM


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def _listed(findings: _Findings) -> str:
    items = list(findings.values())
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
