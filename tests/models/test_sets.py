"""A set of models: through the chain, and into the package."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from cardiobench import InputError, read
from cardiobench.analysis.ecg_chain import examine_ecg
from cardiobench.analysis.pipeline import examine
from cardiobench.core.recording import Recording
from cardiobench.models import install
from cardiobench.models.store import BUNDLED, KINDS, ModelSet, save_model, without_bundled_models
from cardiobench.project.model_job import model_job

WHOLE = ModelSet({kind: BUNDLED[kind] for kind in KINDS})


@pytest.fixture(scope="module")
def recording(example):
    """Two leads, so that they are merged, and heart sounds."""
    channels = read(example).channels
    return Recording({**channels, "again": channels["ecg"]})


def verdict(recording, models):
    with without_bundled_models():
        return examine(recording, "a", lambda _: None, models).ecg.verdict


def test_a_whole_set_needs_no_bundled_model(recording):
    assert verdict(recording, WHOLE) == examine(recording, "a", lambda _: None).ecg.verdict


@pytest.mark.parametrize("kind", KINDS)
def test_each_model_comes_from_the_set(recording, kind):
    others = ModelSet({other: WHOLE[other] for other in KINDS if other != kind})
    with pytest.raises(LookupError, match=f"needs a {kind} model"):
        verdict(recording, others)


class Inputs(dict):
    """Like Snakemake's, these are found by name."""


def test_a_job_cannot_use_the_bundled_set_and_notes_what_it_was_given(recording, tmp_path):
    save_model(tmp_path / "qrs.npz", BUNDLED["qrs"])
    params = Inputs(records=["mitdb/101"])
    params.seed = 3
    snakemake = SimpleNamespace(
        input=Inputs(models=[tmp_path / "qrs.npz"], records=[tmp_path]),
        params=params,
        output=SimpleNamespace(model=tmp_path / "waves.npz"),
        log=[tmp_path / "log"],
    )
    with model_job(snakemake) as job:
        for models in (BUNDLED, job.models):
            with pytest.raises(LookupError):
                examine_ecg(recording.channels["ecg"], models)
        job.cohort()
        job.save(replace(WHOLE["waves"], about={}))
    about = ModelSet.load([tmp_path / "waves.npz"])["waves"].about
    assert about == {"records": ["mitdb/101"], "built_on": {"qrs": WHOLE["qrs"].digest}, "seed": 3}


def test_every_model_is_trained_in_such_a_job():
    scripts = list(Path(__file__).parents[2].glob("workflow/scripts/*_model.py"))
    assert len([s for s in scripts if "with model_job(" in s.read_text()]) == len(KINDS)


@pytest.fixture
def trained(tmp_path):
    for kind in KINDS:
        built_on = {"qrs": WHOLE["qrs"].digest} if kind == "waves" else {}
        save_model(tmp_path / f"new/{kind}.npz", replace(WHOLE[kind], about={"built_on": built_on}))
    (tmp_path / "package").mkdir()
    return tmp_path / "new", tmp_path / "package"


def test_a_set_is_installed_whole(trained):
    install.install_set(*trained)
    new, package = ({file.name: file.read_bytes() for file in f.iterdir()} for f in trained)
    assert package == new


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (Path.unlink, r"lacks qrs\.npz"),
        (lambda file: file.write_bytes(b"PK"), "not a cardiobench model"),
        (lambda file: save_model(file, replace(WHOLE["qrs"], about={})), "does not say"),
        (
            lambda file: save_model(
                file, replace(WHOLE["waves"], kind="qrs", about={"built_on": {}})
            ),
            r"waves\.npz learnt from another qrs\.npz",
        ),
    ],
)
def test_a_faulty_set_changes_nothing(trained, spoil, message):
    spoil(trained[0] / "qrs.npz")
    with pytest.raises(InputError, match=message):
        install.install_set(*trained)
    assert not list(trained[1].iterdir())


def test_a_disk_that_fills_changes_nothing(trained, monkeypatch):
    def copy(source, target):
        target.write_bytes(b"part")
        if source.stem == "verdict":
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(install.shutil, "copyfile", copy)
    with pytest.raises(InputError, match="No space left"):
        install.install_set(*trained)
    assert not list(trained[1].iterdir())


def test_the_command_gives_one_message(tmp_path):
    command = [sys.executable, "-m", "cardiobench.models.install", tmp_path]
    said = subprocess.run(command, capture_output=True, text=True)
    assert said.returncode and "snakemake models" in said.stderr and "Traceback" not in said.stderr
