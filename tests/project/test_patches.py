import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

SNAKEFILE = """
from cardiobench.project.patches import allow_space_in_python_path
%s
rule:
    output: "made"
    script: "make.py"
"""


@pytest.mark.slow
@pytest.mark.parametrize("patched", [True, False])
def test_a_space_in_the_path_of_python_still_needs_its_patch(tmp_path, patched):
    venv.create(tmp_path / "Ada Byron")
    (python,) = tmp_path.glob("Ada Byron/*/python.exe" if os.name == "nt" else "Ada Byron/*/python")
    packages = next(tmp_path.rglob("site-packages"))
    Path(packages, "ours.pth").write_text(
        f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    )
    (tmp_path / "Snakefile").write_text(SNAKEFILE % ("allow_space_in_python_path()" * patched))
    (tmp_path / "make.py").write_text("open('made', 'w').close()")
    subprocess.run([python, "-m", "snakemake", "--cores", "1"], cwd=tmp_path, capture_output=True)
    assert (tmp_path / "made").exists() == patched


POLLING = """
import threading
from cardiobench.project.patches import stop_polling_for_local_jobs
onstart:
    %s
onsuccess:
    print("timers:", sum(type(thread) is threading.Timer for thread in threading.enumerate()))
rule:
    input: "a", "b", "c"
rule:
    output: touch("{name}")
"""


@pytest.mark.slow
@pytest.mark.parametrize("patched", [True, False])
def test_the_polling_loops_still_need_their_patch(tmp_path, patched):
    line = "stop_polling_for_local_jobs(workflow)" if patched else "pass"
    (tmp_path / "Snakefile").write_text(POLLING % line)
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy"]
    said = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "timers:" in said and ("timers: 0" in said) == patched
