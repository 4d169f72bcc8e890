import os
import shutil
import subprocess
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest

TABLE = "results/tables/optimizers.csv"


def kill_with_its_children(process):
    """Frozen first, so that it can neither tidy up nor start another child."""
    with suppress(psutil.NoSuchProcess):
        process.suspend()
        for child in process.children():
            kill_with_its_children(child)
        process.kill()


def test_a_killed_run_resumes_to_the_same_table_on_any_number_of_cores(finished, copy):
    sweeps = copy.path / "results/sweeps/kapen"
    shutil.rmtree(sweeps)
    (copy.path / TABLE).unlink()
    command, quiet = copy.command("--cores", "2", TABLE), subprocess.DEVNULL
    with subprocess.Popen(command, cwd=copy.path, stderr=quiet) as run:
        while run.poll() is None and not list(sweeps.glob("train*.json")):
            time.sleep(0.01)
        kill_with_its_children(psutil.Process(run.pid))
    assert not (copy.path / TABLE).exists() and list(copy.path.glob(".snakemake/locks/*"))

    copy.run("--cores", "1", TABLE)
    timed = ["seconds", "tuning_seconds"]
    before, after = (pd.read_csv(f.path / TABLE).drop(columns=timed) for f in (finished, copy))
    pd.testing.assert_frame_equal(before, after, check_exact=True)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signal")
def test_kill_ends_snakemake_and_its_jobs(fresh):
    study = "import time, pathlib, cardiobench\n"
    study += "def wait(record):\n    pathlib.Path('started').touch()\n    time.sleep(600)\n"
    (fresh.path / "slow.py").write_text(study + "study = cardiobench.Study(wait, records_of='rai')")
    fresh.edit("config.yaml", "version: 1\n", "version: 1\nstudies: [slow.py]\n")
    fresh.add_local("mine", "N", annotated=True, seed=50)
    fresh.add_row("mine", "", "", "rai", "normal")
    with subprocess.Popen(fresh.command("results/records/slow/added-0"), cwd=fresh.path) as run:
        while run.poll() is None and not (fresh.path / "started").exists():
            time.sleep(0.05)
        family = psutil.Process(run.pid).children(recursive=True)
        run.terminate()
    _, alive = psutil.wait_procs(family, timeout=10)
    assert run.returncode == 143 and len(family) > 1
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
