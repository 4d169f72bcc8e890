import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cardiobench import read
from cardiobench.analysis import task, terminal
from cardiobench.analysis.review.corrections import header_for
from cardiobench.cli.main import main
from cardiobench.simulate.ecg import simulate_ecg


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    for name, bpm in (("a/x.csv", 60), ("b/x.csv", 90)):
        Path(name).parent.mkdir()
        np.savetxt(name, simulate_ecg(15, 200, heart_rate_bpm=bpm).samples, "%.3f")


def run(words):
    return main(["analyse", "--out", "out", "--fs", "200", *words.split()])


def rate_in(folder):
    return json.loads(Path("out", folder, "summary.json").read_text())["heart_rate_bpm"]


def loaded_by(*words):
    """The top-level modules that a fresh process has loaded after a command."""
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from cardiobench.cli.main import main; sys.exit(main())"
    )
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
    return set(done.stdout.decode().splitlines()[-1].split())


def test_one_input_gets_its_folder_and_a_line(capsys):
    assert run("a/x.csv") == 0
    names = {path.name for path in Path("out/x").iterdir()}
    assert names == {"summary.json", "beats.csv", "episodes.csv", "report.html", "x.ann"}
    assert f"{rate_in('x'):.0f} bpm" in capsys.readouterr().out


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_bad_input_stops_no_other(jobs, capsys):
    Path("words.txt").write_text("no samples here")
    assert run(f"absent.csv a/x.csv words.txt b/x.csv --no-report --jobs {jobs}") == 1
    assert (rate_in("x"), rate_in("x-2")) == pytest.approx((60, 90), abs=2)
    assert {path.name for path in Path("out").iterdir()} == {"x", "x-2", "summary.csv"}
    assert not Path("out/x/report.html").exists()
    errors = capsys.readouterr().err
    assert "absent.csv: There is no such file" in errors
    assert "words.txt: It holds no numbers" in errors
    table = pd.read_csv("out/summary.csv")
    assert [Path(name).name for name in table.input] == [
        "absent.csv",
        "x.csv",
        "words.txt",
        "x.csv",
    ]
    assert table.status.tolist() == ["failed", "ok", "failed", "ok"]
    assert table.heart_rate_bpm.dropna().tolist() == [rate_in("x"), rate_in("x-2")]
    assert "no such file" in table.error[0]


def test_a_folder_stands_for_its_recordings_and_never_for_their_results(capsys):
    Path("empty").mkdir()
    for _ in range(2):
        assert run(". empty --window 5 --jobs 1") == 1
        assert pd.read_csv("out/summary.csv").folder.fillna("").tolist() == ["x", "x-2", ""]
    assert "empty holds no recording" in capsys.readouterr().err
    assert pd.read_csv("out/x/windows.csv").start_s.tolist() == [0, 5, 10]


def test_a_users_own_summary_and_index_are_left_alone(capsys):
    Path("out").mkdir()
    for name in ("summary.csv", "index.html"):
        Path("out", name).write_text("mine")
    assert run("a/x.csv") == 0
    assert Path("out/summary.csv").read_text() == Path("out/index.html").read_text() == "mine"
    assert "summary.csv was not written by cardiobench" in capsys.readouterr().err


def test_corrections_find_their_own_recording_and_no_other(capsys):
    edits = [{"action": "unreadable", "start_s": 2, "end_s": 5}]
    file = header_for(read("b/x.csv", fs=200), "x.csv") | {"edits": edits}
    Path("edits.json").write_text(json.dumps(file))
    assert run("a/x.csv --corrections edits.json") == 1
    assert not Path("out/x").exists()
    assert run("a/x.csv a/x.csv --corrections edits.json --no-report --jobs 1") == 1
    assert capsys.readouterr().err.count("edits.json was made for another recording") == 2
    assert run("a b --corrections edits.json --no-report --jobs 1") == 0
    assert pd.read_csv("out/summary.csv").readable_percent.tolist() == [100, 80]


def test_a_pattern_that_the_shell_left_alone_is_expanded():
    Path("b/x.csv").rename("a/y.csv")
    assert run("a/*.csv --no-report") == 0
    assert (rate_in("x"), rate_in("y")) == pytest.approx((60, 90), abs=2)


def test_a_worker_that_dies_stops_no_other(require, monkeypatch, capsys):
    require(sys.platform == "linux", "only forked workers see a patch")
    real = task.analyse
    monkeypatch.setattr(
        task, "analyse", lambda path, **k: os._exit(9) if "a" in path.parts else real(path, **k)
    )
    assert run("a/x.csv b/x.csv --no-report --jobs 1") == 1
    assert rate_in("x-2") == pytest.approx(90, abs=2)
    assert "killed" in capsys.readouterr().err


def test_an_unusable_signal_is_a_result_and_no_failure(capsys):
    Path("flat.txt").write_text("512\n" * 3000)
    assert run("flat.txt") == 0
    assert rate_in("flat") is None
    assert "Not usable" in capsys.readouterr().out


def test_an_input_is_never_replaced_by_its_results(capsys):
    Path("out/beats").mkdir(parents=True)
    content = Path("a/x.csv").rename("out/beats/beats.csv").read_bytes()
    assert run("out/beats/beats.csv") == 1
    assert Path("out/beats/beats.csv").read_bytes() == content
    assert "another --out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--out b/x.csv", "is a file"),
        ("--fs 0", "--fs is 0"),
        ("--window 0", "--window is 0"),
        ("--corrections absent.json", "no such corrections file"),
    ],
)
def test_bad_options_get_one_line(words, cause, capsys):
    assert run(f"a/x.csv {words}") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.mark.parametrize(("is_terminal", "sign"), [(True, "━"), (False, "Analysing: ")])
def test_long_work_shows_progress(is_terminal, sign, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_LOG_EVERY_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    os.environ["TERM"] = "xterm"
    assert run("a/x.csv --no-report") == 0
    assert sign in capsys.readouterr().err


def test_help_loads_no_numeric_library():
    assert "numpy" not in loaded_by("--help")


def test_analysing_loads_no_learning_library():
    loaded = loaded_by("analyse", "a/x.csv", "--out", "out", "--fs", "200")
    assert "numpy" in loaded
    assert not loaded & {"tensorflow", "sklearn", "matplotlib", "pandas"}
