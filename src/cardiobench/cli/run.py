"""`cardiobench run`: the workflow from an installed package, in any folder."""

import argparse
import ctypes
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from cardiobench.core.bundle import project_root

HELP = "run the workflow here; writes an editable config/ if there is none"
_TIDYING_S = 20
_PR_SET_PDEATHSIG = 1
_SET_CORES = ("--cores", "-c", "--jobs", "-j", "--profile", "--workflow-profile", "--executor")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("snakemake_arguments", nargs="*", help="passed on to snakemake")


def execute(arguments: argparse.Namespace) -> int:
    root = project_root()
    words = arguments.snakemake_arguments
    place = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    place.add_argument("--directory", "-d", type=Path, default=Path())
    config = place.parse_known_args(words)[0].directory / "config"
    if not config.exists():
        scratch = config.with_name(f".config.{os.getpid()}.part")
        shutil.copytree(root / "config", scratch, copy_function=shutil.copyfile)
        scratch.rename(config)
        print(f"Wrote {config}/. Edit it to change records and settings.", file=sys.stderr)
    if not any(word.startswith(_SET_CORES) for word in words):
        words = ["--cores=all", *words]
    # Jobs call `python`, which must be this installation's even if it is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile"), *words]
    # Snakemake reads and writes text in the system's encoding, which on Windows is not UTF-8.
    return _run_to_its_end(command, {"PYTHONUTF8": "1", **os.environ, "PATH": path})


def _run_to_its_end(command: list[str], environment: dict[str, str]) -> int:
    """However this process is asked to end, Snakemake and its jobs end with it."""
    for name in ("SIGTERM", "SIGHUP"):
        # Under `nohup`, a closed terminal is no reason to stop.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    at_start = _end_with_parent if sys.platform == "linux" else None
    with subprocess.Popen(command, env=environment, preexec_fn=at_start) as snakemake:
        try:
            return snakemake.wait()
        except (KeyboardInterrupt, SystemExit) as stop:
            _stop(snakemake, was_interrupted=isinstance(stop, KeyboardInterrupt))
            raise


def _stop(snakemake: "subprocess.Popen[bytes]", was_interrupted: bool) -> None:
    """Snakemake is given time to cancel a cluster's jobs and tidy up, unless we are asked again.

    It waits for local jobs, and only a terminal's Ctrl-C reaches those by itself.
    """
    import psutil

    try:
        with suppress(psutil.Error, subprocess.TimeoutExpired):
            jobs = psutil.Process(snakemake.pid).children(recursive=True)
            if not was_interrupted:
                # A shell starts background commands deaf to Ctrl-C.
                is_deaf = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
                snakemake.send_signal(signal.SIGTERM if is_deaf else signal.SIGINT)
            for job in jobs:
                with suppress(psutil.Error):
                    job.terminate()
            snakemake.wait(_TIDYING_S)
    finally:
        snakemake.kill()


def _end_with_parent() -> None:
    """`kill -9` cannot be passed on, so Linux is asked to tell Snakemake of it."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
