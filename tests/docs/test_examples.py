"""Runs the examples of the README and the guides as typed, in a copy of the clone's folders."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from cardiobench.cli.main import main

ROOT = Path(__file__).parents[2]
# These make and enter the environment that the tests already run in. CI starts by running them.
INSTALLING = ("python3 envs/install.py", "source .venv/bin/activate")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)
    # An empty mirror, so that no example can reach for PhysioNet.
    monkeypatch.setenv("PHYSIONET_MIRROR", str(tmp_path))
    return tmp_path


def examples(page):
    """Each line of shell and each block of Python, in order."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for language, code in re.findall(r"^```(sh|python)\n(.*?)^```", text, re.M | re.S):
        yield from [(language, code)] if language == "python" else _lines(code)


def _lines(code):
    return [("sh", line.partition("  #")[0].strip()) for line in code.splitlines()]


def run(language, code):
    """A whole workflow is only planned here: tests/workflow and CI run it to its end."""
    if language == "python":
        exec(code, {})
        return
    program, *words = shlex.split(code)
    if program == "cardiobench":
        assert main(words) == 0
    elif program == "snakemake":
        assert main(["run", "--dry-run", "--quiet", "all", *words]) == 0
    elif program == "make":
        subprocess.run([program, "--dry-run", *words], cwd=ROOT, check=True)
    elif code not in INSTALLING:
        assert program == "python"
        subprocess.run([sys.executable, *words], check=True)


def needs_workflow(example):
    return re.match("snakemake|make|python -m", example[1])


def test_the_readme_analyses_its_example(clone, capsys):
    for example in examples("README.md"):
        if not needs_workflow(example):
            run(*example)
    assert (clone / "analysed/example/report.html").exists()
    assert "PVC" in capsys.readouterr().out


def test_the_tutorial_finds_what_it_says(clone):
    for example in examples("docs/tutorial.md"):
        if not needs_workflow(example):
            run(*example)
    beats = pd.read_csv("analysed/example/beats.csv")
    assert beats.query("label == 'PVC'")["rr_s"].max() < beats["rr_s"].median()
    assert (clone / "strip.png").stat().st_size > 10_000
    af = pd.read_csv("analysed/my_ecg/episodes.csv").query("rhythm == 'AF'")
    assert af["start_s"].tolist() == [pytest.approx(40, abs=5)]
    assert len(pd.read_csv("analysed/my_ecg/windows.csv")) == 4


@pytest.mark.parametrize(
    ("page", "printed"), [("ecg", "qtc_bazett_ms"), ("rhythms", "VF"), ("heart-sounds", "S2")]
)
def test_each_guide_starts_with_an_example_that_runs(clone, capsys, page, printed):
    run(*next(examples(f"docs/{page}.md")))
    assert printed in capsys.readouterr().out


@pytest.mark.slow
def test_their_workflow_commands_are_understood(clone, require):
    require(shutil.which("make"), "install make to try the README's make commands")
    commands = dict.fromkeys([*examples("README.md"), *examples("docs/tutorial.md")])
    for example in filter(needs_workflow, commands):
        run(*example)
    assert len(list((clone / "demo/mirror").rglob("*.hea"))) == 20
