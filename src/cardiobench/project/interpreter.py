"""How a job's script gets its Python."""

import sys
from typing import Any

from cardiobench.project.warm import warm_python


def adapt_python_in_jobs() -> None:
    """Starts scripts warm where that can be done, and allows a space in Python's path.

    Snakemake 9 quotes the path of a job's script for the shell, but not that of Python, which on
    Windows is often under a name such as `C:\\Users\\Ada Byron`.
    """
    from snakemake.script import PythonScript

    execute = getattr(PythonScript, "_execute_cmd", None)
    if execute is None:
        return

    def execute_adapted(script: Any, command: str, **values: Any) -> Any:
        if values.get("py_exec") == sys.executable and _may_start_warm(script):
            values["py_exec"] = warm_python(script.log[0])
        return execute(script, command.replace("{py_exec}", "{py_exec:q}"), **values)

    PythonScript._execute_cmd = execute_adapted


def _may_start_warm(script: Any) -> bool:
    """Not a download, which waits on the network, nor a speed test, which has no `benchmark`."""
    computes = script.bench_record is not None and not script.rulename.startswith("download_")
    return computes and script.threads == 1 and len(script.log) > 0
