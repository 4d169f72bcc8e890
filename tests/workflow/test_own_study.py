"""Follows docs/own-study.md, with the examples exactly as they stand there."""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from cardiobench import Channel, InputError, StudyRecord
from cardiobench.core.files import write_json
from cardiobench.project.demo import simulate_person
from cardiobench.project.own_studies import own_studies
from cardiobench.report.papers.run import StudyRun
from cardiobench.report.papers.section import study_section
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.extract import extract
from cardiobench.studies.outcome import load_outcomes
from cardiobench.studies.own_table import read_feature_table
from cardiobench.studies.sweep import Sweep

PAGE = (Path(__file__).parents[2] / "docs/own-study.md").read_text(encoding="utf-8")
TABLE_ENTRY = yaml.safe_load(re.search(r"```yaml\n(.*?)```", PAGE, re.S)[1])["studies"]
FILE_ENTRY = ["rhythm_only.py"]


@pytest.fixture
def save_examples(monkeypatch):
    def save(folder):
        monkeypatch.chdir(folder)
        monkeypatch.setattr(sys, "path", [*sys.path])
        for code, name in re.findall(r"```python\n(# (\S+)\n.*?)```", PAGE, re.S):
            Path(name).write_text(code)
        random, person = np.random.default_rng(0), np.repeat(np.arange(12), 10)
        table = {
            "subject": [f"P{number}" for number in person],
            "rhythm": np.where(person % 2, "irregular", "regular"),
            "heart_rate_bpm": random.normal(70 + 15 * (person % 2), 10),
            "rmssd_ms": random.normal(40 + 60 * (person % 2), 12),
        }
        pd.DataFrame(table).to_csv("features.csv", index=False)

    return save


def replace_in(name, old, new):
    assert old in Path(name).read_text()
    Path(name).write_text(Path(name).read_text().replace(old, new))


def test_the_examples_give_rows_and_their_mistakes_a_place(tmp_path, save_examples):
    save_examples(tmp_path)
    table, file = own_studies(TABLE_ENTRY + FILE_ENTRY, fault=pytest.fail)
    assert read_feature_table(table, 3).shape == (120, 5)
    record = StudyRecord(Channel(simulate_person("N", 0, 65).samples, 360))
    assert extract(load_experiment(file), record, None)["time_s"].tolist() == [0, 20, 40]
    replace_in("rhythm_only.py", "rr.mean()", "rr.maen()")
    with pytest.raises(
        InputError, match=r"rhythm_only\.py, line 14, on the record a: AttributeError"
    ):
        extract(load_experiment(file), record, None, "a")


def test_a_table_with_no_people_is_reported_with_a_warning(tmp_path, save_examples):
    save_examples(tmp_path)
    entry = {"file": "features.csv", "label": "rhythm", "ignore": ["subject"]}
    experiment = load_experiment(own_studies([entry], fault=pytest.fail)[0])
    table = read_feature_table(experiment.source, 3)
    settings = {"seed": 0, "folds": 3, "max_epochs": 5, "seeds": {"random": 1}}
    write_json("rbf.json", Sweep(experiment, "rbf", table, settings).protocols())
    run = StudyRun(experiment, [], table, load_outcomes(["rbf.json"]))
    answer, _, warning, *_ = study_section(run, Path("tables"), Path("figures"), True).blocks
    assert answer["text"].startswith("Random rows, people mixed: the best")
    assert "names no people" in warning["text"]


@pytest.mark.slow
def test_a_table_and_then_a_file_get_the_sweep_and_rerun_alone(fresh, save_examples):
    save_examples(fresh.path)
    config = yaml.safe_load(Path("config/config.yaml").read_text())

    def list_studies(entries):
        Path("config/config.yaml").write_text(yaml.safe_dump(config | {"studies": entries}))

    def studies_planned():
        jobs = fresh.planned("studies")
        return set(re.findall(r"study=(\w+)", " ".join(set().union(*jobs.values()))))

    list_studies(TABLE_ENTRY)
    fresh.run("--cores", "2", "studies")
    assert not Path("resources").exists()
    assert "irregular: The table features.csv" in Path("results/report.html").read_text("utf-8")

    list_studies(TABLE_ENTRY + FILE_ENTRY)
    assert studies_planned() == {"rhythm_only"}
    sheet = re.search(r"```\n(capture\t.*?)```", PAGE, re.S)[1]
    Path("config/captures.tsv").write_text(sheet)
    fresh.run("--cores", "2", "studies", "captures")
    kernels = pd.read_csv("results/tables/svm_kernels.csv")
    scores = kernels.set_index(["study", "protocol", "kernel"])["macro_f1"]
    assert len(scores) == 12 and scores["irregular", "patients", "rbf"] > 90
    assert Path("results/figures/rhythm_only/confusion_patients.svg").exists()
    assert set(pd.read_csv("results/tables/sensitivity.csv")["study"]) == {
        "irregular",
        "rhythm_only",
    }
    labels = pd.read_csv("results/tables/capture_labels.csv")
    assert labels["study"].tolist() == ["kapen", "rhythm_only"]
    assert labels["labels"].str.match(r"\d+ ").all() and labels["agreement"][0] > 70

    replace_in("rhythm_only.py", ">= 3", ">= 4")
    assert studies_planned() == {"rhythm_only"}
    replace_in("features.csv", "P11,irregular", "P11,irregular,x")
    said = fresh.run("--cores", "1", "studies", succeeds=False)
    assert said.count("features.csv, line 112: 5 cells") == 1 and "Traceback" not in said


@pytest.mark.slow
def test_a_task_trains_own_models_and_an_edit_retrains_one(copy, save_examples):
    save_examples(copy.path)
    replace_in("mine.py", '"balanced")}', '"balanced"), "One tree": TREE}')
    replace_in("mine.py", "study =", "TREE = ExtraTreesClassifier(1)\nstudy =")
    copy.edit("config.yaml", "version: 1\n", "version: 1\nstudies: [mine.py]\n")
    copy.run("--cores", "2", "results/tables/leaderboard.csv")
    board = pd.read_csv("results/tables/leaderboard.csv").query("source == 'run'")
    scores = board.query("metric == 'f1_V'").set_index(["study", "model"])
    assert set(scores.index.get_level_values(0)) == {
        "mine",
        "kapen_aami",
        "relative_aami",
        "cardiobench",
    }
    assert scores.loc[("mine", "trees"), "score"] > 80 and set(scores["people"]) == {5}
    ours = pd.read_csv("results/tables/aami.csv").query("model == 'cardiobench' and `class` == 'V'")
    assert scores.loc[("cardiobench", "analyser"), "score"] == pytest.approx(ours["f1"].item())

    replace_in("mine.py", "Classifier(1)", "Classifier(2)")
    jobs = copy.planned("results/tables/leaderboard.csv")
    assert jobs == {"train": {"study=mine, model=One tree"}, "leaderboard": {"scope="}}
