"""One word for a whole recording, with its reason. The words are those of `challenge-2017`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cardiobench.beats.classify import BeatLabels
from cardiobench.core.rhythms import CRITICAL_RHYTHMS, INCIDENTAL, RHYTHMS
from cardiobench.core.spans import Span, merged, total_s
from cardiobench.ecg.measures import intervals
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
_FREQUENT = {"PVC": 0.01, "PAC": 0.01, "LBBB": 0.1, "RBBB": 0.1}
_PACED_SHARE = 0.2
_WIDE_QRS_MS, _LONG_PR_MS = 120, 200


@dataclass(frozen=True)
class Verdict:
    """`label` is one of `VERDICTS`, and `reason` says why in a sentence or two."""

    label: str
    reason: str


def give_verdict(
    trace: Trace, labels: BeatLabels, episodes: Sequence[Span], models: ModelSet = BUNDLED
) -> Verdict:
    """Judge a recording by its findings, which are in seconds. A cardiac arrest outranks all else.

    Source: the four classes of Clifford et al. (2017), which are for hand-held strips of up to a
    minute. Beyond 90 s, our own rules take the place of the model.
    """
    rhythms = {episode.label for episode in episodes}
    notable = _episode_findings(episodes)
    findings = notable + _beat_findings(trace, labels)
    if rhythms & {"VF", ASYSTOLE} or (findings and len(trace.times_s) < 2):
        caveat = f" {LOOSE_ELECTRODE}" if ASYSTOLE in rhythms else ""
        return Verdict(OTHER, f"It shows {_listed(findings)}.{caveat}")
    if trace.reason_unusable or len(trace.times_s) < 2:
        return Verdict(NOISY, trace.reason_unusable or "It has no two readable beats.")
    clear_s = trace.duration_s - total_s(merged([*trace.unreadable, *trace.poor]))
    if trace.duration_s <= LONGEST_STRIP_S:
        trees = Trees.from_arrays(models["verdict"].arrays)
        features = strip_features(trace, labels, episodes)
        label = MODEL_CLASSES[trees.predict_proba(features[None]).argmax()]
    elif findings:
        label = OTHER
    else:
        label = NORMAL if clear_s >= _LEAST_CLEAR_SHARE * trace.duration_s else NOISY
    af_s = total_s(episode for episode in episodes if episode.label == AF)
    if label != NOISY and af_s and af_s >= min(_SHORTEST_AF_S, _AF_SHARE * clear_s):
        besides = [finding for finding in findings if not finding.startswith("AF ")]
        also = f" It also shows {_listed(besides)}." if besides else ""
        reason = f"For {_duration(af_s)} the beats are irregular, with no P wave that repeats."
        return Verdict(AF, reason + also)
    if rhythms & CRITICAL_RHYTHMS or (label == NORMAL and (notable or _off_rate(trace))):
        label = OTHER
    return Verdict(label, _reason(label, findings, trace, labels, clear_s))


def _reason(
    label: str, findings: list[str], trace: Trace, labels: BeatLabels, clear_s: float
) -> str:
    share = clear_s / trace.duration_s
    if label == NOISY:
        extent = f"Only {share:.0%} of it is clear." if share < 0.7 else "Noise distorts its waves."
        return f"{extent} That is too noisy to judge: check the electrodes, and record at rest."
    if label == OTHER:
        findings = findings or _wave_findings(trace, labels)
        if findings:
            return f"It shows {_listed(findings)}."
        return "No one finding stands out, but its timing and waves are unlike a normal ECG's."
    odd = np.count_nonzero(np.isin(labels.label, list(_FREQUENT)))
    apart = f"only {odd} of {len(labels.label):,} beats may be abnormal" if odd else ""
    judged = f" Noise hides {1 - share:.0%} of it." if share < 0.9 else ""
    return (
        f"The rhythm looks like sinus rhythm at {_rate_bpm(trace):.0f} a minute, and "
        f"{apart or 'no beat was found to be abnormal'}.{judged}"
    )


def _episode_findings(episodes: Sequence[Span]) -> list[str]:
    """The most urgent first. A slow or fast spell is no finding, as any day has both."""
    seconds = {
        rhythm: total_s(episode for episode in episodes if episode.label == rhythm)
        for rhythm, row in RHYTHMS.items()
        if row.urgency != INCIDENTAL
    }
    if seconds[ASYSTOLE]:
        del seconds["pause"]
    names = {"pause": "pauses"}
    return [f"{names.get(name, name)} for {_duration(s)}" for name, s in seconds.items() if s]


def _beat_findings(trace: Trace, labels: BeatLabels) -> list[str]:
    counts, beats = Counter(labels.label.tolist()), len(labels.label)
    findings = [
        f"{counts[label]:,} {label} beat{'s' * (counts[label] > 1)}"
        for label, share in _FREQUENT.items()
        if counts[label] > share * beats
    ]
    if np.count_nonzero(labels.aami == "Q") > _PACED_SHARE * beats:
        findings.append("beats that seem paced, or distorted")
    if _off_rate(trace):
        rate = _rate_bpm(trace)
        findings.append(f"a {'fast' if rate > _FAST_BPM else 'slow'} rate of {rate:.0f} a minute")
    return findings


def _wave_findings(trace: Trace, labels: BeatLabels) -> list[str]:
    """Lesser signs, which only explain a verdict that the model has given."""
    measured = intervals(trace, labels.aami == "N")
    findings = []
    if (qrs_ms := measured["qrs_ms"]) and qrs_ms >= _WIDE_QRS_MS:
        findings.append(f"a wide QRS of {qrs_ms:.0f} ms")
    if (pr_ms := measured["pr_ms"]) is None:
        findings.append("no clear P waves")
    elif pr_ms > _LONG_PR_MS:
        findings.append(f"a long PR interval of {pr_ms:.0f} ms")
    if np.any(np.abs(np.diff(np.log(trace.rr_s))) > 0.2):
        findings.append("sudden changes in the time between beats")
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


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
