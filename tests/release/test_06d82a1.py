"""What the first release, 06d82a1, let its users do, beyond what every release is tested for."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cardiobench
from cardiobench.beats.classify import BeatModel, classify_beats
from cardiobench.simulate.rhythms import simulate_rhythms

RELEASE = Path(__file__).with_name("06d82a1")
TARGETS = (
    *("all", "full", "captures", "models", "benchmark", "check_reference", "reference"),
    *("rhythms", "vf_model", "af_model", "results/tables/optimizers.csv"),
    *("results/tables/heart_sounds.csv", "results/tables/fusion.csv"),
    *(f"results/models/{name}.npz" for name in ("qrs", "waves", "beats", "sounds")),
)
# The release's defaults for the keys that its config.yaml does not write out.
UNWRITTEN_KEYS = "simulated: false\nversions:\n  mitdb: 1.0.0\n"


@pytest.fixture(scope="module")
def result(capture):
    return cardiobench.analyse(capture)


def test_a_script_on_the_public_names_runs(result, capture):
    ecg = cardiobench.read(capture, kind="ecg").channels["ecg"]
    again = cardiobench.Recording({"lead": cardiobench.Channel(ecg.samples, ecg.fs, "mV", "ecg")})
    assert cardiobench.analyse(again).heart_rate_bpm == result.heart_rate_bpm
    with pytest.raises(cardiobench.InputError):
        cardiobench.analyse(np.zeros(1000))
    features = np.random.default_rng(0).normal(size=(80, 2))
    labels = np.where(features[:, 0] > 0, "PVC", "N")
    assert (
        cardiobench.NetworkClassifier("trainscg").fit(features, labels).score(features, labels)
        > 0.9
    )


def test_its_beat_model_labels_beats_as_it_did(result):
    labels = classify_beats(result.ecg.trace, BeatModel.load(RELEASE / "models/beats.npz"))
    assert labels.label.tolist() == pd.read_csv(RELEASE / "analysed/beats.csv")["label"].tolist()
    assert classify_beats(result.ecg.trace).label.tolist() == result.beats["label"].tolist()


def test_the_documented_rhythm_example_runs():
    ecg = simulate_rhythms([("sinus", 20), ("VF", 15), ("AF", 60)], fs=250)
    assert {"VF", "AF"} <= set(cardiobench.analyse(ecg.samples, fs=ecg.fs).episodes["rhythm"])


def test_the_demo_is_written_by_the_same_command(tmp_path):
    subprocess.run([sys.executable, "-m", "cardiobench.simulate.demo", tmp_path], check=True)
    assert "simulated: true" in (tmp_path / "config/config.yaml").read_text()


@pytest.mark.slow
def test_its_config_and_sheets_plan_every_target(run_in_copy, mirror):
    said = run_in_copy(RELEASE, "--dry-run", "--", *TARGETS, more_config=UNWRITTEN_KEYS)
    for record in pd.read_csv(RELEASE / "config/records.tsv", sep="\t", comment="#")["record"]:
        assert f"name={record}\n" in said
    assert "capture=example" in said
