"""Finds the records that a cell of the sheet names, and their annotation files."""

# Unlike those of `os.path`, the methods of `Path` raise on an overlong or strange name.
# ruff: noqa: PTH111, PTH112, PTH113, PTH207

import glob
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from cardiobench.core.errors import InputError
from cardiobench.io.physionet.databases import DATABASES, facts_of
from cardiobench.io.physionet.label_files import Entry
from cardiobench.io.wfdb.annotation_codes import marks_beats

_PHYSIONET_NAME = re.compile(r"[A-Za-z][A-Za-z0-9-]*(/[A-Za-z0-9_][A-Za-z0-9_.+-]*)+")
_SUFFIX = re.compile(r"\.?(\w{1,20})")
# The notes that `analyse` gives the beats that a person has reviewed.
_REVIEWED = (b"confirmed", b"relabelled", b"added")
# What a PhysioNet database holds, by each record's path within it.
Listing = Callable[[str], Mapping[str, Entry]]


@dataclass(frozen=True)
class Location:
    """`local` is a WFDB record's path without `.hea`, another recording's file, or empty.

    `entry` is what the database's label files say of a record that was listed from them.
    """

    record: str
    local: str = ""
    is_wfdb: bool = True
    entry: Entry | None = field(default=None, compare=False)


def locate(cell: str, listing: Listing) -> list[Location]:
    """A record, a file, a folder, a pattern with `*` or `?`, or a database's name."""
    written = cell.replace("\\", "/").rstrip("/") or cell
    if found := _local(written):
        return [found]
    path = os.path.expanduser(written)
    if os.path.isdir(path):
        return _recordings([path])
    for pattern in (path, f"{path}.hea") if set("*?[") & set(written) else ():
        if matches := sorted(glob.glob(pattern, recursive=True)):
            return _recordings(matches)
    name = re.sub(r"\.(hea|dat|mat|atr)$", "", written)
    database, _, rest = name.partition("/")
    if not os.path.isdir(database):
        if _PHYSIONET_NAME.fullmatch(name):
            return [Location(f"{database.lower()}/{rest}")]
        if database.lower() in DATABASES or (rest and re.fullmatch(r"[a-z][a-z0-9-]*", database)):
            return _listed(database.lower(), rest or "*", listing)
    raise InputError(
        f"nothing matches {written}. Give the path of a recording or a folder from the working "
        "folder, a pattern such as data/*.hea, or a PhysioNet name such as mitdb/233 or mitdb."
    )


def annotation_file(location: Location, annotator: str, notices: list[str]) -> str:
    """The path of a local record's beat annotations. Empty if it has none and none is named.

    `annotator` is a suffix, a file, or a folder that `cardiobench analyse` wrote.
    """
    stem = Path(
        location.local if location.is_wfdb else re.sub(r"\.\w+(\.gz)?$", "", location.local)
    )
    if not annotator:
        return _default_annotations(stem, notices)
    given, suffix = Path(annotator.replace("\\", "/")), _SUFFIX.fullmatch(annotator)
    choices = [Path(f"{stem}.{suffix[1]}")] if suffix else []
    choices += [given, given / stem.name / f"{stem.name}.ann", given / f"{given.name}.ann"]
    file = next(filter(os.path.isfile, choices), None)
    if file is None:
        raise InputError(
            f"there is no file {choices[0].as_posix()}. As the `annotator`, give the suffix of an "
            "annotation file beside the record, or the folder that `cardiobench analyse` wrote."
        )
    if not marks_beats(file.read_bytes()):
        raise InputError(f"{file.as_posix()} marks no beats. Name another `annotator`.")
    if file.suffix == ".ann" and not _is_reviewed(file):
        notices.append(
            f"No beat in {file.as_posix()} is marked as reviewed. If `cardiobench analyse` wrote "
            "it, its beats are model-labelled, and scores on them are no test."
        )
    return file.as_posix()


def _default_annotations(stem: Path, notices: list[str]) -> str:
    reference, ours = Path(f"{stem}.atr"), Path(f"{stem}.ann")
    if ours.is_file() and not reference.is_file() and _is_reviewed(ours):
        return ours.as_posix()
    if ours.is_file():
        why = (
            f"{reference.name} comes first"
            if reference.is_file()
            else "no beat in it is marked as reviewed"
        )
        notices.append(
            f"{ours.as_posix()} is not used, as {why}. To learn from it, write ann in the column "
            "`annotator` of the records sheet."
        )
    return reference.as_posix() if reference.is_file() else ""


def _is_reviewed(file: Path) -> bool:
    return any(note in file.read_bytes() for note in _REVIEWED)


def _local(written: str) -> Location | None:
    def path_of(name: str) -> str:
        return os.path.normpath(os.path.expanduser(name) if name.startswith("~/") else name)

    stem = re.sub(r"\.(hea|dat|mat|atr|ann)$", "", written)
    for name, suffix in ((stem, ".hea"), (written, "")):
        if os.path.isfile(path_of(name) + suffix):
            return Location(Path(os.path.normpath(name)).as_posix(), path_of(name), bool(suffix))
    return None


def _recordings(paths: Sequence[str]) -> list[Location]:
    """What `analyse` would read of these files, and in these folders."""
    from cardiobench.io.readers.folder import recordings_among, recordings_in

    files = recordings_among([Path(path) for path in paths if not Path(path).is_dir()])
    for folder in filter(Path.is_dir, map(Path, paths)):
        with suppress(InputError):
            files += recordings_in(folder)
    if not (found := dict.fromkeys(filter(None, (_local(file.as_posix()) for file in files)))):
        fix = "Name a folder or files that do."
        if any(Path(path).is_dir() and any(Path(path).rglob("summary.json")) for path in paths):
            fix = "For results of `analyse`, name the recording here, and this as its `annotator`."
        raise InputError(f"{paths[0]} holds no recording. {fix}")
    return list(found)


def _listed(database: str, pattern: str, listing: Listing) -> list[Location]:
    has_labels = facts_of(database).read_labels is not None
    found = [
        Location(f"{database}/{name}", entry=entry if has_labels else None)
        for name, entry in listing(database).items()
        if fnmatchcase(name, pattern) or fnmatchcase(name.rpartition("/")[2], pattern)
    ]
    if not found:
        raise InputError(f"no record of {database} matches {pattern}. Correct the pattern.")
    return found
