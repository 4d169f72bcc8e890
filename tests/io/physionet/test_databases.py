import numpy as np
import pytest
import wfdb

from cardiobench.io.physionet.databases import facts_of, patient_of
from cardiobench.io.wfdb.annotation_codes import marks_beats
from cardiobench.io.wfdb.annotations import BEAT_SYMBOLS
from cardiobench.project.records import load_members


@pytest.mark.parametrize(
    ("database", "file", "used"),
    [
        ("ludb", "data/151.avf", True),
        ("qtdb", "sel853.dat", False),
        ("ludb", "data/2.dat", False),
        ("cudb", "cu35.atr", True),
        ("cudb", "cu02.dat", False),
        ("svdb", "893.dat", True),
        ("svdb", "892.dat", False),
        ("nstdb", "118e00.dat", False),
        ("qtdb", "sel100.pu0", False),
        ("challenge-2016", "training-b/b0001.wav", False),
        ("challenge-2017", "training/A00/A00001.mat", True),
        ("challenge-2017", "training/A00/A00003.mat", False),
        ("challenge-2017", "validation/A00/A00001.mat", False),
        ("challenge-2017", "training2017.zip", False),
        ("ecg-arrhythmia", "WFDBRecords/01/010/JS00013.mat", True),
        ("ecg-arrhythmia", "WFDBRecords/01/010/JS00004.mat", False),
    ],
)
def test_a_whole_download_takes_only_the_files_that_are_used(database, file, used):
    assert facts_of(database).uses(file) == used


@pytest.mark.parametrize(
    ("record", "person"),
    [
        ("mitdb/202", "mitdb/201"),
        ("vfdb/430", "vfdb/428"),
        ("ptbdb/patient001/s0010_re", "ptbdb/patient001"),
        ("svdb/202", "svdb/202"),
        ("qtdb/sel853", "svdb/853"),
        ("qtdb/sel16265", "nsrdb/16265"),
        ("qtdb/sele0104", "edb/e0104"),
        ("mine", "mine"),
    ],
)
def test_records_of_one_person_are_known(record, person):
    assert patient_of(record) == person


@pytest.mark.parametrize("symbol", [*BEAT_SYMBOLS, *'+~|"x![]'])
def test_beats_are_told_from_other_annotations(tmp_path, symbol):
    # The long gap and the note take extra words, which must not be read as codes.
    samples, notes = np.array([5, 70_000_000]), ["(\x04\x04", ""]
    wfdb.wrann("a", "atr", samples, ["+", symbol], aux_note=notes, fs=250, write_dir=tmp_path)
    assert marks_beats((tmp_path / "a.atr").read_bytes()) == (symbol in BEAT_SYMBOLS)


@pytest.mark.parametrize(
    ("record", "word", "labelled"),
    [
        ("mitdb/100", "", True),
        ("afdb/04015", "", False),
        ("ptb-xl/records500/00000/00001_hr", "N", False),
        ("challenge-2017/training/A00/A00001.mat", "", False),
    ],
)
def test_a_record_with_no_beat_annotations_is_to_be_classified(tmp_path, record, word, labelled):
    (tmp_path / "records.tsv").write_text(f"record\tstudies\tclass\n{record}\tkapen\t{word}\n")
    [member] = (each for each in load_members(tmp_path / "records.tsv") if each.study == "kapen")
    assert (member.record, member.labelled) == (record.removesuffix(".mat"), labelled)
