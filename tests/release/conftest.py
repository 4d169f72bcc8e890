import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

STEADY_COLUMNS = ("time_s", "label", "aami", "source", "start_s", "sound", "rhythm", "verdict")


@pytest.fixture(scope="session")
def capture():
    return Path(__file__).with_name("06d82a1") / "config/example.cbr"


@pytest.fixture
def assert_same_results():
    """Compares a release's folder of `analyse` results with today's, which may hold more."""

    def compare(released, now):
        for table in released.glob("*.csv"):
            old, new = pd.read_csv(table), pd.read_csv(now / table.name)
            assert list(new.columns[: len(old.columns)]) == list(old.columns)
            kept = [column for column in STEADY_COLUMNS if column in old]
            pd.testing.assert_frame_equal(new[kept], old[kept], atol=0.025)
        old, new = (json.loads((place / "summary.json").read_text()) for place in (released, now))
        assert set(pd.json_normalize(old).columns) <= set(pd.json_normalize(new).columns)
        assert (new["duration_s"], new["simulated"]) == (old["duration_s"], True)

    return compare


@pytest.fixture
def run_in_copy(tmp_path, capture):
    """Runs the workflow in a copy of a release's folder, and returns what it said."""

    def run(release, *words, more_config=""):
        shutil.copytree(release, tmp_path, dirs_exist_ok=True)
        shutil.copy(capture, tmp_path / "config")
        with (tmp_path / "config/config.yaml").open("a") as config:
            config.write(more_config)
        command = [sys.executable, "-m", "cardiobench", "run", *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        said = done.stdout + done.stderr
        assert done.returncode == 0, said[-3000:]
        return said

    return run
