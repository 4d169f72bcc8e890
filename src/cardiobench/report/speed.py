"""Writes the docs page on speed from the measured tables."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from cardiobench.evaluation.speed.benchmark import SLOW_PEER_STEP

_PAGE = """# Speed

To measure everything here and rewrite this page, install the other libraries with `make peers`, and
run `snakemake --cores 1 benchmark`.

{contests}

{scaling}

The longer recording took {growth:.1f} times as long as the shorter.

## Method

- Times are CPU seconds on one thread. Both libraries are timed in one run on the same data:
  one lead of each of the {count} benchmark records. Ratios carry over to other machines better than
  seconds do, but they too can double or halve with the processor and with what else it is running.
- Each method is called once before it is timed, so compiling does not count. After an install,
  our first call compiles, and the result is cached.
- Our `analyse` time is the whole command, divided by the records: starting Python, reading,
  quality, beats, waves, labels, rhythms and writing. NeuroKit2's is only `ecg_clean`,
  `ecg_findpeaks` and `ecg_delineate`, on samples already in memory. The ratio to `prominence` is
  the fair one, as anyone who wants speed would choose it. `dwt` is timed on one record in {step}.
- Our QRS time includes cleaning and the quality check.
- The epoch is a 19-12-5 network on 20,000 simulated rows, full batch, from the same start. The
  other library uses its default single precision, which we use only to sum JᵀJ.
- The long recordings are those records end to end. Their time includes the report.

Measured on {processor}, {cores} cores, {system}, Python {python}, with {peers}.
"""


def speed_page(contests: pd.DataFrame, scaling: pd.DataFrame, record_count: int) -> str:
    peers = ("neurokit2", "sleepecg", "tf-levenberg-marquardt")
    return _PAGE.format(
        contests=_table(contests, ["Task", "Compared with", "Ours (s)", "Theirs (s)", "Speed-up"]),
        scaling=_table(scaling, ["Command", "Seconds", "Peak memory (MB)", "Report (MB)"]),
        growth=scaling["seconds"][1] / scaling["seconds"][0],
        count=record_count,
        step=SLOW_PEER_STEP,
        processor=_processor(),
        cores=os.cpu_count(),
        system=platform.system(),
        python=platform.python_version(),
        peers=", ".join(f"{name} {version(name)}" for name in peers),
    )


def _table(table: pd.DataFrame, names: list[str]) -> str:
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return tabulate(rows, names, "github", floatfmt=".3g", missingval="–")


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    found = described.exists() and re.search(r"model name\s*: (.+)", described.read_text())
    return found[1] if found else platform.processor() or platform.machine()
