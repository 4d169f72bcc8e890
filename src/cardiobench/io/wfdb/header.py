"""Reads WFDB headers, after the format's manual page, header(5).

The wfdb package takes a second to load, and refuses the Challenge databases' headers, whose dates
and record names break the format. We need neither of those fields, so we do not look at them.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike

# Marks a folder whose signal file is, on purpose, shorter than its header says.
LEADING_PART_MARK = "leading-part.txt"
# Stands in place of a name, for a segment or a signal file that holds nothing.
ABSENT = "~"
_DEFAULT_FS = 250.0
_DEFAULT_GAIN = 200.0
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(r"([-+.\deE]+)(?:\((-?\d+)\))?(?:/(.*))?")
# The ADC's resolution and zero, the initial value, the checksum and the block size; then the name.
_NUMBERS_AND_NAME = re.compile(r"((?:-?\d+(?:\.0*)?(?:\s+|$)){0,5})(.*)")


@dataclass(frozen=True)
class Signal:
    """One signal line. A stored number `n` stands for `(n - baseline) / gain` of `unit`.

    A frame is one tick of the record's rate. `skew` is how many frames late the signal is stored.
    """

    file: str
    format: str
    samples_per_frame: int
    skew: int
    byte_offset: int
    gain: float
    baseline: int
    unit: str
    initial_value: int | None
    description: str
    number: int

    @property
    def name(self) -> str:
        return self.description or f"ch{self.number}"


@dataclass(frozen=True)
class Segment:
    """A stretch of a multi-segment record. It is a record of its own, or else a gap."""

    stem: Path
    length: int

    @property
    def is_gap(self) -> bool:
        return self.stem.name == ABSENT

    @cached_property
    def header(self) -> "Header":
        return _parse_segment(_read_bytes(self.stem), self.stem)


@dataclass(frozen=True)
class Header:
    """`length` counts frames, and is None if not stated. `comments` are without their `#`.

    The `signals` of a multi-segment record are those of its first segment, which lists them all.
    """

    stem: Path
    fs: float
    length: int | None
    signals: tuple[Signal, ...]
    comments: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()

    @property
    def simulated(self) -> bool:
        return any("simulated" in comment.lower() for comment in self.comments)

    def files(self) -> list[Path]:
        """The files that hold the record's signals, with the headers of its segments."""
        if not self.segments:
            names = {signal.file for signal in self.signals} - {ABSENT}
            return sorted(self.stem.parent / name for name in names)
        stored = [segment for segment in self.segments if not segment.is_gap]
        return sorted({f for s in stored for f in (Path(f"{s.stem}.hea"), *s.header.files())})

    def stored_length(self) -> int | None:
        """The frames that were downloaded, if known."""
        mark = self.stem.with_name(LEADING_PART_MARK)
        return int(mark.read_text()) if mark.exists() else self.length


def read_header(path: PathLike) -> Header:
    """Read the header of a record named by its `.hea`, its stem, or its own folder."""
    path = Path(path)
    is_folder = path.is_dir() and not Path(f"{path}.hea").is_file()
    stem = path / path.name if is_folder else Path(re.sub(r"(?i)\.hea$", "", str(path)))
    given = path if path.suffix.lower() == ".hea" else None
    return load_header(stem, lambda wanted: _read_bytes(wanted, given if wanted == stem else None))


def read_any_header(file: Path) -> Header:
    """Also one that lists no signal, as that of a record with annotations alone."""
    return _parse(_read_bytes(file.with_suffix(""), file), file.with_suffix(""))


def load_header(stem: Path, content_of: Callable[[Path], bytes]) -> Header:
    """`content_of` gives the bytes of the header of a record or a segment, from its stem."""
    header = _parse(content_of(stem), stem)
    if first := next((segment for segment in header.segments if not segment.is_gap), None):
        header = replace(header, signals=_parse_segment(content_of(first.stem), first.stem).signals)
    if not header.signals:
        raise InputError(f"{stem}.hea lists no signal. Name a record that has one.")
    return header


def _read_bytes(stem: Path, file: Path | None = None) -> bytes:
    try:
        return (file or Path(f"{stem}.hea")).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {stem}.hea: {error.strerror}. Check the path.") from error


def _parse_segment(content: bytes, stem: Path) -> Header:
    header = _parse(content, stem)
    if header.segments:
        raise _refusal(stem, "a segment cannot have segments of its own")
    return header


def _parse(content: bytes, stem: Path) -> Header:
    # Not splitlines(), which would also break a comment at a form feed or the like.
    lines = [line.strip() for line in re.split(r"\r\n?|\n", _decode(content))]
    comments = tuple(line.lstrip("# \t") for line in lines if line.startswith("#"))
    rows = [(at, line) for at, line in enumerate(lines, 1) if line and not line.startswith("#")]
    if not rows:
        raise _refusal(stem, "it has no record line")
    # Messages give a line's number and never its text, which may name the patient.
    at, line = rows.pop(0)
    signals: list[Signal] = []
    segments: list[Segment] = []
    try:
        segment_count, signal_count, fs, length = _record_line(line)
        count, kind = (segment_count, "segments") if segment_count else (signal_count, "signals")
        for at, line in rows[:count]:  # noqa: B007 (`at` is read if the line is refused)
            if segment_count:
                name, frames = line.split()[:2]
                segments.append(Segment(stem.parent / _file_name(name), _count(frames)))
            else:
                signals.append(_signal_line(line, len(signals) + 1))
    except (ValueError, OverflowError) as error:
        raise _refusal(stem, f"line {at} is not understood") from error
    if len(rows) < count:
        raise _refusal(stem, f"it describes {len(rows)} of its {count} {kind}")
    length = sum(segment.length for segment in segments) or length
    return Header(stem, fs, length or None, tuple(signals), comments, tuple(segments))


def _decode(content: bytes) -> str:
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _record_line(line: str) -> tuple[int, int, float, int]:
    """The numbers of segments and of signals, the rate and the length."""
    name, signals, *rest = line.split()
    fs = float(re.split(r"[/(]", rest[0])[0]) if rest else _DEFAULT_FS
    if not 0 < fs < math.inf:
        raise ValueError
    length = _count(rest[1]) if len(rest) > 1 else 0
    return _count(name.partition("/")[2] or "0"), _count(signals), fs, length


def _signal_line(line: str, number: int) -> Signal:
    file, storage, scale, rest, *_ = *line.split(maxsplit=3), "", ""
    stored, scaled = _FORMAT.fullmatch(storage), _GAIN.fullmatch(scale or "0")
    tail = _NUMBERS_AND_NAME.fullmatch(rest)
    if not (stored and scaled and tail and math.isfinite(float(scaled[1]))):
        raise ValueError
    numbers = [int(float(field)) for field in tail[1].split()]
    adc_zero = numbers[1] if len(numbers) > 1 else 0
    return Signal(
        file=_file_name(file),
        format=stored[1],
        samples_per_frame=_count(stored[2] or "1") or 1,
        skew=_count(stored[3] or "0"),
        byte_offset=_count(stored[4] or "0"),
        gain=float(scaled[1]) or _DEFAULT_GAIN,
        baseline=int(float(scaled[2])) if scaled[2] else adc_zero,
        unit=scaled[3] or "mV",
        initial_value=numbers[2] if len(numbers) > 2 else None,
        description=tail[2],
        number=number,
    )


def _count(field: str) -> int:
    if not 0 <= int(field) < 2**62:
        raise ValueError
    return int(field)


def _file_name(field: str) -> str:
    """A header from elsewhere must not lead us to files outside its folder."""
    if re.search(r"[/\\:\0]|^\.+$", field):
        raise ValueError
    return field


def _refusal(stem: Path, cause: str) -> InputError:
    return InputError(
        f"{stem}.hea is not a readable WFDB record: {cause}. "
        "Check that it was copied whole, or save the record again with wfdb.wrsamp."
    )


def choose_lead(header: Header, lead: str) -> int:
    """The index of the named lead, in any letter case; for no name, MLII or else the first."""
    names = [signal.name.lower() for signal in header.signals]
    if not lead:
        return names.index("mlii") if "mlii" in names else 0
    if lead.lower() not in names:
        held = ", ".join(signal.name for signal in header.signals)
        raise InputError(
            f"Record {header.stem.name} has no lead '{lead}'. Name one of its leads: {held}."
        )
    return names.index(lead.lower())
