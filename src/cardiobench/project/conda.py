"""The environment of the jobs under `snakemake --sdm conda`."""

import re
from importlib.metadata import requires
from pathlib import Path

import yaml

from cardiobench.core.bundle import project_root
from cardiobench.core.files import write_text
from cardiobench.project.fingerprints import LIBRARY, content, digest


def conda_environment(folder: Path) -> str:
    """Write `envs/environment.yaml` to `folder`, with our dependencies at their pinned versions.

    Conda reads it in another folder, so it may name no other file. The library is not installed
    there: jobs import the very copy that planned them, which is the one that was fingerprinted.
    """
    envs = project_root() / "envs"
    environment = yaml.safe_load((envs / "environment.yaml").read_text(encoding="utf-8"))
    needed = [line for line in requires("cardiobench") or () if "extra ==" not in line]
    pins = (envs / "requirements.txt").read_text(encoding="utf-8").splitlines()
    unconditional = {_name(line) for line in needed if ";" not in line}
    pinned = {_name(line): line for line in pins if not line.startswith("#")}
    packages = [line for line in pins if _name(line) in unconditional]
    for line in (line for line in needed if _name(line) not in unconditional):
        packages.append(f"{pinned[_name(line)]};{line.partition(';')[2]}")
    environment["dependencies"].append({"pip": packages})
    # Snakemake lets a job fall back on its own site-packages, where a wheel's library is.
    if not project_root().is_relative_to(LIBRARY):
        environment["variables"] = {"PYTHONPATH": str(LIBRARY.parent)}
    text = yaml.safe_dump(environment, sort_keys=False, width=1000)
    file = folder / f"cardiobench-{digest(text.encode())}.yaml"
    if not content(file):
        write_text(file, text)
    return str(file.resolve())


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")
