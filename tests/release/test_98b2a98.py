"""What release 98b2a98 added: users' own studies, corrections and windows.

The study file and the table, which is of simulated people, are those of its manual. The
corrections were saved from its report.
"""

import json
import runpy
from itertools import chain
from pathlib import Path

import pandas as pd
import pytest

import cardiobench
from cardiobench.cli.main import main
from cardiobench.simulate.rhythms import simulate_rhythms

RELEASE = Path(__file__).with_name("98b2a98")
CORRECTIONS = RELEASE / "corrected/example.corrections.json"
TARGETS = json.loads((RELEASE / "interface.json").read_text())["targets"]


def test_its_corrections_give_the_same_beats(capture, assert_same_results, tmp_path):
    words = ["analyse", capture, "--corrections", CORRECTIONS, "--out", tmp_path, "--no-report"]
    assert main(list(map(str, words))) == 0
    assert_same_results(CORRECTIONS.parent, tmp_path / "example")


def test_a_script_on_its_new_names_runs(capture):
    result = cardiobench.analyse(capture, window=10).corrected(CORRECTIONS)
    released = json.loads((RELEASE / "corrected/summary.json").read_text())["ecg"]
    assert result.verdict == released["verdict"]
    assert result.summary["ecg"]["corrections"] == pytest.approx(released["corrections"])
    assert result.windows["beats"].sum() == released["beats"]


def test_its_study_file_gives_features():
    study = runpy.run_path(str(RELEASE / "rhythm_only.py"))["study"]
    ecg = simulate_rhythms([("sinus", 45)], heart_rate_bpm=75)
    rows = study.features(cardiobench.StudyRecord(cardiobench.Channel(ecg.samples, ecg.fs)))
    assert [row["mean_rr_s"] for row in rows] == pytest.approx([0.8, 0.8], abs=0.01)


@pytest.mark.slow
def test_its_config_sheets_and_studies_plan_every_target(run_in_copy, mirror):
    said = run_in_copy(RELEASE, "--dry-run", "--", *chain(*TARGETS.values()))
    for wanted in ("study=irregular", "study=rhythm_only", "capture=example"):
        assert wanted in said


@pytest.mark.slow
def test_its_feature_table_is_scored(run_in_copy, tmp_path):
    table = "{file: features.csv, name: irregular, label: rhythm, person: subject}"
    settings = f"studies=[{table}]", "algorithms=[trainscg]", "kernels=[rbf]"
    sheet = f"captures={RELEASE.with_name('06d82a1') / 'config/captures.tsv'}"
    run_in_copy(RELEASE, "--cores", "2", "studies", "--config", sheet, *settings)
    kernels = pd.read_csv(tmp_path / "results/tables/svm_kernels.csv")
    scores = kernels.set_index(["study", "protocol", "kernel"])["macro_f1"]
    assert scores["irregular", "patients", "rbf"] > 90
