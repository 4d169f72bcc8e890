"""Called by `run`, once SLURM is up."""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

from cardiobench.project.demo import write_demo

SMALL = {"algorithms": ["trainlm"], "kernels": ["rbf"], "cnn": False, "max_epochs": 20}
OWN = {"studies": ["mine.py"], "baselines": []}
GUIDE = (Path(__file__).parents[2] / "docs/own-study.md").read_text(encoding="utf-8")
SEEDS = {"seeds": {"paper": 3, "beats": 1, "patients": 1}}
NAMES = (
    "optimizers",
    "svm_kernels",
    "paper_vs_reproduced",
    "detection",
    "aami",
    "captures",
    "leaderboard",
)
TABLES = [f"results/tables/{name}.csv" for name in NAMES]
ON_SLURM = (
    "--workflow-profile slurm --slurm-no-account --slurm-status-command squeue "
    "--slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2"
)

work = Path(sys.argv[1])
for name, options in (("local", "--cores 2"), ("slurm", ON_SLURM)):
    write_demo(work / name, each_class=2, duration_s=120, settings=SMALL | SEEDS | OWN)
    (work / name / "mine.py").write_text(re.search(r"```python\n(.*?)```", GUIDE, re.S)[1])
    # Every job on a node starts Snakemake again, so two of the four studies must do.
    sheet = work / name / "config/records.tsv"
    sheet.write_text(re.sub(r" (rai rawther|(ab)?normal)\b", "", sheet.read_text()))
    command = [sys.executable, "-m", "cardiobench", "run", *TABLES, *options.split()]
    subprocess.run([*command, "--quiet", "rules"], cwd=work / name, check=True, timeout=1800)

# The nodes must fingerprint the code as the login node does, or each run would repeat the last.
plan = subprocess.check_output(
    [*command[:4], *TABLES, "--dry-run"], cwd=work / "slurm", stderr=subprocess.STDOUT, text=True
)
assert "Nothing to be done" in plan, plan

for table in TABLES:
    local, cluster = (pd.read_csv(work / name / table) for name in ("local", "slurm"))
    assert len(local)
    untimed = [column for column in local if "seconds" not in column]
    pd.testing.assert_frame_equal(local[untimed], cluster[untimed], check_exact=True)

submitted = (work / "jobs.txt").read_text().count("JobState=COMPLETED") - 1
jobs = [path for path in work.glob("slurm/results/logs/**/*.log") if "download" not in str(path)]
assert 0 < submitted <= len(jobs) - 10, "the short jobs were not grouped"
print(f"{len(jobs)} jobs ran in {submitted} submissions, and their tables equal a local run's.")
