import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pytest

import cardiobench
from cardiobench import Study
from cardiobench.analysis.annotations import annotation_bytes
from cardiobench.core.bundle import project_root
from cardiobench.core.errors import InputError
from cardiobench.io.physionet.label_files import Entry
from cardiobench.project.demo import write_record
from cardiobench.project.records import check_cohorts, load_members
from cardiobench.project.sheet_records import opened
from cardiobench.report.papers.run import cohort_change
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.experiment import Experiment

SHIPPED = project_root() / "config/records.tsv"
TEXT = SHIPPED.read_text()
HEADER = "record\tpatient\tlead\tstudies\tclass\n"


def saved_with(delimiter, quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    rows = [line.split("\t") for line in TEXT.splitlines()]
    csv.writer(out, delimiter=delimiter, quoting=quoting).writerows(rows)
    return out.getvalue()


def members_of(tmp_path, content):
    (tmp_path / "records.tsv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return load_members(tmp_path / "records.tsv")


def what_runs(members):
    return [(member.key, member.study, member.labels()) for member in members]


SAVED = {
    "bom": TEXT.encode("utf-8-sig"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "utf-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "commas": saved_with(","),
    "quoted semicolons": saved_with(";", csv.QUOTE_ALL),
    "stray spaces": TEXT.replace("\t", " \t\u00a0"),
    "people as decimals": TEXT.replace("\t201\t", "\t201.0\t", 1),
    "upper case": TEXT.upper(),
    "lower case": TEXT.lower(),
    "empty rows": TEXT.replace("\n", "\n\t\t\t\t\n\n"),
    "own column": TEXT.replace("\n", "\tage\n"),
    "sorted": HEADER + "".join(sorted(TEXT.splitlines(keepends=True)[2:], reverse=True)),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_sheet_saved_by_a_spreadsheet_gives_the_same_run(tmp_path, form):
    assert what_runs(members_of(tmp_path, SAVED[form])) == what_runs(load_members(SHIPPED))


@pytest.mark.parametrize("study", ["kapen", "rai", "rawther"])
def test_the_shipped_sheet_holds_each_papers_cohort_and_a_change_is_told(study):
    members = [member.labels() for member in load_members(SHIPPED) if member.study == study]
    experiment = load_catalogue()[study]
    assert cohort_change(experiment, members) == ""
    assert "no longer the paper's" in cohort_change(experiment, members[1:])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            "mitdb/100\t\t\tkapem\tN",
            "line 2, column `studies`: 'kapem' is unknown. Did you mean 'kapen'",
        ),
        ("mitdb/100\t\t\trai\tPVC", "line 2: 'PVC' is no class of this row's studies"),
        ("mitdb/100\t\t\trai\tnormal abnormal", "one class for a record"),
        ("my file\t\t\trai\t", "nothing matches my file. Give the path"),
        ("mitdb/100\t\t\trai\tnormal\nmitdb/100\t\t\trai\tabnormal", "line 3: .* another class"),
        ("mitdb/100\ta\t\trai\tnormal\tmore", "'more' is in no column"),
        ("own/short\t\tV9\tkapen\t", "no lead 'V9'"),
        ("own/short\t\t\trai\t", "lasts 20 s, and rai needs 60 s"),
        ("own/short\t\t\tkapen\tN", "there is no own/short.atr"),
    ],
)
def test_a_bad_row_is_named_with_its_line_and_fix(tmp_path, monkeypatch, row, message):
    monkeypatch.chdir(tmp_path)
    write_record(tmp_path / "own/short", simulate_ecg(20), annotated=False)
    with pytest.raises(InputError, match=message):
        members_of(tmp_path, HEADER + row)


def test_a_misspelt_column_is_not_taken_for_the_users_own(tmp_path):
    with pytest.raises(InputError, match="unknown column 'clas'\\. Did you mean 'class'"):
        members_of(tmp_path, TEXT.replace("\tclass", "\tclas"))


@pytest.mark.parametrize(("people", "message"), [(2, "its 3 folds need 3"), (3, "the other class")])
def test_a_cohort_that_cannot_be_scored_is_refused(tmp_path, people, message):
    rows = "".join(f"mitdb/10{i}\t\t\trai\tnormal\n" for i in range(people))
    with pytest.raises(InputError, match=message):
        check_cohorts(members_of(tmp_path, HEADER + rows), 3, "records.tsv")


@pytest.fixture
def own(tmp_path, monkeypatch):
    """Reads rows for a study of records, `mine`, and one of AAMI beats, `beaty`."""
    monkeypatch.chdir(tmp_path)
    for name in ("data/a", "data/b", "data/more/c"):
        write_record(Path(name), simulate_ecg(12, 250), annotated=name != "data/b")
    Path("data/notes.md").write_text("no recording")
    studies = {
        "mine": Study(len, classes=["AF", "normal"]),
        "beaty": Study(len, labels="beats", classes=["N", "V"]),
    }
    catalogue = load_catalogue() | {
        n: Experiment({"name": n, "file": "x.py"}, s) for n, s in studies.items()
    }
    listings = {
        "mitdb": {name: Entry(name, set()) for name in ("100", "101", "200")},
        "challenge-2017": {
            f"training/A0{i}": Entry("", {w}) for i, w in enumerate(["AF", "noisy"])
        },
    }

    def read(*rows, start=""):
        Path("sheet.csv").write_text(
            start + "\n".join(["record,studies,class,part,annotator", *rows])
        )
        read.notices = []
        return load_members("sheet.csv", catalogue, listings.get, read.notices)

    return read


@pytest.mark.parametrize(
    ("cell", "records"),
    [
        ("data", "data/a data/b data/more/c"),
        ("data\\more\\", "data/more/c"),
        ("data/?", "data/a data/b"),
        ("data/*.*", "data/a data/b"),
        ("data/**/*.hea", "data/a data/b data/more/c"),
        ("MITDB", "mitdb/100 mitdb/101 mitdb/200"),
        ("mitdb/1*", "mitdb/100 mitdb/101"),
    ],
)
def test_one_row_takes_a_folder_a_pattern_or_a_database(own, cell, records):
    assert [member.record for member in own(f"{cell},mine,AF")] == records.split()


def test_a_database_of_strips_brings_its_labels(own):
    assert [member.classes for member in own("challenge-2017,mine")] == [("AF",), ()]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("data/x*,mine,AF", "line 2: nothing matches data/x"),
        ("mitdb/9*,mine,AF", "no record of mitdb matches 9"),
        ("data,mine,AF,tset", "Did you mean 'test'"),
        ("mitdb/100,kapen,N,test", "`part` is for your own studies"),
        ("data/a,beaty,,,qrs", "there is no file data/a.qrs"),
    ],
)
def test_a_mistake_in_the_newer_columns_is_named(own, row, message):
    with pytest.raises(InputError, match=message):
        own(row)


def test_a_fixed_split_needs_a_part_in_every_labelled_row(own):
    rows = ["mitdb/1*,mine,AF,Train", "mitdb/200,mine,normal,train", "data/a,mine,normal,test"]
    check_cohorts(own(*rows), 3, "sheet.csv")
    with pytest.raises(InputError, match="line 5: mine has a fixed split"):
        check_cohorts(own(*rows, "data/b,mine,AF"), 3, "sheet.csv")


def test_a_sheet_of_version_1_keeps_its_own_columns_of_those_names(own):
    [member] = own("data/a,beaty,,left arm,Dr X", start="# version 1\n")
    assert (member.part, member.annotations) == ("", "data/a.atr")
    assert "were ignored" in own.notices[0]


def test_an_analysis_is_learnt_from_only_if_it_is_corrected_or_named(own):
    ecg = simulate_ecg(30, 250)
    np.savetxt(
        "data/anna.csv", np.c_[np.arange(7500) / 250, ecg.samples], delimiter=",", header="time,ECG"
    )
    result = cardiobench.analyse("data/anna.csv")
    result.save("out/anna", report=False)
    shutil.copy("out/anna/anna.ann", "data/b.ann")
    assert not own("data/b,beaty")[0].labelled and "b.ann is not used" in own.notices[0]
    with pytest.raises(InputError, match="as its `annotator`"):
        own("out/anna,beaty")
    assert own("data/anna.csv,beaty,,,out")[0].labelled and "model-labelled" in own.notices[0]

    sources = np.where(np.arange(len(result.beats)) == 3, "relabelled", "model")
    for file in ("out/anna/anna.ann", "data/b.ann"):
        Path(file).write_bytes(annotation_bytes(result.ecg, sources, 250))
    beside, [member] = own("data/b,beaty")[0], own("data/anna.csv,beaty,,,out/anna")
    assert beside.annotations == "data/b.ann" and not own.notices
    about = {"path": member.local, "lead": "", "is_wfdb": False, "annotations": member.annotations}
    with opened(about) as record:
        np.testing.assert_allclose(record.reference.times_s, result.beats["time_s"], atol=0.003)
        assert np.corrcoef(record.channel.samples, ecg.samples)[0, 1] > 0.999
