from dataclasses import replace

import numpy as np
import pytest
import wfdb

from cardiobench.beats.model import BeatModel
from cardiobench.core.errors import InputError
from cardiobench.evaluation.beats.benchmark import cross_validate
from cardiobench.evaluation.beats.designs import compare_designs
from cardiobench.evaluation.beats.scores import count_class
from cardiobench.evaluation.beats.tables import aami_table, five_class_table
from cardiobench.io.physionet.databases import patient_of
from cardiobench.io.physionet.labelled import named_records
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.models.dense import Layers, softmax
from cardiobench.models.store import BUNDLED, StoredModel, save_model
from cardiobench.report.beats import describe_benchmark, describe_folds
from cardiobench.report.section import Section
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.training.beats import examples
from cardiobench.training.beats.pacemakers import Kind
from cardiobench.training.beats.recipe import train_model
from cardiobench.training.beats.rhythms import random_rhythm
from cardiobench.training.beats.traced import deal, trace_records
from cardiobench.training.folds import blind_to, load_folds, save_folds
from cardiobench.training.networks.dense import averaged

NAMES = ("mitdb/100", "mitdb/201", "mitdb/202", "mitdb/203")
SYMBOLS = {"N": "N", "PVC": "V", "PAC": "A"}


def write_simulated(folder, seed):
    ecg, name = simulate_ecg(120, seed=seed, ectopic={"PVC": 0.08, "PAC": 0.08}), f"r{seed}"
    wfdb.wrsamp(
        name, ecg.fs, ["mV"], ["II"], ecg.samples[:, None], fmt=["16"], write_dir=str(folder)
    )
    at, symbols = np.rint(ecg.times_s * ecg.fs).astype(int), [SYMBOLS[kind] for kind in ecg.labels]
    wfdb.wrann(name, "atr", at, symbols, write_dir=str(folder))
    return folder / name


@pytest.fixture(scope="module", autouse=True)
def few_recomposed_strips():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examples, "_STRIPS_PER_BATCH", 4)
        yield


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    return named_records(NAMES, [write_simulated(folder, seed) for seed in range(len(NAMES))])


@pytest.fixture(scope="module")
def traced(records):
    return trace_records(records, BUNDLED)


@pytest.fixture(scope="module")
def folds(records):
    return cross_validate(records, 2, seed=0)


def test_the_recipe_learns_ectopic_beats(folds):
    assert min(count_class(folds[1], "aami", name).f1 for name in "NSV") > 85


def test_no_model_labels_a_person_it_has_seen(folds, tmp_path):
    models, pairs = folds
    fold_of = pairs.groupby("record")["fold"].first()
    assert sorted(fold_of.index) == list(NAMES)
    assert fold_of["mitdb/201"] == fold_of["mitdb/202"]
    save_folds(tmp_path, models)
    for name, fold in fold_of.items():
        others = sorted(fold_of.index[fold_of != fold])
        assert models[fold].about["records"] == others
        assert blind_to(patient_of(name), load_folds(tmp_path, "beats")).about["records"] == others


def test_the_other_tape_of_a_person_counts_as_seen(folds, records):
    with pytest.raises(InputError, match="without mitdb/201"):
        blind_to(records[1].person, [replace(folds[0][0], about={"records": ["mitdb/202"]})])


def test_one_seed_gives_one_file(traced, tmp_path):
    def trained(seed):
        train_model(examples.make_examples(traced[:1], BUNDLED, seed), seed).save(
            tmp_path / "model.npz"
        )
        return (tmp_path / "model.npz").read_bytes()

    assert trained(3) == trained(3) != trained(4)


def test_too_little_to_train_on_is_refused(records, traced):
    with pytest.raises(InputError, match="two people"):
        deal(records[1:3], 3, seed=0)
    unmarked = replace(traced[0], reference=Annotations(np.empty(0), np.empty(0, str)))
    with pytest.raises(InputError, match="No beats"):
        train_model(examples.make_examples([unmarked], BUNDLED, 0), 0)


def test_a_file_without_the_networks_is_refused(tmp_path):
    save_model(tmp_path / "empty.npz", StoredModel("beats", 1, {}, {}))
    with pytest.raises(InputError, match="lacks"):
        BeatModel.load(tmp_path / "empty.npz")


def test_the_section_leads_with_the_scores_and_owns_up_to_a_shared_person(folds, tmp_path):
    pairs = folds[1]
    test_sets = {"DS2": pairs[pairs["record"] == "mitdb/202"].assign(seed=0)}
    section = Section("Beats", tmp_path)
    aami = aami_table(test_sets)
    describe_benchmark(section, test_sets, aami, ["mitdb/201"])
    describe_folds(section, pairs, five_class_table(pairs))
    texts = [block["text"] for block in section.blocks if block["kind"] == "text"]
    assert f"{count_class(test_sets['DS2'], 'aami', 'S').f1:.1f} for supra" in texts[0]
    assert "same person as the training record mitdb/201" in texts[2]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["aami-DS2.svg", "five-class.svg"]


@pytest.mark.parametrize("before", [Kind.SINUS, Kind.VENTRICULAR])
def test_atrial_beats_in_random_rhythms_come_early(before):
    """One that took on a ventricular beat's pause would teach that ordinary beats are atrial."""
    random, early = np.random.default_rng(0), []
    for _ in range(600):
        rr_s, kind = map(np.array, zip(*random_rhythm(random, 80), strict=True))
        onset = np.flatnonzero((kind[1:] == Kind.ATRIAL) & (kind[:-1] == before)) + 1
        if Kind.SINUS in kind:
            early += list(rr_s[onset] < 0.92 * np.median(rr_s[kind == Kind.SINUS]))
    # A few do not, where the sinus rate itself has shifted.
    assert np.mean(early) > 0.9


@pytest.mark.slow
def test_every_design_is_scored_on_every_beat(records, traced):
    table = compare_designs(records, 2, seed=0, cnn=True)
    normal = table[table["class"] == "N"].set_index("design")
    assert len(normal) == 6
    assert set(normal["tp"] + normal["fn"]) == {
        sum(sum(s.reference.symbols == "N") for s in traced)
    }
    assert normal["f1"].min() > 80


def random_layers(random):
    shapes = ((4, 6), (6, 5), (5, 3))
    return Layers(
        tuple(random.normal(0, 0.5, shape) for shape in shapes),
        tuple(random.normal(0, 0.5, shape[1]) for shape in shapes),
    )


def test_an_averaged_network_gives_the_mean_of_its_members_scores():
    random = np.random.default_rng(0)
    members, rows = [random_layers(random) for _ in range(3)], random.normal(size=(9, 4))
    scores = np.mean([np.log(member.predict_proba(rows)) for member in members], axis=0)
    assert averaged(members).predict_proba(rows) == pytest.approx(softmax(scores))
