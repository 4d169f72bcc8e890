"""Deals a study's records into batches, as a job for each would spend its time on imports."""

import zlib
from collections.abc import Sequence

from cardiobench.project.records import Member

_RECORDS_IN_A_BATCH = 12
_MOST_BATCHES = 16


def deal_batches(members: Sequence[Member], published: set[str]) -> dict[str, list[Member]]:
    """Each batch by name. A record's batch follows from its name, so a new row reruns one batch.

    The `published` records of the papers stand apart from those that a user added. So do the
    unlabelled ones, on which no training depends.
    """
    groups: dict[str, list[Member]] = {}
    for member in members:
        origin = "published" if member.record in published else "added"
        groups.setdefault(origin if member.labelled else "unlabelled", []).append(member)
    batches: dict[str, list[Member]] = {}
    for name, group in groups.items():
        # A power of two, so that the count seldom changes as the group grows.
        count = min(1 << ((len(group) - 1) // _RECORDS_IN_A_BATCH).bit_length(), _MOST_BATCHES)
        for member in group:
            number = zlib.crc32(member.key.encode()) % count
            batches.setdefault(f"{name}-{number}", []).append(member)
    return dict(sorted(batches.items()))
