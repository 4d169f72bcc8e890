import re
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_an_upgrade_reruns_only_what_its_changes_reach(finished, tmp_path):
    """As after an install, every file has a new place and date. Few have new content."""
    for name in ("src", "workflow", "envs", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name, copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "Snakefile", tmp_path / "Snakefile")
    for name in (
        "src/cardiobench/report/assets/report.css",
        "src/cardiobench/pcg/decode.py",
        "workflow/scripts/download_record.py",
    ):
        with (tmp_path / name).open("ab") as file:
            file.write(b"\n")
    said = finished.run("--dry-run", PYTHONPATH=str(tmp_path / "src"))
    rules = set(re.findall(r"^(?:local)?rule (\w+):", said, re.M))
    assert {"process_capture", "render_report"} <= rules
    assert not rules & {"download_record", "record_features", "train", "beat_train"}
