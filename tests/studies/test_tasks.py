from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.tree import DecisionTreeClassifier

from cardiobench import Channel, InputError, Study, StudyRecord
from cardiobench.evaluation.analyser_entry import record_answers
from cardiobench.evaluation.leaderboard import ANALYSER, leaderboard
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.studies.batch import join_windows
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.extract import extract
from cardiobench.studies.sweep import Sweep
from cardiobench.studies.task_batch import WINDOWS, save_task_batch, task_records, task_table
from cardiobench.studies.tasks import TASKS
from cardiobench.studies.windows import cut_windows

TREE = DecisionTreeClassifier(random_state=0)
FLAT = StudyRecord(Channel(np.zeros(3600), 360))


def experiment(features, **options):
    return Experiment({"name": "mine", "file": "mine.py"}, Study(features, **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "ami"}, "Did you mean 'aami'"),
        ({"task": "af", "classes": ["a", "b"]}, "settles `classes`"),
        ({"task": "aami", "labels": "records"}, "settles `labels`"),
        ({"labels": "beats", "classes": ["N", "V", "PAC"]}, "cannot be 'PAC'"),
        ({"models": [TREE]}, "a dict with a name for each"),
        ({"models": {"a/b": TREE}}, "can also name a file"),
        ({"models": {"RBF": TREE}}, "already called"),
        ({"models": {"tree": object()}}, "has no `fit`"),
        ({"models": {"tree": TREE}, "search": {"max_depth": [1]}}, "not in `models`"),
        ({"models": {"tree": TREE}, "save": ["tre"]}, "Did you mean 'tree'"),
        ({"windows": (1, 0)}, "a start and a later end"),
    ],
)
def test_a_mistake_in_a_study_is_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        Study(len, **options)


def test_the_headline_is_the_first_own_model_unless_one_is_named():
    assert Study(len, models={"tree": TREE}).headline == "tree"
    assert Study(len, models={"tree": TREE}, headline="rbf").headline == "rbf"
    assert (Study(len).headline, Study(len, task="af").headline) == ("rbf", "boosted_trees")


def test_missed_and_false_beats_have_rows():
    study = experiment(lambda record: {"time_s": [1.0, 2.5, 4.1], "x": [1, 2, 3]}, task="aami")
    rows = extract(study, FLAT, Annotations(np.array([1.0, 2, 4]), np.array(["L", "A", "F"])))
    assert rows["label"].tolist() == ["N", "S", "false", "F"]
    assert rows["detected"].tolist() == [True, False, True, True]


def test_a_strip_has_one_row_whatever_was_measured():
    assert len(extract(experiment(lambda record: {}, task="af"), FLAT, None)) == 1
    with pytest.raises(InputError, match="returned 2 rows"):
        extract(experiment(lambda record: {"x": [1, 2]}, task="af"), FLAT, None)


def test_windows_follow_their_times_and_leads_and_are_padded():
    pulse = np.exp(-(((np.arange(5000) - 2500) / 10) ** 2))
    leads = {"I": Channel(pulse, 500), "aVR": Channel(-2 * pulse, 500)}
    study = Study(None, windows=(-0.2, 0.4), window_leads=["AVR", "I"], window_hz=100)
    windows = cut_windows(study, StudyRecord(leads["I"], leads=leads), np.array([5.0, 0.0]))
    assert windows.shape == (2, 60, 2) and windows[0, :, 1].argmax() == 20
    assert windows[0, 20, 0] == pytest.approx(-2 * windows[0, 20, 1], rel=0.01)
    assert not windows[1, :20].any()
    with pytest.raises(InputError, match="no lead 'V1'"):
        cut_windows(replace(study, window_leads="V1"), StudyRecord(leads["I"], leads=leads), [5.0])


def test_windows_of_different_leads_are_refused(tmp_path):
    for leads in (1, 2):
        np.save(tmp_path / f"{leads}.npy", np.ones((3, 4, leads), np.float16))
    with pytest.raises(InputError, match="1 leads and some 2"):
        join_windows([tmp_path / "1.npy", tmp_path / "2.npy"], tmp_path / "all.npy")


def test_the_leaderboard_scores_by_ec57_and_marks_what_is_published():
    label = ["N", "V", "V", "F", "Q", "false", "S"]
    rows = pd.DataFrame(
        {"patient": np.repeat(list("abcdef"), 7), "label": label * 6, "part": "DS2"}
    )
    wild = rows.assign(predicted=["N", "V", "missed", "V", "V", "V", "S"] * 6)
    right = rows.assign(predicted=["N", "V", "V", "F", "V", "N", "S"] * 6)
    scores, gaps = leaderboard({"aami": {("mine", "wild"): wild, ANALYSER: right}})
    v = scores.query("metric == 'f1_V'")
    assert v[["source", "score"]].to_numpy().tolist() == [
        ["run", 100],
        ["run", 50],
        ["published", 91],
    ]
    assert gaps.query("metric == 'f1_V' and model == 'wild'")["gap"].item() == -50


@pytest.mark.slow
@pytest.mark.parametrize(("name", "version"), [("af", "1.0.0"), ("ptbxl", "1.0.3")])
def test_a_task_of_strips_runs_on_a_share_of_its_real_records(mirror, tmp_path, name, version):
    def features(record):
        rr = np.diff(record.beats_s)
        return {"irregularity": np.median(np.abs(np.diff(rr))) / rr.mean()} if len(rr) > 2 else {}

    task, folder = TASKS[name], mirror / TASKS[name].database / version
    study = experiment(features, task=name, windows=(0, 10), window_leads="all")
    for part, batches in zip(task.sets, (8 if name == "af" else 2, 4), strict=True):
        share = {"set": part, "batch": 0, "batches": batches, "whole": False}
        records = task_records(task, share, [folder])
        save_task_batch(tmp_path / part, study, records, part, {"default": 50})
    table = task_table(study, [tmp_path / part for part in task.sets])
    join_windows([tmp_path / part / WINDOWS for part in task.sets], tmp_path / "all.npy")
    assert np.load(tmp_path / "all.npy").shape == (len(table), 1250, 12 if name == "ptbxl" else 1)
    assert table.groupby("patient")["part"].nunique().max() == 1
    sweep = Sweep(study, "logistic", table, {"seed": 0, "seeds": {}, "folds": 3, "max_epochs": 9})
    sweep.protocols()
    answers = record_answers(task, records).assign(part=part)
    scores, _ = leaderboard({name: {("mine", "logistic"): sweep.predictions, ANALYSER: answers}})
    af = scores[scores["metric"].str.startswith("f1_AF")]
    assert len(af) == 2 and (af["score"] > 20).all() and af["note"].str.contains("subset").all()
