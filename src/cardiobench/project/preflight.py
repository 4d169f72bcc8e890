"""Checks, before any job starts, that the source answers and holds each record and lead."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from cardiobench.core.errors import DISK_FULL, InputError
from cardiobench.io.physionet.databases import facts_of
from cardiobench.io.physionet.download import CHECKSUMS, Database, record_bytes
from cardiobench.io.physionet.meter import announce
from cardiobench.io.physionet.store import Store
from cardiobench.io.physionet.transfer import NotFound
from cardiobench.io.wfdb.annotation_codes import marks_beats
from cardiobench.io.wfdb.header import Header, read_header
from cardiobench.project.records import Member

# With less, Snakemake cannot keep its own records, and ends in a traceback.
_LEAST_FREE_BYTES = 5e6


def settle_labels(
    config: Mapping[str, Any], members: Sequence[Member], downloads: Path, starts_run: bool = True
) -> list[Member]:
    """Find out which records have beat annotations, where the table of databases does not say.

    The jobs depend on the answer, so a record that is not downloaded yet is looked up at the
    source. If that fails, `check_sources` reports it, and a dry run goes on.
    """
    unknown = sorted(
        {
            m.record
            for m in members
            if not m.local and m.has_beat_labels is None and m.experiment.labels_beats
        }
    )
    found = {}
    for record in unknown:
        if (downloads / record / CHECKSUMS).is_file():
            annotations = downloads / record / f"{Path(record).name}.atr"
            found[record] = annotations.is_file() and marks_beats(annotations.read_bytes())
    for name, records in _by_database(set(unknown) - set(found)).items():
        if starts_run:
            _begin_run(Path.cwd())
        database = Database.configured(name, config)
        with suppress(InputError, OSError):
            database.prefetch(records, "hea", "atr")
            for record in records:
                with suppress(NotFound):
                    found[f"{name}/{record}"] = database.has_beat_labels(record)
    settled = (replace(m, has_beat_labels=found.get(m.record, m.has_beat_labels)) for m in members)
    return [member if member.labelled else replace(member, classes=()) for member in settled]


class Preflight:
    """Rules' input functions tell it what the run's jobs need, and `check` tries that at once."""

    def __init__(self, config: Mapping[str, Any], records: Path) -> None:
        self._config, self._records = config, records
        self.downloads: dict[str, Path] = {}
        self.members: list[Member] = []
        self.tables: dict[str, Mapping[str, Any]] = {}

    def check(self) -> None:
        if shutil.disk_usage(Path.cwd()).free < _LEAST_FREE_BYTES:
            raise InputError(DISK_FULL)
        for source in self.tables.values():
            from cardiobench.studies.own_table import read_feature_table  # It imports pandas.

            read_feature_table(source, self._config["folds"])
        absent = (name for name, at in self.downloads.items() if not (at / CHECKSUMS).is_file())
        wanted = {name if "/" in name else name.removesuffix(".whole") for name in absent}
        check_sources(self._config, wanted, self.members, self._records)


def check_sources(
    config: Mapping[str, Any], wanted: Iterable[str], members: Iterable[Member], downloads: Path
) -> None:
    """`wanted` names what is about to be downloaded: records, or whole databases.

    `members` are those about to be processed; their headers are in `downloads` unless wanted.
    The manifests and headers that this fetches are kept for the jobs.
    """
    members = [member for member in members if not (member.local or member.location.entry)]
    places = {member.record: member.place for member in members}
    headers: dict[str, Header] = {}
    sizes = {}
    for name, records in _by_database(wanted).items():
        _begin_run(Path.cwd())
        database, minutes = Database.configured(name, config), config["leading_minutes"].get(name)
        for record in records:
            job = f"{name}/{record}" if record else name
            try:
                if record == records[0] and database.manifest:
                    database.prefetch(records, "hea")
                if record:
                    headers[job] = database.header(record)
                    sizes[job] = record_bytes(headers[job], minutes and 60 * minutes)
                else:
                    sizes[job] = 10**6 * facts_of(name).megabytes
            except NotFound as error:
                place = places.get(job, "config/config.yaml, `benchmark`" if record else "")
                raise InputError(f"{place}: {error}" if place else str(error)) from None
    for member in members:
        member.check(headers.get(member.record) or read_header(downloads / member.record))
    if sizes:
        announce(Store(), sizes)


@cache
def _begin_run(working_folder: Path) -> None:
    """Cached, so that it happens once, whichever check is the first to need a source."""
    Store().begin_run()


def _by_database(names: Iterable[str]) -> dict[str, list[str]]:
    """The records of each database. An empty name stands for the whole of it."""
    records: dict[str, list[str]] = {}
    for database, _, record in sorted(name.partition("/") for name in names):
        records.setdefault(database, []).append(record)
    return records
