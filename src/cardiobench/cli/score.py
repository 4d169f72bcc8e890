"""`cardiobench score`: anyone's beats against reference annotations, by ANSI/AAMI EC57."""

import argparse
import sys
from pathlib import Path

HELP = "score detected or labelled beats against reference annotations, by ANSI/AAMI EC57"
_OPTIONS = ("annotator", "fs", "time_unit", "start", "end", "window", "escapes")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="WFDB annotations or a CSV of beats, named after its record; or a folder of them, "
        "or of the results of `analyse`",
    )
    add("--reference", required=True, type=Path, metavar="DIR", help="the annotated database")
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="gets score.csv, confusion.csv, errors.csv and score.txt",
    )
    add("--annotator", metavar="SUFFIX", help="that of the reference annotations (default: atr)")
    add(
        "--fs",
        type=float,
        metavar="HZ",
        help="the rate of your sample numbers, if not the record's",
    )
    add(
        "--time-unit",
        choices=("s", "ms", "samples"),
        help="for a column whose name has no unit (default: samples if whole numbers, else s)",
    )
    add = parser.add_argument_group("to depart from the standard").add_argument
    add(
        "--start",
        type=float,
        metavar="SECONDS",
        help="0 scores whole records (default: 300, the end of the learning period)",
    )
    add("--end", type=float, metavar="SECONDS", help="default: the end of each record")
    add("--window", type=float, metavar="SECONDS", help="the match window (default: 0.15)")
    add(
        "--escapes",
        type=str.upper,
        choices=("S", "N"),
        help="the class of the escape beats e and j (default: S; most papers have N)",
    )


def execute(arguments: argparse.Namespace) -> int:
    from cardiobench.core.errors import InputError
    from cardiobench.scoring.api import score

    if arguments.out.exists() and not arguments.out.is_dir():
        raise InputError(f"{arguments.out} is a file. Give --out a folder.")
    given = {key: value for key in _OPTIONS if (value := getattr(arguments, key)) is not None}
    scores = score(arguments.files, arguments.reference, **given)
    scores.save(arguments.out)
    print(f"{scores}\n\nThe tables and the list of errors are in {arguments.out}.")
    for warning in scores.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return 0
