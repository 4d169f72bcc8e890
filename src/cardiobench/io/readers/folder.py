"""Lists the recordings in a folder."""

import os
import re
from pathlib import Path

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike

_HEADER_BYTES = 1 << 20
# A JSON file with fewer holds settings, not samples.
_FEWEST_JSON_NUMBERS = 500
# Documents, pictures, programs, archives, and the annotation and index files of databases.
_OTHER_SUFFIXES = re.compile(
    r"\.(md|rst|tex|pdf|docx?|pptx?|rtf|odt|s?html?|css|js|png|jpe?g|gif|svg|tiff?|bmp|"
    r"py|pyc|ipynb|m|r|c|h|cpp|ino|sh|bat|exe|dll|ini|cfg|toml|ya?ml|lock|db|lnk|url|gpx|"
    r"zip|tar|tgz|7z|rar|bak|tmp|part|md5|sha256|info|xws|atr|qrs|ann|hea-|atr-)"
)
_OTHER_NAMES = re.compile(
    r"(RECORDS|ANNOTATORS|ALARMS|REFERENCE|(SHA\d+|MD5)SUMS)([-_.].*)?|DICOMDIR|"
    r"(?i:readme|licen[cs]e|copying|changelog)([-_.].*)?"
)
_RESULT_COLUMNS = re.compile(rb"\b(usable|verdict|error)\b")


def recordings_in(folder: PathLike) -> list[Path]:
    """The recordings in a folder and in those inside it, in the order of their paths.

    A WFDB record is listed once, by its header. Side files, hidden files, documents and
    cardiobench's own results are left out. A damaged recording is listed, so that reading it
    says what is wrong. Raises `InputError` if there is none.
    """
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=_refuse):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        if "summary.json" not in names:
            files = [Path(parent, name) for name in names if not _is_hidden(name)]
            found += recordings_among(files)
    if not found:
        raise InputError(f"{folder} holds no recording. Name a folder or files that do.")
    return sorted(found)


def recordings_among(files: list[Path]) -> list[Path]:
    return _without_side_files([path for path in files if _may_be_recording(path)])


def _refuse(error: OSError) -> None:
    raise InputError(f"Cannot list {error.filename}: {error.strerror}. Check your rights to it.")


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX", "__pycache__"))


def _may_be_recording(path: Path) -> bool:
    if _OTHER_SUFFIXES.fullmatch(path.suffix.lower()) or _OTHER_NAMES.fullmatch(path.name):
        return False
    if path.name == "summary.csv":
        return not _RESULT_COLUMNS.search(_head(path).partition(b"\n")[0])
    if path.suffix.lower() == ".json" and path.is_file():
        return len(re.findall(rb"\d+", _head(path))) >= _FEWEST_JSON_NUMBERS
    return path.is_file()


def _without_side_files(files: list[Path]) -> list[Path]:
    """A WFDB header speaks for the files that share its stem, and for those that it names."""
    headers = {path for path in files if path.suffix.lower() == ".hea"}
    stems = {header.stem for header in headers}
    named: set[str] = set()
    for header in headers:
        lines = [line.split() for line in _head(header).decode(errors="replace").splitlines()]
        rows = [words for words in lines if words and not words[0].startswith("#")]
        is_segmented = bool(rows) and "/" in rows[0][0]
        named |= {f"{words[0]}.hea" if is_segmented else words[0] for words in rows[1:]}
    return [
        path
        for path in files
        if path.name not in named and (path in headers or path.stem not in stems)
    ]


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEADER_BYTES)
    except OSError:  # Reading the file as a recording reports this.
        return b""
