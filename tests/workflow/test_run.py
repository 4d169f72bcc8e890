import pandas as pd
import pytest

from cardiobench.cli.main import main


def table(folder, name):
    return pd.read_csv(folder.path / "results" / name)


def test_the_tables_cover_every_study_protocol_and_model(finished):
    optimizers, kernels = (
        table(finished, f"tables/{n}.csv") for n in ("optimizers", "svm_kernels")
    )
    assert optimizers["study"].value_counts().to_dict() == {"kapen": 12, "relative": 12, "rai": 9}
    assert kernels["study"].value_counts().to_dict() == {"kapen": 8, "relative": 8, "rawther": 6}
    assert (
        optimizers[["accuracy", "accuracy_sd", "macro_f1", "epochs", "seconds"]]
        .notna()
        .all(axis=None)
    )
    scores = optimizers.set_index(["study", "protocol", "algorithm"])["accuracy"]
    assert scores["kapen", "beats", "trainlm"] > 90
    claims = table(finished, "tables/paper_vs_reproduced.csv").query("metric == 'accuracy'")
    on_all = claims.query("protocol == 'paper' and scored_on == 'all'").set_index("study")
    assert on_all["paper"].fillna(0).to_dict() == {"kapen": 92.9, "rai": 97.8, "rawther": 0}
    assert "\\toprule" in (finished.path / "results/exports/optimizers.tex").read_text()


def test_the_readings_sizes_and_times_to_the_goal_agree_with_the_sweep(finished):
    readings, sizes, goals, optimizers = (
        table(finished, f"tables/{name}.csv")
        for name in ("readings", "hidden_units", "convergence", "optimizers")
    )
    assert readings.groupby("study")["reading"].nunique().to_dict() == {
        "kapen": 6,
        "rai": 5,
        "rawther": 1,
    }
    unseen = "study == 'kapen' and protocol == 'patients'"
    headline = optimizers.query(f"{unseen} and algorithm == 'trainbr'")["macro_f1"].item()
    by_reading = readings.query(unseen).set_index("reading")["macro_f1"]
    by_size = sizes.query(unseen).set_index("hidden_units")["macro_f1"]
    assert by_reading["default"] == by_size[12] == headline != by_size[4]
    assert by_reading.nunique() > 4
    reached = goals.pivot(index="study", columns="algorithm", values="reached")
    assert list(reached.index) == ["kapen", "rai", "relative"]
    assert (reached["trainlm"] == 100).all() and (reached["traingd"] == 0).all()


def test_the_target_papers_runs_nothing_but_the_papers(fresh):
    jobs = fresh.planned("papers")
    assert jobs["study_section"] == {"study=kapen", "study=rai", "study=rawther"}
    assert "render_report" in jobs and not {"beat_folds", "process_capture"} & set(jobs)


def test_a_labelled_record_trains_and_an_unlabelled_one_is_classified(finished):
    records = set(table(finished, "features/kapen.csv")["record"])
    assert "mine" in records and len(records) == 11
    predictions = table(finished, "predictions/kapen.csv")
    assert set(predictions["record"]) == {f"'{finished.hostile_name}"}
    assert 0.08 < (predictions["predicted"] == "PVC").mean() < 0.3


def test_each_headline_is_saved_and_labels_as_the_workflow_did(finished, tmp_path):
    saved = finished.path / "results/trained"
    assert {p.parent.name for p in saved.glob("*/*")} == {"kapen", "rai", "rawther", "relative"}
    record = finished.path / f"{finished.hostile_name}.hea"
    assert main(["predict", str(saved / "kapen/trainbr"), str(record), "--out", str(tmp_path)]) == 0
    labels = pd.read_csv(tmp_path / f"{finished.hostile_name}.csv")["predicted"]
    assert labels.tolist() == table(finished, "predictions/kapen.csv")["predicted"].tolist()


def test_a_second_run_has_nothing_to_do(finished):
    assert "Nothing to be done" in finished.run()


def test_a_new_row_reruns_one_batch_of_one_study(copy):
    copy.add_local("more", "N", annotated=True, seed=60)
    copy.add_row("more", "", "", "rai", "normal")
    jobs = copy.planned()
    assert jobs["record_features"] == {"study=rai, batch=added-0"}
    assert jobs["feature_table"] == {"study=rai"}
    assert {job.split(",")[0] for job in jobs["train"]} == {"study=rai"}
    assert "download_record" not in jobs


def test_a_changed_file_of_any_name_is_processed_again(copy):
    (copy.path / f"{copy.hostile_name}.hea").touch()
    jobs = copy.planned()
    assert len(jobs["record_features"]) == 3 and "train" not in jobs


def test_a_new_algorithm_trains_only_that_one(copy):
    copy.edit("config.yaml", "- trainlm\n", "- trainlm\n- trainrp\n")
    jobs = copy.planned()
    assert jobs["train"] == {f"study={s}, model=trainrp" for s in ("kapen", "rai", "relative")}
    assert not {"record_features", "feature_table", "controls", "reading"} & set(jobs)


def test_a_changed_class_retrains_its_study_without_processing_the_record(copy):
    copy.edit(
        "records.tsv",
        "\tme\t\tkapen rai rawther\tN normal",
        "\tme\t\tkapen rai rawther\tN abnormal",
    )
    jobs = copy.planned()
    assert jobs["feature_table"] == {"study=rai", "study=rawther"}
    assert "record_features" not in jobs


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("config.yaml", "kernels:", "kernals:", "`kernals`: unknown key. Did you mean 'kernels'"),
        (
            "records.tsv",
            "simulated/n1\t",
            "simulated/n9\t",
            "line 2: mirror has no record simulated/n9",
        ),
        ("records.tsv", "n1\tMLII", "n1\tV5", "line 2: Record n1 has no lead 'V5'"),
    ],
)
def test_a_mistake_gets_one_message_before_any_job(fresh, file, old, new, message):
    fresh.edit(file, old, new)
    said = fresh.run("--cores", "1", succeeds=False)
    assert said.count(message) == 1 and "Traceback" not in said
    assert not (fresh.path / "resources").exists()


def test_the_target_studies_needs_one(fresh):
    assert "lists none" in fresh.run("--dry-run", "studies", succeeds=False)


@pytest.mark.slow
def test_a_shorthand_fills_the_usual_paths_and_config_takes_them_back(copy):
    copy.run("papers", "all")
    assert set(table(copy, "tables/optimizers.csv")["study"]) == {"kapen", "rai"}
    assert "Bench captures" not in (copy.path / "results/report.html").read_text("utf-8")
    assert copy.planned("papers") == {}
    assert set(copy.planned()) == {"rank_models", "score_papers", "render_report", "all"}


@pytest.mark.slow
def test_after_a_failed_run_the_report_says_that_it_is_old(copy):
    (copy.path / "own50.dat").write_bytes(b"cut")
    said = copy.run("--cores", "1", succeeds=False)
    assert "report.html is old" in said and "Traceback" not in said
    assert "This report is old" in (copy.path / "results/report.html").read_text("utf-8")
    copy.edit("config.yaml", "kernels:", "kernals:")
    assert "report.html is old" in copy.run(succeeds=False)
