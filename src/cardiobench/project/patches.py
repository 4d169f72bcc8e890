"""Mends two faults of Snakemake. pyproject.toml caps its version for the sake of this file."""

import sys
from typing import Any


def allow_space_in_python_path() -> None:
    """Snakemake 9 quotes the path of a job's script for the shell, but not that of Python.

    On Windows that is often under a name such as `C:\\Users\\Ada Byron`, and no script would run.
    """
    if " " not in sys.executable:
        return
    from snakemake.script import PythonScript

    execute = PythonScript._execute_cmd

    def execute_quoted(script: Any, command: str, **values: Any) -> Any:
        return execute(script, command.replace("{py_exec}", "{py_exec:q}"), **values)

    PythonScript._execute_cmd = execute_quoted


def stop_polling_for_local_jobs(workflow: Any) -> None:
    """Call it in `onstart`. Snakemake 9 has no setting that lifts its limit on submissions.

    That limit starts one more endless polling loop for each job that ends, and these come to take
    a good part of a core. Local jobs need no limit.
    """
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None
