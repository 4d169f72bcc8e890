"""Which records get a page in the report, and what the sheet says of each."""

from collections.abc import Collection, Sequence
from typing import Any

from cardiobench.project.records import Member

# More would make the report slow to open.
MAX_PAGES = 200


def shown_records(members: Sequence[Member], published: Collection[str]) -> list[dict[str, Any]]:
    """One entry for each record and lead. Records that users added come before the papers'."""
    by_key: dict[str, list[Member]] = {}
    for member in sorted(members, key=lambda m: (m.record in published, m.record)):
        by_key.setdefault(member.key, []).append(member)
    return [
        {
            "key": key,
            "name": joined[0].record,
            "patient": joined[0].patient,
            "studies": [member.study for member in joined],
            "roles": [_role(member) for member in joined],
        }
        for key, joined in list(by_key.items())[:MAX_PAGES]
    ]


def _role(member: Member) -> str:
    classes = " and ".join(member.classes) or ("annotated" if member.labelled else "unlabelled")
    return f"{member.study} ({classes})"
