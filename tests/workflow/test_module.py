import subprocess
import sys

import pandas as pd
import pytest
import yaml

SNAKEFILE = """
import cardiobench

configfile: "config/config.yaml"

module ecg:
    snakefile: cardiobench.snakefile()
    config: config
    prefix: "ecg"

use rule * from ecg as ecg_*

rule theirs:
    default_target: True
    input: rules.ecg_all.input
    output: "results/theirs.txt"
    script: "theirs.py"
"""
THEIRS = "open(snakemake.output[0], 'w').write(repr((list(snakemake.params), [*snakemake.config])))"
STUDY = """import cardiobench
study = cardiobench.Study(lambda record: {"x": record.ecg.samples.std()}, records_of="rai")
"""


@pytest.mark.slow
def test_it_runs_under_a_prefix_and_leaves_the_other_rules_alone(fresh):
    fresh.add_local("mine", "N", annotated=True, seed=50)
    fresh.add_row("mine", "me", "", "rai", "normal")
    file = fresh.path / "config/config.yaml"
    config = yaml.safe_load(file.read_text()) | {"samples": ["a"], "studies": ["spread.py"]}
    config |= {"parts": ["studies", "captures"], "algorithms": [], "kernels": ["rbf"]}
    file.write_text(yaml.safe_dump(config, sort_keys=False))
    for name, text in (("Snakefile", SNAKEFILE), ("theirs.py", THEIRS), ("spread.py", STUDY)):
        (fresh.path / name).write_text(text)

    def run():
        command = [sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy"]
        done = subprocess.run(command, cwd=fresh.path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]
        return done.stderr

    run()
    assert "mine" in set(pd.read_csv(fresh.path / "ecg/results/features/spread.csv")["record"])
    assert "record_features" in (fresh.path / "ecg/results/report.html").read_text("utf-8")
    assert [path.name for path in fresh.path.glob("res*/*")] == ["theirs.txt"]
    assert (fresh.path / "results/theirs.txt").read_text() == repr(([], [*config]))
    assert "Nothing to be done" in run()
    (fresh.path / "theirs.py").touch()
    assert "rule theirs" in run()
