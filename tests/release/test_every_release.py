"""What a user of any release wrote or stored must keep working.

Each folder here was made by the release that it is named after, and is never edited. A release's
own file of tests holds what is new in it. The capture, which is of a simulated person, came with
each release and is kept once.
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
import wfdb

import cardiobench
from cardiobench.cli.main import main

HERE = Path(__file__).parent
INTERFACES = {
    file.parent.name: json.loads(file.read_text()) for file in sorted(HERE.glob("*/interface.json"))
}


def each(part):
    return pytest.mark.parametrize(
        ("name", "released"),
        [
            pytest.param(name, released, id=f"{release}-{name}")
            for release, interface in INTERFACES.items()
            for name, released in interface[part].items()
            if name != "run"  # Its flags are Snakemake's.
        ],
    )


@each("signatures")
def test_a_public_name_takes_the_same_arguments(name, released):
    before = inspect.signature(eval(f"lambda {released[1:-1]}: None")).parameters
    now = inspect.signature(resolve_name(f"cardiobench.{name}")).parameters
    assert "." in name or name in cardiobench.__all__
    for place, old in enumerate(before.values()):
        assert (now[old.name].default, now[old.name].kind) == (old.default, old.kind)
        assert old.kind == old.KEYWORD_ONLY or list(now)[place] == old.name
    added = [now[key] for key in now if key not in before]
    assert [new.name for new in added if new.default is new.empty] == []


@each("members")
def test_a_public_class_keeps_its_members(name, released):
    assert set(released) <= set(dir(getattr(cardiobench, name)))


@each("flags")
def test_a_command_keeps_its_flags(name, released, capsys):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    assert set(released) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@each("tables")
def test_a_table_keeps_its_columns(name, released):
    now = pd.read_csv(HERE.parents[1] / f"results/reference/{name}.csv", nrows=0)
    assert set(released) <= set(now.columns)


@pytest.mark.parametrize("release", INTERFACES)
def test_the_capture_gives_the_same_files_beats_and_sounds(
    release, capture, assert_same_results, tmp_path
):
    assert main(["analyse", str(capture), "--out", str(tmp_path), "--window", "10"]) == 0
    folder = tmp_path / "example"
    shutil.copy(tmp_path / "summary.csv", folder)
    assert_same_results(HERE / release / "analysed", folder)
    beats = pd.read_csv(HERE / release / "analysed/beats.csv")
    assert len(wfdb.rdann(str(folder / "example"), "ann").sample) >= len(beats)
    assert (folder / "report.html").exists()


@pytest.mark.parametrize("release", INTERFACES)
def test_its_models_run_in_place_of_the_bundled_ones(release, capture):
    """Its model cards say to copy a retrained file over the bundled one."""
    script = f"""
from pathlib import Path
import cardiobench
from cardiobench.models import store
from cardiobench.simulate.rhythms import simulate_rhythms

load, opened = store.load_model, set()

def released(path, *rest):
    old = Path({str(HERE / release / "models")!r}, Path(path).name)
    opened.add(old.name)
    return load(old if old.exists() else path, *rest)

store.load_model = released
ecg = simulate_rhythms([("sinus", 20), ("VF", 15), ("AF", 60)], fs=250)
print(*cardiobench.analyse(ecg.samples, fs=ecg.fs).episodes["rhythm"])
result = cardiobench.analyse({str(capture)!r})
print(len(result.sounds), result.verdict, *opened)
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    models = (path.name for path in HERE.glob(f"{release}/models/*"))
    assert {"VF", "AF", "70", "other", *models} <= set(said)
