import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock

from cardiobench.project.demo import simulate_person, write_demo, write_record

SMALL = {
    "parts": ["papers", "relative", "studies", "analyser", "captures"],
    "algorithms": ["trainlm", "trainbr", "traingd"],
    "kernels": ["linear", "rbf"],
    "baselines": ["logistic"],
    "cnn": False,
    "max_epochs": 15,
    "hidden_units": [4],
    "seeds": {"paper": 4, "beats": 2, "random": 2, "patients": 2},
}


@dataclass
class Folder:
    """A user's working folder, on simulated people."""

    path: Path
    hostile_name = "=1+1 {x} $(y)" if os.name == "nt" else "=1+1 <script>alert(1) {x} $(y)"

    def command(self, *words):
        return [sys.executable, "-m", "cardiobench", "run", *words]

    def run(self, *words, succeeds=True, **environment):
        done = subprocess.run(
            self.command(*words),
            cwd=self.path,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-4000:]
        return done.stdout

    def planned(self, *targets):
        """The wildcards of each job that a run would start, by rule."""
        jobs = {}
        for rule, body in re.findall(
            r"^(?:local)?rule (\w+):\n((?: .*\n)+)", self.run("-n", *targets), re.M
        ):
            jobs.setdefault(rule, set()).add("".join(re.findall(r"wildcards: (.*)", body)))
        return jobs

    def edit(self, name, old, new):
        file = self.path / "config" / name
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new, 1))

    def add_row(self, *cells):
        with (self.path / "config/records.tsv").open("a") as sheet:
            sheet.write("\t".join(cells) + "\n")

    def add_local(self, name, label, annotated, seed):
        write_record(self.path / f"own{seed}", simulate_person(label, seed, 65, fs=250), annotated)
        for suffix in ("hea", "atr") if annotated else ("hea",):
            (self.path / f"own{seed}.{suffix}").rename(self.path / f"{name}.{suffix}")


def new_folder(path):
    write_demo(path, each_class=2, duration_s=120, settings=SMALL)
    return Folder(path)


@pytest.fixture
def fresh(tmp_path):
    return new_folder(tmp_path / "work")


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """One run for all of pytest's workers: the first to ask makes it."""
    base = tmp_path_factory.getbasetemp()
    path = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "finished"
    with FileLock(path.with_suffix(".lock")):
        return Folder(path) if (path / "results/report.html").exists() else whole_run(path)


def whole_run(path):
    """With one more labelled and one unlabelled record of the user's own."""
    folder = new_folder(path)
    folder.add_local("mine", "N", annotated=True, seed=50)
    folder.add_row("mine", "me", "", "kapen rai rawther", "N normal")
    folder.add_local(folder.hostile_name, "PVC", annotated=False, seed=51)
    folder.add_row(folder.hostile_name, "</script><img src=x>", "", "kapen rai", "")
    folder.run("--cores", "2")
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    return Folder(shutil.copytree(finished.path, tmp_path / "copy"))
