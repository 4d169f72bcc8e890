import ast
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from cardiobench.cli import run
from cardiobench.core.errors import InputError
from cardiobench.evaluation.speed.meters import run_command
from cardiobench.learning import tensorflow_setup

ROOT = Path(__file__).parents[2]
NOT_ON_WINDOWS = {"fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"}


def test_no_file_needs_a_posix_module_to_be_imported():
    files = [file for name in ("src", "workflow", "tests") for file in (ROOT / name).rglob("*.py")]
    suspects = [f for f in files if NOT_ON_WINDOWS & set(f.read_text(encoding="utf-8").split())]
    assert len(files) > 100
    for file in suspects:
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.Import):
                assert not {alias.name for alias in node.names} & NOT_ON_WINDOWS, file
            if isinstance(node, ast.ImportFrom):
                assert node.module not in NOT_ON_WINDOWS, file


def test_snakemake_finds_the_profiles_without_a_link():
    """Git on Windows checks a link out as a text file."""
    profile = ROOT.resolve() / "profiles/default/config.yaml"
    assert profile.is_file() and profile.resolve() == profile


def test_a_command_is_measured_without_wait4(monkeypatch):
    monkeypatch.delattr(os, "wait4", raising=False)
    used = run_command("--help")
    assert used.seconds > 0 and used.memory_mb > 1
    with pytest.raises(InputError, match="invalid choice"):
        run_command("nonsense")


def test_a_missing_tensorflow_is_one_message(monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorflow", None)
    assert not tensorflow_setup.has_tensorflow()
    with pytest.raises(InputError, match="needs TensorFlow"):
        tensorflow_setup.load_tensorflow.__wrapped__()


def test_a_job_starts_when_pythons_path_holds_a_space(tmp_path):
    folder = tmp_path / "Ada Byron"
    venv.create(folder, symlinks=os.name != "nt")
    (folder / "job.py").write_text("open(snakemake.output[0], 'w').close()")
    (folder / "Snakefile").write_text(
        "from cardiobench.project.interpreter import adapt_python_in_jobs\n"
        "adapt_python_in_jobs()\n"
        "rule job:\n    output: 'made'\n    script: 'job.py'\n"
    )
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    libraries = os.pathsep.join([str(ROOT / "src"), sysconfig.get_path("purelib")])
    command = [python, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy"]
    subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": libraries}, check=True)
    assert (folder / "made").exists()


def test_after_ctrl_c_snakemake_is_given_time_to_stop_its_jobs(tmp_path, monkeypatch):
    wait, interrupts = subprocess.Popen.wait, [KeyboardInterrupt]

    def interrupted_once(process, timeout=None):
        if interrupts:
            raise interrupts.pop()
        return wait(process, timeout)

    monkeypatch.setattr(subprocess.Popen, "wait", interrupted_once)
    tidy = [sys.executable, "-c", "import sys; open(sys.argv[1], 'w')", str(tmp_path / "tidied")]
    with pytest.raises(KeyboardInterrupt):
        run._run_to_its_end(tidy, dict(os.environ))
    assert (tmp_path / "tidied").exists()
