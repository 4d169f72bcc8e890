"""A WFDB record with what its annotators said of it. Its files are read only when asked for."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.conventions import WAVES
from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span, within
from cardiobench.io.wfdb.annotations import BEAT_SYMBOLS, Annotations
from cardiobench.io.wfdb.header import Header, choose_lead, read_header
from cardiobench.io.wfdb.signals import frames_on_disk, read_signal

# A `~` annotation with this subtype means that no lead can be read.
_UNREADABLE_SUBTYPE = -1
MILLIVOLTS_IN = {"uv": 1e-3, "\N{MICRO SIGN}v": 1e-3, "\N{GREEK SMALL LETTER MU}v": 1e-3, "v": 1e3}


@dataclass(frozen=True)
class LabelledRecord:
    """The part of a record from `start_s` to `end_s`. All times count from `start_s`.

    `name` is such as `mitdb/100`, and `path` is anything that `read_header` takes. `labels` say
    something of the whole record, such as `AF`. Without a `lead`, the default is MLII, or else the
    first. `annotator` is the suffix or the path of the annotation file, unless `annotate` reads it.
    """

    name: str
    path: Path
    person: str = ""
    labels: frozenset[str] = frozenset()
    lead: str = ""
    annotator: str = "atr"
    start_s: float = 0
    end_s: float | None = None
    annotate: Callable[["LabelledRecord"], Annotations] | None = None

    def read(self, lead: str = "") -> Channel:
        """One lead, by default the record's own. Volts and microvolts become millivolts."""
        return self._read(choose_lead(self.header, lead or self.lead))

    def read_leads(self) -> dict[str, Channel]:
        """Every ECG lead, the default one first. A name that recurs gets the signal's number."""
        default, leads = choose_lead(self.header, self.lead), dict[str, Channel]()
        for signal in sorted(self.header.signals, key=lambda s: s.number != default + 1):
            if signal.unit.lower() in ("mv", *MILLIVOLTS_IN) and not signal.file.endswith(".wav"):
                name = f"{signal.name} {signal.number}" if signal.name in leads else signal.name
                leads[name] = self._read(signal.number - 1)
        return leads

    def read_pcg(self) -> Channel:
        """The heart sounds in the record's WAV file, with full scale as 1."""
        import soundfile

        with self.reading(soundfile.SoundFileError):
            samples, fs = soundfile.read(f"{self.header.stem}.wav", dtype="float32")
        return Channel(samples, fs, kind="pcg")

    @cached_property
    def channel(self) -> Channel:
        """The default lead, kept once it is read. To go through many records, use `read`."""
        return self.read()

    @cached_property
    def annotations(self) -> Annotations | None:
        """None for a record that has no annotation file."""
        with self.reading():
            return (self.annotate or read_annotations)(self)

    @property
    def reference(self) -> Annotations:
        """The annotations, for work that cannot do without them."""
        if self.annotations is None:
            raise InputError(
                f"Record {self.name} has no .{self.annotator} file. Use an annotated record."
            )
        return self.annotations

    @cached_property
    def header(self) -> Header:
        return read_header(self.path)

    @property
    def simulated(self) -> bool:
        return self.header.simulated

    @property
    def duration_s(self) -> float:
        return len(self._frames(choose_lead(self.header, self.lead))) / self.header.fs

    @contextmanager
    def reading(self, fault: type[Exception] = OSError) -> Iterator[None]:
        """Report a failure to read one of the record's files as bad input."""
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError, IndexError, KeyError, fault) as error:
            raise InputError(
                f"Cannot read the WFDB record {self.header.stem}: {error}. "
                "Check that its files are whole and beside the header."
            ) from error

    def _frames(self, index: int) -> range:
        """A downloaded leading part is read as far as it goes."""
        fs, stop = self.header.fs, self.header.stored_length() or frames_on_disk(self.header, index)
        stop = stop if self.end_s is None else min(stop, round(self.end_s * fs))
        return range(round(self.start_s * fs), stop)

    def _read(self, index: int) -> Channel:
        header, signal = self.header, self.header.signals[index]
        with self.reading():
            frames = self._frames(index)
            if not frames or frames_on_disk(header, index) < frames.stop:
                raise ValueError("its signal file is cut short")
            samples, unit = read_signal(header, index, frames.start, frames.stop), signal.unit
        if millivolts := MILLIVOLTS_IN.get(unit.lower()):
            samples, unit = samples * millivolts, "mV"
        return Channel(samples, header.fs * signal.samples_per_frame, unit, "ecg")


def load_record(
    path: PathLike, lead: str = "", max_s: float | None = None, annotator: str = "atr"
) -> LabelledRecord:
    """A record of no known database, named by its `.hea`, its stem, or its own folder.

    Its lead and its annotations are read at once, so that a fault in either shows here.
    """
    header = read_header(path)
    name, lead = header.stem.name, header.signals[choose_lead(header, lead)].name
    record = LabelledRecord(name, Path(path), name, lead=lead, annotator=annotator, end_s=max_s)
    _ = record.channel, record.annotations
    return record


def read_annotations(record: LabelledRecord) -> Annotations | None:
    header, end_s = record.header, record.duration_s
    file = Path(
        record.annotator if "." in record.annotator else f"{header.stem}.{record.annotator}"
    )
    if not file.exists():
        return None
    import wfdb

    marks = wfdb.rdann(str(file.with_suffix("")), file.suffix[1:])
    times = marks.sample / (marks.fs or header.fs) - record.start_s
    symbols = np.array(marks.symbol, dtype=str)
    notes = [note.rstrip("\0").strip() for note in marks.aux_note]

    def spans(changes: Sequence[int], labels: Sequence[str]) -> tuple[Span, ...]:
        edges = np.append(times[list(changes)], end_s).clip(0, end_s)
        return tuple(
            Span(float(start), float(end), label)
            for start, end, label in zip(edges[:-1], edges[1:], labels, strict=True)
            if label and end > start
        )

    changes = [i for i, note in enumerate(notes) if note.startswith("(")]
    brackets = np.flatnonzero(np.isin(symbols, ["[", "]"])).tolist()
    noise = np.flatnonzero(symbols == "~").tolist()
    flutter = spans(brackets, ["flutter" if symbols[i] == "[" else "" for i in brackets])
    void = ["unreadable" if marks.subtype[i] == _UNREADABLE_SUBTYPE else "" for i in noise]
    inside = (times >= 0) & (times < end_s) & ~within(times, flutter)
    beats = np.flatnonzero(np.isin(symbols, BEAT_SYMBOLS) & inside)
    return Annotations(
        times[beats],
        symbols[beats],
        spans(changes, [notes[i] for i in changes]),
        flutter,
        spans(noise, void),
        _wave_marks(times, symbols, beats) if len(beats) else {},
    )


def _wave_marks(times: Floats, symbols: Labels, beats: np.ndarray) -> dict[str, Floats]:
    """Brackets beside a peak are its onset and offset. A P or T wave joins the beat beside it."""
    onsets = np.where(np.append("", symbols[:-1]) == "(", np.roll(times, 1), np.nan)
    offsets = np.where(np.append(symbols[1:], "") == ")", np.roll(times, -1), np.nan)
    waves = {name: np.full(len(beats), np.nan) for name in WAVES}
    waves["qrs_onset"], waves["qrs_offset"] = onsets[beats], offsets[beats]
    for wave, back in (("p", 0), ("t", 1)):
        peaks = np.flatnonzero(symbols == wave)
        owners = (np.searchsorted(beats, peaks) - back).clip(0, len(beats) - 1)
        near = np.abs(times[peaks] - times[beats[owners]]) < 1
        for name, values in (("onset", onsets), ("peak", times), ("offset", offsets)):
            waves[f"{wave}_{name}"][owners[near]] = values[peaks[near]]
    return waves


def in_lead(record: LabelledRecord, lead: str) -> LabelledRecord:
    """The record in one lead, with the annotation file that is named after it, as in `ludb`."""
    return replace(record, lead=lead, annotator=lead)
