import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile
import wfdb

import cardiobench
from cardiobench.cli.main import main
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.learning.cnn import BeatCnn
from cardiobench.learning.network_models import WindowReader
from cardiobench.learning.tuning import Inputs
from cardiobench.project.study_files import all_files
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.studies import predict
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.experiment import Experiment
from cardiobench.studies.extract import extract, extract_windows
from cardiobench.studies.model_files import ModelFiles
from cardiobench.studies.multi_label import OnePerClass
from cardiobench.studies.own_table import read_feature_table
from cardiobench.studies.sweep import Sweep
from cardiobench.studies.trained import load_trained, save_trained

SETTINGS = {"seed": 0, "folds": 2, "max_epochs": 8, "seeds": {"patients": 1, "random": 1}}
HELPER = "def early(rr):\n    return rr < 0.8\n"
STUDY = """
import sys
import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.tree import DecisionTreeClassifier
import cardiobench
sys.path.insert(0, "lib")
from beat_helper import early

def features(record):
    rr = np.diff(record.beats_s, prepend=np.nan)
    return {"time_s": record.beats_s, "early": 1.0 * early(rr)}

def doubled(rows):
    return 2 * rows

def build(input_shape, n_classes, units):
    import keras
    layers = keras.layers
    steps = [layers.Lambda(lambda x: 2 * x), layers.Flatten(), layers.Dense(units), layers.Dense(2)]
    return keras.Sequential([keras.Input(input_shape), *steps])

study = cardiobench.Study(
    features,
    labels="beats",
    classes=["N", "V"],
    windows=(-0.1, 0.3),
    models={
        "tree": make_pipeline(FunctionTransformer(doubled), DecisionTreeClassifier()),
        "nameless": make_pipeline(FunctionTransformer(lambda x: x), DecisionTreeClassifier()),
        "net": build,
    },
    search={"net": {"units": [7], "epochs": [6], "batch_size": [8]}},
)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("path", "meta_path", "dont_write_bytecode"):
        value = getattr(sys, name)
        monkeypatch.setattr(sys, name, [*value] if isinstance(value, list) else value)
    yield
    sys.modules.pop("beat_helper", None)
    sys.path_importer_cache.pop("lib", None)


def person(seed, seconds=60):
    """A beat each second, of which every fifth is an early PVC."""
    is_v = np.arange(seconds) % 5 == 3
    times_s = 0.5 + np.arange(seconds) - 0.4 * is_v
    ecg = simulate_ecg(seconds, 250, seed=seed, beats=(times_s, np.where(is_v, "PVC", "N")))
    return ecg.samples, Annotations(times_s, np.where(is_v, "V", "N"))


def train(model):
    Path("lib").mkdir()
    Path("lib/beat_helper.py").write_text(HELPER)
    Path("mine.py").write_text(STUDY)
    experiment = load_experiment({"name": "mine", "file": "mine.py"})
    tables, windows = [], []
    for seed in range(3):
        samples, annotations = person(seed)
        record = cardiobench.StudyRecord(cardiobench.Channel(samples, 250, "mV"))
        rows = extract(experiment, record, annotations)
        tables.append(rows.assign(record=f"db/r{seed}", patient=f"p{seed}"))
        windows.append(extract_windows(experiment, record, rows))
    waveforms = np.concatenate(windows) if model == "net" else None
    sweep = Sweep(experiment, model, pd.concat(tables, ignore_index=True), SETTINGS, waveforms)
    save_trained(Path("saved"), sweep, all_files(experiment.source), 50)
    return sweep


def write_record(name, seed, seconds=60):
    samples, beats = person(seed, seconds)
    wfdb.wrsamp(name, 250, ["uV"], ["II"], 1000 * samples[:, None].astype(float), fmt=["16"])
    wfdb.wrann(name, "atr", np.rint(250 * beats.times_s).astype(int), beats.symbols.tolist())


def scores(beats):
    return cardiobench.score(beats, ".", start=0).table.loc[0, "qrs_se":"v_ppv"].tolist()


def test_a_moved_model_labels_a_file_after_its_study_was_edited(capsys):
    train("tree")
    shutil.move("saved", "else where")
    Path("mine.py").unlink()
    Path("lib/beat_helper.py").write_text(HELPER.replace("<", ">"))
    del sys.modules["beat_helper"]
    write_record("r1", 9)
    Path("broken.csv").write_text("no numbers")
    assert main(["predict", "else where", "r1.hea", "broken.csv", "--out", "out"]) == 1
    assert scores("out/r1.csv") == scores("out/r1.ann") == scores("out") == [100] * 4
    said = capsys.readouterr()
    assert "48 N, 12 V" in said.out and "broken.csv" in said.err and "db/r1" in said.err
    assert pd.read_csv("out/summary.csv")["rows"].tolist() == [60, 0]
    about = json.loads(Path("else where/model.json").read_text())
    assert about["trained_on"]["people"] == ["p0", "p1", "p2"]
    assert about["versions"]["numpy"] == np.__version__


def test_a_long_recording_is_labelled_in_parts_with_each_beat_once(monkeypatch):
    train("tree")
    monkeypatch.setattr(predict, "MAX_RECORD_S", 100)
    write_record("long", 9, 200)
    assert main(["predict", "saved", "long.hea", "--out", "out"]) == 0
    assert scores("out/long.csv") == [100] * 4


def test_a_keras_network_with_a_lambda_layer_answers_as_before(tensorflow):
    sweep = train("net")
    trained = load_trained(Path("saved"))
    answers = trained.predict(sweep.table, sweep.waveforms)
    assert Path("saved/network.keras").exists() and set(answers) == {"N", "V"}
    assert answers.tolist() == sweep.final_fit().predict(sweep.inputs(sweep.table)).tolist()
    write_record("new", 1)
    assert main(["predict", "saved", "new.hea", "--out", "out"]) == 0
    assert pd.read_csv("out/new.csv")["predicted"].tolist() == answers[60:120].tolist()


def test_a_model_that_cannot_be_saved_says_why_and_fails_no_run(capsys):
    train("nameless")
    assert "Write that function with `def`" in capsys.readouterr().err
    assert main(["predict", "saved", "mine.py", "--out", "out"]) == 1
    assert "Write that function with `def`" in capsys.readouterr().err


def test_a_model_of_records_warns_of_a_flat_line_and_refuses_heart_sounds(capsys):
    Path("strips.py").write_text(
        "import cardiobench\n"
        "study = cardiobench.Study(lambda record: {'beats': len(record.beats_s)}, task='af')\n"
    )
    rows = {"patient": list("abcdefgh"), "label": ["normal", "AF"] * 4, "beats": [20.0, 40] * 4}
    table = pd.DataFrame(rows).assign(detected=True, part=["train"] * 6 + ["test"] * 2)
    experiment = load_experiment({"name": "strips", "file": "strips.py"})
    save_trained(Path("saved"), Sweep(experiment, "logistic", table, SETTINGS), ["strips.py"], 50)
    np.save("fast.npy", simulate_ecg(20, 250, heart_rate_bpm=120).samples)
    np.save("flat.npy", np.zeros(5000))
    soundfile.write("pcg.wav", np.random.default_rng(0).normal(0, 0.1, 40_000), 4000)
    assert main(["predict", "saved", "fast.npy", "flat.npy", "--fs", "250", "--out", "out"]) == 0
    assert wfdb.rdann("out/fast", "ann").aux_note == ["(AFIB"]
    assert capsys.readouterr().err.count("No heartbeat") == 1
    assert main(["predict", "saved", "pcg.wav", "--out", "out"]) == 1
    assert "--kind ecg" in capsys.readouterr().err


def table_sweep(model):
    random = np.random.default_rng(0)
    label = np.tile([0, 1, 2], 50)
    columns = {"who": np.arange(150) // 25, "label": np.array(["a", "b", "c"])[label]}
    columns |= {"x": label + random.normal(0, 0.3, 150), "time_s": random.normal(size=150)}
    pd.DataFrame(columns).to_csv("rows.csv", index=False)
    source = {"name": "rows", "file": "rows.csv", "label": "label", "person": "who"}
    return Sweep(Experiment(source), model, read_feature_table(source, 2), SETTINGS)


@pytest.mark.parametrize("model", ["trainscg", "linear", "rbf", "logistic", "boosted_trees"])
def test_each_built_in_model_of_a_table_answers_as_before(model):
    sweep = table_sweep(model)
    save_trained(Path("saved"), sweep, ["rows.csv"], 50)
    assert not list(Path("saved").rglob("*.csv"))
    assert main(["predict", "saved", "rows.csv", "--out", "out"]) == 0
    found = pd.read_csv("out/rows.csv")
    assert list(found) == ["line", "who", "label", "predicted"]
    expected = sweep.final_fit().predict(sweep.inputs(sweep.table))
    assert found["predicted"].tolist() == expected.tolist() and len(set(expected)) == 3


def test_several_estimators_keep_their_own_files(tmp_path):
    fits = [table_sweep(model).final_fit().predictor for model in ("logistic", "rbf")]
    ModelFiles(tmp_path).write(OnePerClass(("one", "two"), fits))
    again = ModelFiles(tmp_path).read()
    assert list(map(type, again.predictors)) == list(map(type, fits))
    assert len(list(tmp_path.glob("*.skops"))) == 2


def test_wrong_folders_and_outputs_get_one_message(capsys):
    import skops.io

    def refusal(folder="trained/saved", file="rows.csv", out="out"):
        assert main(["predict", folder, file, "--out", out]) == 1
        return capsys.readouterr().err

    saved = Path("trained/saved")
    save_trained(saved, table_sweep("logistic"), [], 50)
    before = Path("rows.csv").read_text()
    assert "would be overwritten" in refusal(out=".") and Path("rows.csv").read_text() == before
    assert f"such as {saved}" in refusal("trained")
    Path("other.csv").write_text("x,y\n1,2\n")
    assert "has no column `time_s`" in refusal(file="other.csv")
    skops.io.dump(json.JSONEncoder(), saved / "estimator.skops")
    assert "json.encoder.JSONEncoder" in refusal()
    (saved / "arrays.npz").unlink()
    assert "copied whole" in refusal()
    about = json.loads((saved / "model.json").read_text())
    (saved / "model.json").write_text(json.dumps(about | {"version": 2}))
    assert "newer cardiobench" in refusal()


def test_the_built_in_cnn_answers_as_before(tensorflow, tmp_path):
    windows = np.random.default_rng(0).normal(size=(64, 32))
    labels, inputs = np.where(windows[:, 16] > 0, "N", "PVC"), Inputs(windows[:, :0], (), windows)
    reader = WindowReader(BeatCnn(max_epochs=1).fit(windows, labels))
    ModelFiles(tmp_path).write(reader)
    again = ModelFiles(tmp_path).read()
    assert np.array_equal(again.cnn.predict_proba(windows), reader.cnn.predict_proba(windows))
    assert again.predict(inputs).tolist() == reader.predict(inputs).tolist()
