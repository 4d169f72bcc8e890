"""Finds the project's files that are not Python: the workflow, config and viewer."""

from pathlib import Path


def project_root() -> Path:
    """The folder that holds the Snakefile: the wheel's copy, or else the checkout."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_project"
    return packaged if packaged.is_dir() else package.parents[1]


def snakefile() -> str:
    """The path of the workflow's Snakefile, for a `module` statement in a workflow of your own.

    Examples
    --------
    >>> import cardiobench
    >>> cardiobench.snakefile().endswith("Snakefile")
    True
    """
    return str(project_root() / "Snakefile")
