"""Downloads records and databases, checked against the source's own SHA256SUMS.txt."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike, write_text
from cardiobench.io.physionet.databases import DATABASES, facts_of
from cardiobench.io.physionet.sources import configured_sources
from cardiobench.io.physionet.store import Store, digest, place, sha256_of
from cardiobench.io.physionet.transfer import ADVICE, Downloader, NotFound, Wanted
from cardiobench.io.wfdb.annotation_codes import marks_beats
from cardiobench.io.wfdb.header import LEADING_PART_MARK, Header, load_header

# Written last in each downloaded folder, with the hash and the source's path of each file.
CHECKSUMS = "checksums.txt"
_MANIFEST = "SHA256SUMS.txt"
# The Challenge databases may have only this one. Its names are relative to its own folder.
_MANIFEST_BESIDE_RECORDS = "training/SHA256SUMS"
_MANIFEST_LINE = re.compile(r"^([0-9a-f]{64}) [ *]?(?:\./)?(\S.*?)\s*$", re.MULTILINE)
_LEAVES_FOLDER = re.compile(r"^/|[\\:]|(^|/)\.\.(/|$)")


@dataclass(frozen=True)
class Database:
    """One version of a database at a source. Records are named without the database's name."""

    downloader: Downloader
    name: str
    version: str = "1.0.0"

    @classmethod
    def configured(cls, name: str, config: Mapping[str, Any]) -> "Database":
        downloader = Downloader(configured_sources(config), Store())
        return cls(downloader, name, config["versions"].get(name, facts_of(name).version))

    @cached_property
    def manifest(self) -> dict[str, str]:
        """The SHA-256 of each file. Paths that would leave the database's folder are dropped."""
        listed = self._listed_in(_MANIFEST)
        if self.name.startswith("challenge-") and not any(f.endswith(".hea") for f in listed):
            listed |= self._listed_in(_MANIFEST_BESIDE_RECORDS)
        if not listed:
            raise NotFound(self._no_such_version())
        return {file: sha256 for file, sha256 in listed.items() if not _LEAVES_FOLDER.search(file)}

    def prefetch(self, records: Iterable[str], *suffixes: str) -> None:
        """Fetch these small files of many records at once, where they exist, to look at later."""
        files = (f"{record}.{suffix}" for record in records for suffix in suffixes)
        self._look_at([file for file in files if file in self.manifest])

    def header(self, record: str) -> Header:
        def content_of(stem: Path) -> bytes:
            return self._look_at([f"{self._file_at(stem)}.hea"])[0].read_bytes()

        if f"{record}.hea" not in self.manifest:
            raise NotFound(self._no_such_record(record))
        return load_header(self._stored(record), content_of)

    def has_beat_labels(self, record: str) -> bool:
        self.header(record)
        file = f"{record}.atr"
        return file in self.manifest and marks_beats(self._look_at([file])[0].read_bytes())

    def labels(self, records: Iterable[str]) -> Path:
        """Fetch the database's label file, or else the folder of these records' headers."""
        for copy in self._label_file(facts_of(self.name).label_file).values():
            return copy.target
        self.prefetch(records, "hea")
        return self._stored("")

    def download_file(self, file: str, target: Path) -> None:
        place(self._look_at([file])[0], target)

    def download_record(self, record: str, folder: Path, leading_s: float | None = None) -> None:
        """Save a record's header, signals and annotations, or only its start, in `folder`."""
        header = self.header(record)
        frames = _leading_frames(header, leading_s)
        signals = self._leading_part(header, frames) if frames else []
        whole = [f"{record}.hea", *([] if signals else map(self._file_at, self._files(header)))]
        whole += [f"{record}.atr"] if f"{record}.atr" in self.manifest else []
        files = [*map(self._wanted, whole), *signals]
        self.downloader.fetch(files, f"{self.name}/{record}")
        if signals:
            write_text(folder / LEADING_PART_MARK, f"{frames}\n")
        _deliver({PurePosixPath(file.path).name: file for file in files}, folder)

    def download_database(self, folder: Path, whole: bool = False) -> None:
        """Save the files that the database's row in `DATABASES` names, in their own layout."""
        facts = facts_of(self.name)
        files = {file: self._wanted(file) for file in self.manifest if facts.uses(file, whole)}
        if not any(file.endswith(".hea") for file in files):
            raise InputError(f"{self.downloader.name} lists no records of {self.name}. {ADVICE}")
        unlisted = {} if files.keys() & facts.label_file else self._label_file(facts.label_file)
        self.downloader.fetch(list(files.values()), self.name)
        _deliver(files | unlisted, folder)

    def _listed_in(self, manifest: str) -> dict[str, str]:
        copy, folder = self._unvouched(manifest, _manifest_flaw), manifest[: manifest.find("/") + 1]
        text = copy.target.read_text("utf-8-sig", "replace") if copy else ""
        return {folder + file: sha256 for sha256, file in _MANIFEST_LINE.findall(text)}

    def _label_file(self, names: tuple[str, ...]) -> dict[str, Wanted]:
        """The first of these that the source has, though its manifest lists none of them."""
        for name in names:
            if copy := self._unvouched(name, _label_file_flaw):
                return {name: copy}
        if names:
            raise NotFound(
                f"{self.downloader.name} has no {self._path(names[0])}, which holds the labels. "
                "Use a source that holds it."
            )
        return {}

    def _unvouched(self, file: str, flaw: Callable[[Path, bool], str | None]) -> Wanted | None:
        """Fetch, once in each run, a file that has no checksum. None if the source lacks it."""
        path = self._path(file)
        wanted = Wanted(
            path, self.downloader.store.run / digest(f"{self.downloader.sources} {path}"), flaw
        )
        try:
            self.downloader.fetch([wanted], path, path)
        except NotFound:
            return None
        return wanted

    def _files(self, header: Header, frames: int | None = None) -> list[Path]:
        """The signal files; with segments, also their headers, as far as `frames`."""
        if not header.segments:
            return header.files()
        segments, start = [], 0
        for segment in header.segments:
            if not segment.is_gap and (frames is None or start < frames):
                segments.append(segment)
            start += segment.length
        headers = self._look_at([f"{self._file_at(segment.stem)}.hea" for segment in segments])
        return sorted({*headers, *(file for s in segments for file in s.header.files())})

    def _leading_part(self, header: Header, frames: int) -> list[Wanted]:
        """The files that hold the first frames. Empty if the record cannot be cut."""
        from cardiobench.io.wfdb.signals import leading_bytes, starts_as_stated

        if header.segments:
            return [self._wanted(self._file_at(file)) for file in self._files(header, frames)]
        if not (size := leading_bytes(header, frames)):
            return []

        def flaw(copy: Path, _: bool) -> str | None:
            """The manifest cannot vouch for a part, so check its length and its first samples."""
            if copy.stat().st_size != size:
                return f"it ended after {copy.stat().st_size} of {size} bytes"
            stated = starts_as_stated(header, copy)
            return None if stated else "its first samples differ from those in its header"

        file = self._file_at(header.files()[0])
        part = self._stored(f"{file}@{size}-{self._sha256(file)[:8]}")
        return [Wanted(self._path(file), part, flaw, size)]

    def _look_at(self, files: list[str]) -> list[Path]:
        """Fetch small files into the store, to be read there."""
        wanted = [self._wanted(file) for file in dict.fromkeys(files)]
        self.downloader.fetch(wanted, self.name, f"the headers of {self.name}")
        return [file.target for file in wanted]

    def _wanted(self, file: str) -> Wanted:
        sha256, flaw = self._sha256(file), f"its checksum differs from the one in {_MANIFEST}"
        return Wanted(
            self._path(file),
            self._stored(file),
            lambda copy, _: None if sha256_of(copy) == sha256 else flaw,
        )

    def _sha256(self, file: str) -> str:
        if file not in self.manifest:
            raise NotFound(
                f"{self.downloader.name} has no {self._path(file)} (it is "
                f"not in {_MANIFEST}). Use another record, or a source that holds it."
            )
        return self.manifest[file]

    def _path(self, file: str) -> str:
        return f"{self.name}/{self.version}/{file}"

    def _stored(self, file: str) -> Path:
        return self.downloader.store.files / self._path(file)

    def _file_at(self, stored: Path) -> str:
        return stored.relative_to(self._stored("")).as_posix()

    def _no_such_record(self, record: str) -> str:
        name = record.rpartition("/")[2].lower()
        records = [file.removesuffix(".hea") for file in self.manifest if file.endswith(".hea")]
        alike = [other for other in records if other.rpartition("/")[2].lower() == name]
        alike = get_close_matches(record, alike, n=1, cutoff=0)
        fix = "Correct the name, or use a source that holds it."
        return (
            f"{self.downloader.name} has no record {self.name}/{record} ({record}.hea is not in "
            f"its {_MANIFEST}). {f'Did you mean {self.name}/{alike[0]}?' if alike else fix}"
        )

    def _no_such_version(self) -> str:
        folder, known = self.downloader.sources[-1].folder, DATABASES.get(self.name)
        held = (
            [m.parent.name for m in (folder / self.name).glob(f"*/{_MANIFEST}")] if folder else []
        )
        others = sorted({*held, *([known.version] if known else [])} - {self.version})
        fix = (
            f'Set `versions: {{{self.name}: "{others[-1] if others else "x.y.z"}"}}` in '
            f"config/config.yaml; https://physionet.org/content/{self.name}/ lists its versions."
        )
        if alike := [] if known or held else get_close_matches(self.name, DATABASES, 1, 0.75):
            fix = f"Did you mean {alike[0]}? If not: {fix}"
        if not others and self.downloader.sources[1:] == ():
            fix += " If the version is right, add the database to the mirror."
        return (
            f"{self.downloader.name} has no version {self.version} of a database {self.name} "
            f"(there is no {self._path(_MANIFEST)}). {fix}"
        )


def record_bytes(header: Header, leading_s: float | None = None) -> int:
    """About how many bytes a record's download takes, at two for a sample but for format 212."""
    frames = _leading_frames(header, leading_s) or header.length or 0
    return int(
        frames
        * sum(s.samples_per_frame * (1.5 if s.format == "212" else 2) for s in header.signals)
    )


def tidy_store(store: Store, folders: Iterable[PathLike]) -> None:
    """After a run that succeeded, drop the store's copies of what these finished folders hold."""
    if any(path.is_file() for path in store.files.rglob("*")):
        lists = [Path(folder, CHECKSUMS) for folder in folders]
        texts = (file.read_text(encoding="utf-8") for file in lists if file.is_file())
        store.forget(path for text in texts for _, path in _MANIFEST_LINE.findall(text))


def _leading_frames(header: Header, leading_s: float | None) -> int | None:
    frames = round((leading_s or 0) * header.fs)
    return frames if 0 < frames < (header.length or 0) else None


def _manifest_flaw(copy: Path, size_was_stated: bool) -> str | None:
    text = copy.read_text("utf-8-sig", "replace")
    if not _MANIFEST_LINE.search(text):
        return "it lists no checksums"
    return None if size_was_stated or text.endswith("\n") else "the transfer was cut short"


def _label_file_flaw(copy: Path, size_was_stated: bool) -> str | None:
    text = copy.read_text("utf-8-sig", "replace")
    if "," not in text or text.lstrip().startswith("<"):
        return "it is not a table of labels"
    return None if size_was_stated or text.endswith("\n") else "the transfer was cut short"


def _deliver(files: Mapping[str, Wanted], folder: Path) -> None:
    for name, file in files.items():
        place(file.target, folder / name)
    lines = (f"{sha256_of(file.target)}  {file.path}\n" for file in files.values())
    write_text(folder / CHECKSUMS, "".join(lines))
