import sys
from pathlib import Path

import pytest

from cardiobench import InputError
from cardiobench.project.study_files import study_code, unchanged
from cardiobench.studies.catalogue import load_experiment

SOURCE = {"name": "mine", "file": "mine.py"}
STUDY = """import sys
from pathlib import Path
import cardiobench
%s
study = cardiobench.Study(features)
"""
ADD_LIB = "sys.path.insert(0, str(Path(__file__).parent / 'lib'))"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("lib/kit").mkdir(parents=True)
    Path("lib/kit/__init__.py").write_text("from .measures import features")
    Path("lib/kit/measures.py").write_text("def features(record):\n    return {'x': 1}\n")
    yield
    for name in ("kit", "kit.measures"):
        sys.modules.pop(name, None)


def plan():
    load_experiment(SOURCE)
    return study_code(SOURCE)


@pytest.mark.parametrize(
    "lines",
    [
        f"{ADD_LIB}\nfrom kit import features",
        f"{ADD_LIB}\ndef features(record):\n    import kit\n    return kit.features(record)",
        f"def features(record):\n    {ADD_LIB}\n    return __import__('kit').features(record)",
    ],
)
def test_an_edit_to_a_helper_counts_however_it_is_reached(lines):
    Path("mine.py").write_text(STUDY % lines)
    code = plan()
    with unchanged(SOURCE, code):
        assert load_experiment(SOURCE).study.features(None) == {"x": 1}
    Path("lib/kit/measures.py").write_text("def features(record):\n    return {'x': 2}\n")
    assert plan()["files"]["lib/kit/measures.py"] != code["files"].get("lib/kit/measures.py")


@pytest.mark.parametrize("before_the_job", [True, False])
def test_a_job_fails_if_its_study_is_edited_even_if_the_edit_is_undone(before_the_job):
    text = STUDY % "def features(record):\n    return {'x': 1}"
    Path("mine.py").write_text(text)
    code = plan()
    if before_the_job:
        Path("mine.py").write_text(text.replace("1", "2"))
    with pytest.raises(InputError, match="edited during the run"), unchanged(SOURCE, code):
        Path("mine.py").write_text(text.replace("1", "2"))
        Path("mine.py").write_text(text)
