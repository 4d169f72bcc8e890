import ast
import os
import sys
from pathlib import Path

import pytest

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
