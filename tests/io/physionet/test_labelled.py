"""Downloading a database and listing its parts."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from cardiobench.core.errors import InputError
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.project.demo import write_manifest
from tests.physionet_server import Conditions

# Lots 6, 23, 45 and 53. Each pair is one recording under two names.
TWINS = ["A00227", "A01176", "A02656", "A03123"]
BEYOND_THE_SUBSET = "A00003"


def write_empty(stem, seconds=1):
    stem.parent.mkdir(parents=True, exist_ok=True)
    Path(f"{stem}.hea").write_text(f"{stem.name} 1 10 {10 * seconds}\n{stem.name}.mat 16\n")
    Path(f"{stem}.mat").write_bytes(bytes(20 * seconds))


def names(*arguments, **options):
    return [record.path.name for record in labelled_records(*arguments, **options)]


@pytest.fixture
def hand_held(server, tmp_path):
    folder, records = tmp_path / "mirror/challenge-2017/1.0.0", [*TWINS, BEYOND_THE_SUBSET]
    for name in records:
        write_empty(folder / "training" / name[:3] / name)
    (folder / "training/REFERENCE-v3.csv").write_text("".join(f"{n},A\n" for n in records))
    write_manifest(folder)
    server.root = tmp_path / "mirror"
    return folder


@pytest.mark.parametrize("fault", ["", "login page", "quiet cut"])
@pytest.mark.parametrize("beside", [False, True], ids=["manifest at root", "beside records"])
def test_either_manifest_serves_a_download(server, database, hand_held, beside, fault):
    server.conditions = Conditions(manifest_beside_records=beside)
    server.faults["REFERENCE-v3.csv"], server.faults["A00227.mat"] = [fault], ["corrupt"]
    database(name="challenge-2017").download_database(Path("out"))
    records = labelled_records("challenge-2017", "learn", "out")
    assert [(r.path.name, r.labels) for r in records] == [(name, {"AF"}) for name in TWINS[:2]]
    assert not records[0].read().samples.any()
    assert "training/REFERENCE-v3.csv" in Path("out/checksums.txt").read_text()


def test_a_source_without_labels_is_refused_before_any_signal(server, database, hand_held):
    server.conditions = Conditions(manifest_beside_records=True)
    (hand_held / "training/REFERENCE-v3.csv").unlink()
    with pytest.raises(InputError, match=r"no challenge-2017/1\.0\.0/training/REFERENCE-v3\.csv"):
        database(name="challenge-2017").download_database(Path("out"))
    assert not server.asked("A00227.mat")


def test_the_whole_database_adds_to_learning_but_for_twins_of_scored_records(database, hand_held):
    database(name="challenge-2017").download_database(Path("subset"))
    with pytest.raises(InputError, match=f"lacks the record {BEYOND_THE_SUBSET}"):
        labelled_records("challenge-2017", "learn", "subset", whole=True)
    database(name="challenge-2017").download_database(Path("whole"), whole=True)
    assert names("challenge-2017", "learn", "whole") == TWINS[:2]
    assert names("challenge-2017", "learn", "whole", whole=True) == [BEYOND_THE_SUBSET, *TWINS[:2]]
    assert names("challenge-2017", "score", "whole", whole=True) == [TWINS[2]]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (None, "Cannot read the labels.*REFERENCE-v3"),
        ("A00227,N\n", "lack the record A01176"),
        ("A00227,Z\n", "'Z' is not understood"),
        ("A00227\n", "Cannot read the labels"),
    ],
)
def test_faulty_labels_are_refused(hand_held, labels, message):
    file = hand_held / "training/REFERENCE-v3.csv"
    file.write_text(labels) if labels else file.unlink()
    with pytest.raises(InputError, match=f"{message}.*downloaded again"):
        labelled_records("challenge-2017", "learn", hand_held)


def test_listing_reads_no_signal(hand_held):
    for file in hand_held.rglob("*.mat"):
        file.unlink()
    [record] = labelled_records("challenge-2017", "score", hand_held)
    with pytest.raises(InputError, match="Cannot read the WFDB record"):
        record.read()


def test_the_noise_to_score_on_starts_where_the_noise_to_learn_from_ends(tmp_path):
    write_empty(tmp_path / "em", seconds=1805)
    [learn], [score] = (labelled_records("nstdb", part, tmp_path) for part in ("learn", "score"))
    assert learn.name != score.name
    assert learn.read().duration_s == score.start_s == 1805 - score.read().duration_s


def test_an_alarm_is_its_last_minute_and_other_kinds_are_left_out(tmp_path):
    for name in ("a103l", "v100s"):
        write_empty(tmp_path / "training" / name, seconds=330)
    (tmp_path / "training/ALARMS").write_text("a103l,Asystole,0\nv100s,Bradycardia,1\n")
    [alarm] = (
        r for p in ("learn", "score") for r in labelled_records("challenge-2015", p, tmp_path)
    )
    assert (alarm.labels, alarm.start_s, alarm.read().duration_s) == (
        {"asystole", "false"},
        240,
        60,
    )


# Table 2 of Wagner et al. (2020).
PTB_XL_COLUMNS = """
    ecg_id patient_id age sex height weight nurse site device recording_date report scp_codes
    heart_axis infarction_stadium1 infarction_stadium2 validated_by second_opinion
    initial_autogenerated_report validated_by_human baseline_drift static_noise burst_noise
    electrodes_problems extra_beats pacemaker strat_fold filename_lr filename_hr
"""


def test_ptb_xl_is_parted_by_its_own_folds(server, database, tmp_path):
    folder, rows = tmp_path / "mirror/ptb-xl/1.0.3", []
    for number, person, fold, codes in [
        (1, 7.0, 8, {"AFLT": 100.0, "ILBBB": 100.0, "LAO/LAE": 50.0, "PRC(S)": 0.0}),
        (2, 7.0, 8, {"NORM": 80.0, "SR": 0.0}),
        (1999, 8.0, 9, {"CRBBB": 15.0, "PVC": 0.0}),
        (2000, 9.0, 10, {"PACE": 100.0}),
    ]:
        stem = f"{number // 1000 * 1000:05d}/{number:05d}"
        files = {"filename_lr": f"records100/{stem}_lr", "filename_hr": f"records500/{stem}_hr"}
        for file in files.values():
            write_empty(folder / file)
        row = {"ecg_id": number, "patient_id": person, "strat_fold": fold, "scp_codes": str(codes)}
        rows.append(row | files | {"report": "sinusrhythmus, 'PAC' \"möglich\"\nunbestätigt"})
    table = pd.DataFrame(rows, columns=PTB_XL_COLUMNS.split())
    table.to_csv(folder / "ptbxl_database.csv", index=False)
    write_manifest(folder)
    server.root = tmp_path / "mirror"
    replace(database(name="ptb-xl"), version="1.0.3").download_database(Path("out"), whole=True)

    assert not Path("out/records500").exists()
    assert [(r.name, r.person, r.labels) for r in labelled_records("ptb-xl", "learn", "out")] == [
        ("ptb-xl/00001_lr", "ptb-xl/patient7", {"AF or flutter"}),
        ("ptb-xl/00002_lr", "ptb-xl/patient7", set()),
    ]
    assert names("ptb-xl", "score", "out") == ["01999_lr"]
    scored = labelled_records("ptb-xl", "score", "out", whole=True)
    assert [record.labels for record in scored] == [{"RBBB", "PVC"}, {"paced"}]

    table.assign(scp_codes="").to_csv("out/ptbxl_database.csv", index=False)
    with pytest.raises(InputError, match="Cannot read the labels"):
        labelled_records("ptb-xl", "learn", "out")
