"""Lists a PhysioNet database for a row of the sheet, which must be done before any job is known."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cardiobench.core.files import read_json, write_json
from cardiobench.io.physionet.databases import facts_of
from cardiobench.io.physionet.download import Database
from cardiobench.io.physionet.label_files import Entry


def list_database(config: Mapping[str, Any], folder: Path, name: str) -> dict[str, Entry]:
    """The source is asked once. Later runs read the answer from `folder`, and need no network."""
    database, whole = Database.configured(name, config), config["whole_databases"]
    file = folder / f"{name}-{database.version}{'-whole' * whole}.json"
    if not file.is_file():
        entries = _entries(database, whole).items()
        write_json(file, {record: [sorted(e.labels), e.person] for record, e in entries})
    saved = read_json(file).items()
    return {record: Entry(record, set(labels), person) for record, (labels, person) in saved}


def _entries(database: Database, whole: bool) -> dict[str, Entry]:
    facts = facts_of(database.name)
    headers = sorted(file for file in database.manifest if file.endswith(".hea"))
    records = [header.removesuffix(".hea") for header in headers]
    if facts.read_labels is None:
        return {name: Entry(name, set()) for name in records if re.fullmatch(facts.layout, name)}
    records = [name for name in records if facts.uses(f"{name}.hea", whole)]
    labels = {facts.short_name(e.record): e for e in facts.read_labels(database.labels(records))}
    return {name: labels[short] for name in records if (short := facts.short_name(name)) in labels}
