"""Parses the command line and shows bad input as one message."""

import argparse
import io
import sys
from collections.abc import Sequence

from cardiobench import __version__
from cardiobench.cli import analyse, live, predict, record, run, score
from cardiobench.core.compiling import one_notice_for_all_processes
from cardiobench.core.errors import InputError

# Each has HELP, add_arguments(parser) and execute(arguments), and loads its libraries late.
_COMMANDS = {
    "run": run,
    "analyse": analyse,
    "score": score,
    "predict": predict,
    "record": record,
    "live": live,
}


def main(argv: Sequence[str] | None = None) -> int:
    # A pipe on Windows has an old code page, which lacks many letters of people's file names.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="replace")
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="cardiobench", description="ECG and heart-sound experiments, analysis and capture."
    )
    parser.add_argument("--version", action="version", version=f"cardiobench {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in _COMMANDS.items():
        command.add_arguments(
            commands.add_parser(name, help=command.HELP, description=command.HELP)
        )
    # argparse cannot pass on arguments that start with a dash, so Snakemake's bypass it.
    if words[:1] == ["run"] and words[1:] not in (["-h"], ["--help"]):
        arguments = argparse.Namespace(command="run", snakemake_arguments=words[1:])
    else:
        arguments = parser.parse_args(words)
    try:
        with one_notice_for_all_processes():
            return _COMMANDS[arguments.command].execute(arguments)
    except InputError as error:
        print(f"cardiobench: {error}", file=sys.stderr)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        cause = f"{place}{error.strerror or error}"
        print(f"cardiobench: {cause}. Check the path, rights and free space.", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
