"""How a run was made: its jobs' time and memory, versions, config and data."""

import csv
import hashlib
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from cardiobench.core.files import PathLike
from cardiobench.io.physionet.download import CHECKSUMS
from cardiobench.report.section import Section

_PACKAGES = (
    "cardiobench snakemake numpy scipy PyWavelets wfdb pandas scikit-learn numba tensorflow "
    "tensorflow-cpu seaborn neurokit2 sleepecg"
)
_MOST_JOBS = 500


def usage_section(folder: PathLike) -> Section:
    """From Snakemake's benchmark files, which are `<folder>/<rule>/<job>.tsv`."""
    rows = []
    for path in sorted(Path(folder).glob("*/**/*.tsv")):
        rule, *job = path.relative_to(folder).with_suffix("").parts
        for used in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
            rows.append((rule, "/".join(job), used["s"], used["max_rss"]))
    jobs = pd.DataFrame(rows, columns=["Rule", "Job", "Seconds", "Memory (MB)"])
    for name in ("Seconds", "Memory (MB)"):
        jobs[name] = pd.to_numeric(jobs[name], errors="coerce").astype(float)
    rules = jobs.groupby("Rule").agg(
        **{
            "Jobs": ("Job", "size"),
            "Seconds in all": ("Seconds", "sum"),
            "Longest (s)": ("Seconds", "max"),
            "Most memory (MB)": ("Memory (MB)", "max"),
        }
    )
    section = Section("Time and memory")
    section.text(
        f"{len(jobs)} jobs took {jobs['Seconds'].sum() / 60:.1f} minutes in all, as each last ran "
        "in this folder. Times are by the clock, so they grow when jobs outnumber cores. Snakemake "
        "samples memory, and can miss a short peak."
    )
    section.table(rules.sort_values("Seconds in all", ascending=False).reset_index(), "By rule.")
    section.table(
        jobs.nlargest(_MOST_JOBS, "Seconds"), f"Each job, up to the {_MOST_JOBS} longest."
    )
    return section


def provenance_section(config: Mapping[str, Any], data: Iterable[PathLike]) -> Section:
    """`data` holds the folders of downloads, and users' own files."""
    section = Section("Config, versions, seeds and data")
    paths = [Path(path) for path in data]
    first, counts = config["seed"], config["seeds"]
    seeds = "; ".join(f"{name} {first} to {first + count - 1}" for name, count in counts.items())
    section.text(f"Seeds: {seeds}. The same config, versions and data give the same tables.")
    section.table(pd.DataFrame(_versions(), columns=["Package", "Version"]), "Versions.")
    section.listing(
        yaml.safe_dump(dict(config), default_flow_style=None, sort_keys=False), "Config"
    )
    section.listing("".join(sorted(set(map(_checksums, paths)))), "SHA-256 of the data")
    if not config["simulated"] and any(path.is_dir() for path in paths):
        section.text(
            "PhysioNet's data (Goldberger et al., Circulation 101(23), 2000) and its labels are "
            "the work of each database's authors and clinicians. docs/data.md names them."
        )
    return section


def _versions() -> list[tuple[str, str]]:
    found = [("Python", platform.python_version())]
    for name in _PACKAGES.split():
        try:
            found.append((name, version(name)))
        except PackageNotFoundError:
            continue
    return found


def _checksums(path: Path) -> str:
    if path.is_dir():
        return (path / CHECKSUMS).read_text(encoding="utf-8")
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.name}\n"
