"""The data that the report's script draws from. Packed times are in ms."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cardiobench.analysis.findings import LABELS, EcgFindings, Findings
from cardiobench.analysis.page.packing import PAGE_S, pack, pages_by_interest, size_of
from cardiobench.analysis.page.strips import NO_WAVE_MS, ecg_strip, pcg_strip
from cardiobench.analysis.review.corrections import header_for
from cardiobench.analysis.review.replay import REJECTED
from cardiobench.analysis.wording import printable
from cardiobench.core.arrays import Ints, Labels
from cardiobench.core.conventions import WAVES
from cardiobench.core.rhythms import by_urgency
from cardiobench.core.spans import Span

# With the page around it, this stays under 15 MB, which mail servers still pass.
BUDGET = 13_500_000
_ECG_SHARE_BESIDE_PCG = 0.7
# Enough for a whole day of the main lead, which the review tools compare beats in.
_MAIN_LEAD_SHARE = 0.65


def payload(findings: Findings) -> dict[str, Any]:
    ecg, sounds, duration_s = findings.ecg, findings.heart_sounds, findings.recording.duration_s
    episodes = ecg.episodes if ecg else ()
    data: dict[str, Any] = {
        "duration": duration_s,
        "pageLength": PAGE_S,
        "labels": LABELS,
        "waves": WAVES,
        "noWave": NO_WAVE_MS,
        "beats": _beats(findings, ecg) if ecg else None,
        "modelBeats": _times_and_labels(findings.review.model) if findings.review else None,
        "corrections": _corrections(findings) if ecg else None,
        "otherLeads": [],
        "episodes": _spans(episodes),
        "unreadable": {
            "ecg": _spans(ecg.trace.unreadable if ecg else ()),
            "pcg": _spans(sounds.unreadable if sounds else ()),
        },
    }
    order = pages_by_interest(duration_s, episodes)
    if ecg:
        budget = (BUDGET - size_of(data)) * (_ECG_SHARE_BESIDE_PCG if sounds else 1)
        data["ecg"], *data["otherLeads"] = _leads(findings, order, int(budget))
    if sounds:
        data["pcg"] = pcg_strip(sounds, findings.channel("pcg")[1], order, BUDGET - size_of(data))
    return data


def _leads(findings: Findings, order: list[int], budget: int) -> list[dict[str, Any]]:
    traces, strips = findings.lead_traces(), list[dict[str, Any]]()
    for name, trace in traces.items():
        is_main = not strips
        share = _MAIN_LEAD_SHARE if is_main and findings.leads else 1 / (len(traces) - len(strips))
        # The page shades a reviewer's stretches from the edits, so that they can be undone.
        unreadable = [span for span in trace.unreadable if span.label != REJECTED]
        strip: dict[str, Any] = {"name": printable(name), "unreadable": _spans(unreadable)}
        strip["poor"] = _spans(trace.poor)
        channel, ecg = findings.recording.channels[name], findings.ecg if is_main else None
        strip |= ecg_strip(trace, channel, ecg, order, int(share * budget) - size_of(strip))
        budget -= size_of(strip)
        strips.append(strip)
    return strips


def _beats(findings: Findings, ecg: EcgFindings) -> dict[str, str]:
    names = findings.beat_leads() if findings.leads else np.empty(0, str)
    return _times_and_labels(ecg) | {
        "linked": pack(np.isfinite(ecg.trace.rr_s)),
        "sinus": pack(ecg.sinus),
        "leads": pack(_codes(names, list(findings.lead_traces()))),
    }


def _times_and_labels(ecg: EcgFindings) -> dict[str, str]:
    return {
        "times": pack(1000 * ecg.trace.times_s),
        "labels": pack(_codes(ecg.labels.label, LABELS)),
    }


def _codes(values: Labels, names: Sequence[str]) -> Ints:
    return np.sum([code * (values == name) for code, name in enumerate(names)], axis=0)


def _corrections(findings: Findings) -> dict[str, Any]:
    """The file that the page saves, with the edits that have been applied so far."""
    edits = findings.review.edits if findings.review else ()
    return header_for(findings.recording, findings.name) | {"edits": edits}


def _spans(spans: Sequence[Span]) -> list[dict[str, str]]:
    """One entry for each label, gravest first."""
    edges: dict[str, list[float]] = {}
    for span in sorted(spans):
        edges.setdefault(span.label, []).extend((1000 * span.start_s, 1000 * span.end_s))
    return [{"label": name, "edges": pack(edges[name])} for name in sorted(edges, key=by_urgency)]
