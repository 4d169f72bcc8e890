"""`cardiobench analyse`: beats, waves, rhythms and heart sounds of any recording."""

import argparse
import os
from pathlib import Path

HELP = "find the beats, waves, rhythms and heart sounds in recordings"
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="a recording, or a folder of them: text or CSV, a watch's or lab system's export, "
        "WFDB, EDF, DICOM, aECG or MUSE XML, ISHNE, .acq, .xlsx, MATLAB, NumPy, HDF5, sound, or "
        "the rig's; gzipped or not",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="results go to DIR/<file stem>/, and DIR/summary.csv and DIR/index.html list them",
    )
    add("--fs", type=float, metavar="HZ", help="the sampling rate; wins over the file's own")
    add(
        "--lead",
        metavar="NAME",
        help="the ECG's channel or column, by name or number from 1; `all` uses every lead",
    )
    add("--pcg", metavar="NAME", help="the heart sounds' channel or column")
    add(
        "--kind",
        type=str.lower,
        choices=("ecg", "pcg"),
        help="what an unnamed channel is (default: an ECG, or in a sound file a PCG)",
    )
    add(
        "--window",
        type=float,
        metavar="SECONDS",
        help="also write windows.csv: rate, HRV and counts for each window of this length",
    )
    add(
        "--corrections",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="apply the edits saved from a report; give it once for each reviewed recording",
    )
    add("--no-report", action="store_true", help="leave out report.html")
    add("--jobs", type=_count, metavar="N", help="files at a time (default: one a core)")
    add_table_arguments(parser)


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for a table that is read wrongly").add_argument
    add("--clock", metavar="NAME", help="the column of time stamps, or `none` to ignore them")
    add("--time-unit", choices=("s", "ms", "us", "ns"), help="the unit of the time stamps")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above zero")
    return int(text)


def execute(arguments: argparse.Namespace) -> int:
    """Returns 1 if any input or corrections file failed. An unusable signal is no failure."""
    # The matrices are small, so BLAS threads would only fight the other inputs for cores.
    for setting in _THREAD_SETTINGS:
        os.environ.setdefault(setting, "1")

    from dataclasses import fields

    from cardiobench.analysis.batch import run_tasks
    from cardiobench.analysis.folders import expanded, folder_names
    from cardiobench.analysis.overview import INDEX, TABLE, write_overview
    from cardiobench.analysis.review.corrections import read_corrections
    from cardiobench.analysis.task import Task
    from cardiobench.analysis.terminal import Terminal, complain, tell
    from cardiobench.analysis.windows import check_window
    from cardiobench.core.errors import InputError
    from cardiobench.core.machine import usable_cores
    from cardiobench.io.readers.request import Request

    request = Request(**{field.name: getattr(arguments, field.name) for field in fields(Request)})
    out, report, window_s = arguments.out, not arguments.no_report, arguments.window
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    if window_s is not None:
        check_window(window_s)
    corrections = tuple(map(read_corrections, dict.fromkeys(arguments.corrections)))
    files = expanded(arguments.files)
    tasks = [
        Task(path, out / name, request, report, window_s, corrections, len(files) == 1)
        for path, name in zip(files, folder_names(files), strict=True)
    ]
    outcomes = {}
    with Terminal(len(tasks)) as terminal:
        for outcome in run_tasks(tasks, arguments.jobs or usable_cores(), terminal.show_progress):
            terminal.show_outcome(outcome)
            outcomes[outcome.task.folder] = outcome
    foreign = write_overview([outcomes[task.folder] for task in tasks], out, report)
    for path in foreign:
        complain(f"{path} was not written by cardiobench, so it was kept. Give another --out.")
    if len(tasks) > 1 and not foreign:
        tell(f"All {len(tasks)} inputs are listed in {out / (INDEX if report else TABLE)}.")
    used = {origin for outcome in outcomes.values() for origin in outcome.corrected_by}
    unused = [file for file in corrections if file.origin not in used and len(tasks) > 1]
    for file in unused:
        complain(file.refusal("any of these"))
    return int(terminal.failures > 0 or bool(unused))
