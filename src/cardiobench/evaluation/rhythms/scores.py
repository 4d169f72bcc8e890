"""Counts the seconds and episodes on which one record's findings and annotations agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cardiobench.core.spans import Span, intersect, subtract, total_s
from cardiobench.evaluation.rhythms.references import TARGETS, Target
from cardiobench.io.physionet.databases import marks_only_vf, patient_of
from cardiobench.io.wfdb.annotations import Annotations, labelled

LONG_S = 4.0


@dataclass(frozen=True)
class Outcome:
    """The episodes found in a record by models that never saw its person."""

    record: str
    duration_s: float
    reference: Annotations
    episodes: Sequence[Span]

    def found(self, rhythm: str) -> list[Span]:
        return [episode for episode in self.episodes if episode.label == rhythm]


def tally(outcome: Outcome) -> Iterator[dict[str, Any]]:
    """A row for each target that the record's annotations can score."""
    database = outcome.record.partition("/")[0]
    for target in TARGETS:
        if marks_only_vf(database) and target.rhythm != "VF":
            continue
        if target.rule is None or len(outcome.reference.times_s):
            yield {
                "record": outcome.record,
                "database": database,
                "person": patient_of(outcome.record),
                "rhythm": target.rhythm,
                "reference": target.reference,
            } | _counts(outcome, target)


def _counts(outcome: Outcome, target: Target) -> dict[str, float]:
    reference, found = outcome.reference, outcome.found(target.rhythm)
    ignored = target.ignored(reference)
    episodes = [span for span in target.present(reference) if subtract([span], ignored)]
    present = subtract(episodes, ignored)
    long = subtract([span for span in episodes if span.duration_s >= LONG_S], ignored)
    scored = subtract([Span(0, outcome.duration_s)], ignored)
    absent = subtract(scored, present)
    watched = subtract(scored, reference.unreadable)
    vt = labelled(reference, "(VT") if target.rhythm == "VF" else []
    alarms = [span for span in found if intersect([span], watched)]
    return {
        "episodes": len(episodes),
        "episodes_found": sum(bool(intersect([span], found)) for span in episodes),
        "present_s": total_s(present),
        "found_s": total_s(intersect(present, found)),
        "long_s": total_s(long),
        "long_found_s": total_s(intersect(long, found)),
        "absent_s": total_s(absent),
        "false_s": total_s(intersect(absent, found)),
        # The two confusions that say more about the labels than about the chain.
        "false_in_flutter_s": total_s(intersect(labelled(reference, "(AFL"), found))
        * (target.rhythm == "AF"),
        "called_vf_s": total_s(intersect(present, outcome.found("VF"))),
        # What the VF scores leave out, so that they can also be given with it as a negative.
        "vt_s": total_s(vt),
        "false_in_vt_s": total_s(intersect(vt, found)),
        "watched_s": total_s(watched),
        "false_alarms": sum(not intersect([span], episodes) for span in alarms),
    }
