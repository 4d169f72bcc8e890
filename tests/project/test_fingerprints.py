import os
import re
import shutil
from pathlib import Path

import pytest

from cardiobench.project import fingerprints
from cardiobench.project.fingerprints import fingerprint, reached

ROOT = Path(__file__).parents[2]
LIBRARY = {
    "__init__.py": "",
    "core/__init__.py": "",
    "core/shared.py": "from cardiobench.core import near",
    "core/near.py": "",
    "core/lazy.py": "",
    "core/types.py": "",
    "analysis/api.py": "",
    "formats/choice.py": "from importlib import import_module",
    "formats/devices/watch.py": "",
    "studies/catalogue.py": "from importlib import import_module",
    "studies/one.py": "",
    "report/page.py": "",
    "report/assets/page.css": "",
    "models/store.py": "",
    "models/vf.npz": "",
}


@pytest.fixture
def library(tmp_path):
    for name, text in LIBRARY.items():
        (tmp_path / "lib" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "lib" / name).write_text(text + "\n")
    return tmp_path / "lib"


def afresh(script, library, **options):
    fingerprint.cache_clear()
    fingerprints._used_by.cache_clear()
    return fingerprint(script, library=library, **options)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("from cardiobench.core.shared import f", "core/__init__.py core/shared.py core/near.py"),
        ("def f():\n from cardiobench.core import lazy", "core/__init__.py core/lazy.py"),
        ("import cardiobench.x\nif TYPE_CHECKING:\n import cardiobench.core.types", ""),
        ("import cardiobench.formats.choice", "formats/choice.py formats/devices/watch.py"),
        ("import cardiobench.studies.catalogue", "studies/catalogue.py"),
        ("from cardiobench import analyse", "analysis/api.py"),
        ("import cardiobench", "analysis/api.py core/__init__.py"),
        ("import cardiobench.report.page", "report/page.py report/assets/page.css"),
        ("import cardiobench.models.store", "models/store.py models/vf.npz"),
    ],
)
def test_a_fingerprint_changes_with_the_files_reached_and_no_others(library, script, expected):
    path, names = library.with_name("script.py"), ["__init__.py", *expected.split()]
    path.write_text(script)
    assert reached([path], library) == {path, *(library / name for name in names)}
    before = afresh(path, library)
    for name in LIBRARY.keys() - names:
        (library / name).write_text(f"{LIBRARY[name]}\n# edited")
    assert afresh(path, library) == before
    for name in names:
        (library / name).write_text(f"{LIBRARY[name]}\n# edited")
        assert before != (before := afresh(path, library))


def test_a_rule_can_do_without_the_bundled_models(library):
    before = afresh("cardiobench.models.store", library, models=False)
    (library / "models/vf.npz").write_text("retrained")
    assert afresh("cardiobench.models.store", library, models=False) == before


def test_place_date_and_line_ends_do_not_count(library, tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import cardiobench.report.page, cardiobench.core.shared\n")
    wheel = shutil.copytree(library, tmp_path / "elsewhere")
    (wheel / "_project/scripts").mkdir(parents=True)
    packed = Path(shutil.copy(script, wheel / "_project/scripts"))
    (wheel / "report/assets/.DS_Store").touch()
    (wheel / "report/page.py").write_bytes(b"\r\n")
    os.utime(wheel / "core/shared.py", (0, 0))
    assert afresh(packed, wheel) == afresh(script, library)


@pytest.mark.parametrize(
    ("changed", "rerun", "kept"),
    [
        ("report/assets/report.css", "render_report", "train record_features beat_train"),
        ("learning/trainers/descent.py", "train", "record_features score_detectors"),
        ("io/readers/edf.py", "process_capture", "train"),
        ("models/qrs.npz", "score_detectors beat_train process_capture", "download_record"),
    ],
)
def test_what_a_change_to_the_library_reruns(changed, rerun, kept):
    for name in f"{rerun} {kept}".split():
        script = ROOT / f"workflow/scripts/{name}.py"
        assert script.exists()
        assert (fingerprints.LIBRARY / changed in reached([script])) == (name in rerun.split())


def test_every_rule_that_computes_has_the_fingerprint_of_its_own_script():
    text = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    scripts = [(rule, re.search(r"scripts/(\w+)\.py\"\n", rule)) for rule in text.split("\nrule ")]
    without = {found[1] for rule, found in scripts if found and f'code("{found[1]}"' not in rule}
    assert without <= {
        "download_record",
        "download_database",
        "download_annotations",
        "copy_results",
    }
