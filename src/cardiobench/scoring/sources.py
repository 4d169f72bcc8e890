"""Reads the beats under test from files, folders or memory, and finds each one's reference."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.errors import InputError
from cardiobench.core.files import read_json
from cardiobench.io.delimited import Column
from cardiobench.io.encoding import decode_text
from cardiobench.io.wfdb.annotation_codes import SYMBOLS, annotations_in, stated_fs
from cardiobench.io.wfdb.header import Header, read_any_header
from cardiobench.scoring.columns import marks_by_record
from cardiobench.scoring.marks import Marks
from cardiobench.scoring.tables import read_columns

_TABLES = (".csv", ".tsv", ".txt")
# What lies beside annotations in a database, or among the results of `analyse`.
_NO_BEATS = re.compile(r"\..*|summary\.csv|[^.]*|.*\.(hea|dat|xws|mat|edf|wav|html|json|md|png)")


def read_marks(path: Path, unit: str | None = None) -> dict[str, Marks]:
    """A file's annotations, by the record that its rows name, or else under an empty name."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    with suppress(ValueError):
        found = list(annotations_in(data))
        samples, codes, subtypes = np.array([mark[:3] for mark in found], int).reshape(-1, 3).T
        symbols = np.array(list(SYMBOLS))[codes]
        return {"": Marks(str(path), samples.astype(float), symbols, subtypes, stated_fs(found))}
    if path.suffix.lower() not in _TABLES and re.search("[\1-\10\16-\31]", decode_text(data)):
        raise InputError(
            f"{path} is neither a whole WFDB annotation file nor a table of beats. "
            "Check that it is the right file, and that it was copied to its end."
        )
    return marks_by_record(read_columns(str(path), data), unit)


def header_beside(path: Path) -> Header | None:
    header = path.with_suffix(".hea")
    return read_any_header(header) if header.is_file() else None


class References:
    """The reference annotation files in a folder and below it, by the name of their record."""

    def __init__(self, folder: Path, annotator: str) -> None:
        self.folder, self.suffix = folder, f".{annotator.removeprefix('.')}"
        self.files: dict[str, list[Path]] = defaultdict(list)
        if not folder.is_dir():
            raise InputError(f"{folder} is no folder. Give the one with the reference annotations.")
        for place, _, names in os.walk(folder, followlinks=True):
            for file in (Path(place, name) for name in names if name.endswith(self.suffix)):
                self.files[file.name.removesuffix(self.suffix).lower()].append(file)
        if not self.files:
            raise InputError(
                f"{folder} holds no {self.suffix} file. Give the folder of the reference "
                "annotations, or name their suffix with --annotator."
            )

    def find(self, *names: str) -> Path | None:
        """The reference that the first name to fit is of, or else has in it, as `100_beats` has."""
        exact = [[name.lower().rpartition("/")[2]] for name in names]
        for name, keys in zip(names * 2, exact + list(map(_parts, names)), strict=True):
            files = [file for key in keys for file in self.files.get(key, ())]
            # `mitdb/100` is in a folder `mitdb`, and failing that, the nearest file is meant.
            folders = set(name.split("/")[:-1])
            distance = {f: (-len(folders.intersection(f.parts)), len(f.parts)) for f in files}
            nearest = sorted(f for f in distance if distance[f] == min(distance.values()))
            if len(nearest) > 1:
                raise InputError(
                    f"'{name}' could be the record of {nearest[0]} or of {nearest[1]}. "
                    "Name it as its record alone, and give the folder of one database."
                )
            if nearest:
                return nearest[0]
        return None

    def lacks(self, origin: str, name: str) -> InputError:
        example = next(iter(self.files.values()))[0].stem
        return InputError(
            f"{origin}: {self.folder} has no {name}{self.suffix}. Name the beats after their "
            f"record, as in {example}.csv, or give the folder that holds its annotations."
        )


def _parts(name: str) -> list[str]:
    """Each run of the name's words."""
    pieces = re.split(r"([\W_]+)", name.lower())
    ends = range(1, len(pieces) + 1, 2)
    return ["".join(pieces[first - 1 : end]) for end in ends for first in ends if first <= end]


@dataclass
class Sources:
    """Gathers the beats under test in `marks`, by the path of their reference."""

    references: References
    unit: str | None
    marks: dict[Path, Marks] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    def add(self, source: Any) -> None:
        if isinstance(source, str | os.PathLike):
            self._add_paths([Path(source)])
        elif isinstance(source, Mapping):
            for name, beats in source.items():
                self._add_in_memory(str(name), beats)
        elif isinstance(source, pd.DataFrame):
            self._add_in_memory("", source)
        else:
            paths = list(source) if np.iterable(source) else [source]
            if not all(isinstance(path, str | os.PathLike) for path in paths):
                raise InputError("Give files, or say whose beats these are, as in {'100': beats}.")
            self._add_paths(list(map(Path, paths)))

    def _add_paths(self, given: list[Path]) -> None:
        # The shells of Windows leave `*` and `?` to the program.
        paths = [
            match
            for path in given
            for match in (() if path.exists() else sorted(path.parent.glob(path.name))) or [path]
        ]
        for path in dict.fromkeys(paths):
            if path.is_dir():
                self._add_folder(path)
            elif len(paths) == 1 or path.name not in ("summary.csv", "index.html"):
                self._add(self._read(path), _names_of(path))

    def _add_folder(self, folder: Path) -> None:
        before = len(self.marks)
        for file in _files_in(folder, self.references.suffix):
            if self.references.find(*_names_of(file)):
                self._add(self._read(file), _names_of(file))
            else:
                self.left_out.append(str(file))
        if len(self.marks) == before:
            raise InputError(
                f"{folder} holds no beats that are named after a record in "
                f"{self.references.folder}. Give the files themselves, or another folder."
            )

    def _read(self, path: Path) -> dict[str, Marks]:
        found = read_marks(path, self.unit)
        if "" in found and not found[""].per_second and (header := header_beside(path)):
            return {"": replace(found[""], per_second=header.fs)}
        return found

    def _add_in_memory(self, name: str, beats: Any) -> None:
        if isinstance(beats, str | os.PathLike):
            return self._add(self._read(Path(beats)), [name])
        origin = f"beats[{name!r}]" if name else "The table"
        table = beats if isinstance(beats, pd.DataFrame) else getattr(beats, "beats", None)
        if table is None and np.ndim(beats) != 1:
            raise InputError(f"{origin} is no list of beats. Give their times, or a data frame.")
        columns = [
            Column(origin, str(key), list(map(str, cells)), range(1, len(cells) + 1))
            for key, cells in ({"": list(beats)} if table is None else table).items()
        ]
        found = marks_by_record(columns, self.unit)
        if not name and "" in found:
            raise InputError("The table needs a column `record`. Or give it as {'100': table}.")
        return self._add(found, [name])

    def _add(self, found: dict[str, Marks], names: list[str]) -> None:
        for record, marks in found.items():
            reference = self.references.find(*([record] if record else names))
            if reference is None:
                raise self.references.lacks(marks.origin, record or names[0])
            if reference in self.marks:
                raise InputError(
                    f"{self.marks[reference].origin} and {marks.origin} are both beats of record "
                    f"{reference.stem}. Give one of them, and score the other into another folder."
                )
            self.marks[reference] = marks


def _names_of(path: Path) -> list[str]:
    """What a file's record may be called. The results of `analyse` go by their input."""
    summary = path.with_name("summary.json")
    with suppress(OSError, ValueError, KeyError, TypeError):
        if path.name == "beats.csv" or path.suffix == ".ann":
            return [Path(read_json(summary)["input"]).stem, path.resolve().parent.name]
    return [path.resolve().parent.name if path.name == "beats.csv" else path.stem]


def _files_in(folder: Path, reference_suffix: str) -> Iterator[Path]:
    """Of a table and an annotation file with one name, the latter, which can mark shutdowns."""
    if (folder / "beats.csv").is_file():
        yield min(folder.glob("*.ann"), default=folder / "beats.csv")
        return
    files = []
    for path in sorted(folder.iterdir()):
        if (path / "beats.csv").is_file():
            yield from _files_in(path, reference_suffix)
        elif path.is_file() and not _NO_BEATS.fullmatch(path.name.lower()):
            files += [path] * (path.suffix != reference_suffix or path.suffix in _TABLES)
    yield from (f for f in files if f.suffix == ".ann" or f.with_suffix(".ann") not in files)
