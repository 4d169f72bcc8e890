"""The one way to labelled data, for recipes, scores and tasks. Listing reads no signal."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.io.physionet.databases import Part, facts_of, patient_of
from cardiobench.io.physionet.label_files import Entry
from cardiobench.io.wfdb.records import LabelledRecord

_FIX = "Delete the folder, so that it is downloaded again."


def labelled_records(
    database: str, part: Part, folder: PathLike, whole: bool = False
) -> list[LabelledRecord]:
    """The records to `learn` from or to `score` on, in name order, from a database's folder.

    `whole` takes all of a database of which only a subset is used by default. A person who has a
    record in the scoring part has none in the learning part.
    """
    facts = facts_of(database)
    stems = facts.records_in(folder, whole)
    entries, parts = _entries(database, Path(folder), stems), defaultdict(list)
    if unlisted := stems.keys() - entries.keys():
        raise InputError(f"The labels in {folder} lack the record {min(unlisted)}. {_FIX}")
    for name, entry in sorted(entries.items()):
        its_part = entry.part or facts.part_of(name)
        if its_part not in ("learn", "score") or not (whole or facts.subset(name)):
            continue
        if name not in stems:
            raise InputError(f"{folder} lacks the record {name}, which its labels list. {_FIX}")
        [record] = named_records([f"{database}/{name}"], [stems[name]])
        person = f"{database}/{entry.person}" if entry.person else record.person
        parts[its_part].append(replace(record, person=person, labels=frozenset(entry.labels)))
    if not parts:
        raise InputError(f"{folder} holds no records of {database}. {_FIX}")
    if cut_s := facts.cut_s:
        start_s, end_s = (0, cut_s) if part == "learn" else (cut_s, None)
        span = f"{start_s}-{end_s or 'end'}"
        return [
            replace(record, name=f"{record.name}@{span}", start_s=start_s, end_s=end_s)
            for record in parts["learn"]
        ]
    scored = {record.person for record in parts["score"]}
    return [record for record in parts[part] if part == "score" or record.person not in scored]


def named_records(names: Iterable[str], paths: Iterable[PathLike]) -> list[LabelledRecord]:
    """Records that are chosen by name, such as `mitdb/100`, as the cohorts in config are."""
    records = []
    for name, path in zip(names, paths, strict=True):
        facts = facts_of(name.partition("/")[0])
        record = LabelledRecord(name, Path(path), patient_of(name), annotator=facts.annotator)
        start_s, end_s = facts.excerpt_s
        records.append(replace(record, start_s=start_s, end_s=end_s, annotate=facts.annotate))
    return records


def _entries(database: str, folder: Path, names: Iterable[str]) -> dict[str, Entry]:
    """By record. A label file may name its records with or without their folders."""
    facts = facts_of(database)
    if facts.read_labels is None:
        return {name: Entry(name, set()) for name in names}
    files = [folder / name for name in facts.label_file] or [folder]
    try:
        entries = facts.read_labels(next(filter(Path.exists, files), files[0]))
        return {facts.short_name(entry.record): entry for entry in entries}
    except (OSError, ValueError, TypeError, KeyError, csv.Error) as error:
        cause = f"{error} is not understood" if isinstance(error, KeyError) else error
        raise InputError(f"Cannot read the labels in {folder}: {cause}. {_FIX}") from error
