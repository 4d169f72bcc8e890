"""Called by `run`, with an installed wheel's Python: a user's two kinds of study run from it."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

from cardiobench.project.demo import write_demo

STUDY = """import cardiobench

study = cardiobench.Study(lambda record: {"beats": len(record.beats_s)}, records_of="rai")
"""
SETTINGS = {
    "algorithms": ["trainlm"],
    "kernels": ["rbf"],
    "max_epochs": 10,
    "seeds": {"random": 1, "patients": 1},
    "studies": ["count.py", "table.csv"],
}

folder = Path(sys.argv[1])
write_demo(folder, each_class=3, duration_s=60, settings=SETTINGS)
(folder / "count.py").write_text(STUDY)
pd.DataFrame({"label": ["a", "b"] * 10, "x": [0, 1] * 10}).to_csv(folder / "table.csv", index=False)
run = [sys.executable, "-m", "cardiobench", "run", "studies", "--quiet", "all"]
subprocess.run(run, cwd=folder, check=True)

for name in ("optimizers", "svm_kernels"):
    assert set(pd.read_csv(folder / f"results/tables/{name}.csv")["study"]) == {"count", "table"}
assert "count" in (folder / "results/report.html").read_text(encoding="utf-8")
print("A Python study and a table of features ran from the wheel.")
