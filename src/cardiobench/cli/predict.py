"""`cardiobench predict`: labels new recordings with a model that a study trained."""

import argparse
import sys
from pathlib import Path

from cardiobench.cli.analyse import add_table_arguments

HELP = "label recordings with a model that a study has trained"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "model",
        type=Path,
        metavar="FOLDER",
        help="such as results/trained/<study>/<model>; its copy of the study's code is run",
    )
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="any file or folder that `analyse` reads; for the model of a feature table, a table",
    )
    add(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="gets <file stem>.csv and <file stem>.ann for each input, and summary.csv",
    )
    add("--fs", type=float, metavar="HZ", help="the sampling rate; wins over the file's own")
    add("--lead", metavar="NAME", help="the ECG's channel or column, by name or number from 1")
    add("--kind", type=str.lower, choices=("ecg",), help="take a sound file for an ECG")
    add_table_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    """Returns 1 if any input failed."""
    from cardiobench.analysis.folders import expanded, folder_names
    from cardiobench.analysis.wording import printable
    from cardiobench.core.errors import InputError
    from cardiobench.core.progress import progress
    from cardiobench.io.readers.request import Request
    from cardiobench.studies.predict_files import SUMMARY, check_free, label_file, write_summary
    from cardiobench.studies.trained import load_trained

    def complain(text: str) -> None:
        print(printable(text), file=sys.stderr)

    names = ("fs", "lead", "kind", "clock", "time_unit", "decimal")
    request, out = Request(**{name: getattr(arguments, name) for name in names}), arguments.out
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    files = expanded(arguments.files)
    summary, *outputs = (out / f"{name}.csv" for name in folder_names([Path(SUMMARY), *files]))
    check_free([summary, *outputs], files)
    trained = load_trained(arguments.model)
    if changed := trained.changed_versions():
        complain(f"Warning: it was trained with {', '.join(changed)}, so its labels may differ.")
    results = []
    for path, output in progress(list(zip(files, outputs, strict=True)), "Labelling"):
        results.append(result := label_file(trained, path, output, request))
        if result.error:
            complain(f"cardiobench: {result.error}")
            continue
        found = ", ".join(f"{count:,} {name or 'none'}" for name, count in result.counts.items())
        print(printable(f"{path} -> {output}: {found or 'no labels'}"), flush=True)
        for warning in result.warnings:
            complain(f"  Warning, {path.name}: {warning}")
    write_summary(summary, results)
    return int(any(result.error for result in results))
