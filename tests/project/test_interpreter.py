import os
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

SNAKEFILE = """
from cardiobench.project.interpreter import allow_space_in_python_path
%s
rule:
    output: "made"
    script: "make.py"
"""


@pytest.mark.slow
@pytest.mark.parametrize("patched", [True, False])
def test_the_patch_works_and_snakemake_still_needs_it(tmp_path, patched):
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
