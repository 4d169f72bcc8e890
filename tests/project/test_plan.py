import sys
from pathlib import Path

import pytest
import yaml

from cardiobench import InputError
from cardiobench.core.bundle import project_root
from cardiobench.project.config import load_config
from cardiobench.project.plan import Plan
from cardiobench.project.scope import scopes

CONFIG = project_root() / "config"
STUDY = (
    "import cardiobench\n\n\ndef f(record):\n    return {}\n\n\nstudy = cardiobench.Study(f, %s)\n"
)


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def plan(code=None, rows="", captures="capture\tfile\n", **settings):
        Path("records.tsv").write_text((CONFIG / "records.tsv").read_text() + rows)
        Path("captures.tsv").write_text(captures)
        Path("mine.py").write_text(code or "")
        given = {"records": "records.tsv", "captures": "captures.tsv"}
        given |= {"studies": ["mine.py"] if code else []} | settings
        written = yaml.safe_load((CONFIG / "config.yaml").read_text())
        Path("config.yaml").write_text(yaml.safe_dump(written | given))
        return Plan(load_config("config.yaml"), Path("downloads"))

    return plan


def test_each_study_sweeps_what_applies_and_always_its_headline(plan):
    shipped = plan()
    sizes = {study: len(shipped.models(study)) for study in shipped.studies}
    assert sizes == {"kapen": 18, "rai": 13, "rawther": 4, "relative": 17}
    assert shipped.leader("relative") == "kapen" and not shipped.notices()
    assert plan(algorithms=["trainlm"]).models("rai") == ["traingd", "trainlm"]


def test_without_tensorflow_its_models_are_left_out_with_a_notice(plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorflow", None)
    without = plan()
    assert len(without.models("kapen")) == 16 and "adam" not in without.models("relative")
    assert "TensorFlow is not installed" in without.notices()[0]
    assert not plan(algorithms=["trainlm"], cnn=False).notices()


def test_a_study_has_its_own_classes_in_the_sheet(plan):
    rows = "".join(
        f"mitdb/10{i}\t\t\tMine\t{word}\n" for i, word in enumerate(["AF", "af", "NORMAL"])
    )
    cohort = plan(STUDY % 'classes=["af", "Normal"]', rows).labelled("mine")
    assert [member.classes for member in cohort] == [("af",), ("af",), ("Normal",)]


def test_a_study_with_a_record_more_than_its_lender_draws_its_own_beats(plan):
    code = STUDY % 'labels="beats", records_of="kapen"'
    assert plan(code).leader("mine") == "kapen"
    assert plan(code, "mitdb/233\t\t\tmine\t\n").leader("mine") == ""


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def f(:\n", "mine.py, line 1: SyntaxError"),
        ("\nimport nosuchthing\n", "mine.py, line 2: ModuleNotFoundError.*Install that package"),
        ("x = 1\n", "mine.py sets no `study`"),
        (
            STUDY % 'labels="beat"',
            "mine.py, line 8: `labels` cannot be 'beat'. Did you mean 'beats'",
        ),
        (STUDY % 'classes="ab"', "line 8: `classes` is 'ab'. Give a list"),
        (STUDY % 'classes=["one"]', "two or more names"),
        (STUDY % "colour=1", "line 8: TypeError.*colour"),
        (STUDY % 'records_of="ray"', "`records_of` is 'ray'.*Choose from: kapen, rai"),
        (STUDY % 'records_of="kapen"', 'Give the Study labels="beats"'),
        (STUDY % "", "no row of records.tsv joins the study mine"),
    ],
)
def test_a_mistake_in_a_study_file_is_named_with_its_line_and_fix(plan, code, message):
    with pytest.raises(InputError, match=message):
        plan(code)


@pytest.mark.parametrize(
    ("studies", "message"),
    [
        (["absent.csv"], r"config.yaml, line \d+, `studies`: there is no file absent.csv"),
        (["mine.py", "mine.py"], "the name 'mine' is taken"),
        ([{"file": "mine.py", "name": "kapen"}], "the name 'kapen' is taken"),
        ([{"file": "mine.py", "label": "y"}], "`label` is for a table"),
        ([{"file": "records.tsv", "persons": "y"}], "unknown key. Did you mean 'person'"),
        ({"mine": "mine.py"}, "is not a list.*as in"),
    ],
)
def test_a_mistake_under_studies_in_config_is_named(plan, studies, message):
    with pytest.raises(InputError, match=message):
        plan(studies=studies)


def test_a_capture_names_studies_and_an_older_sheet_keeps_its_own_columns(plan):
    named = plan(captures="capture\tfile\tstudies\na\ta.cbr\tKapen rai\nb\tb.cbr\n")
    assert named.captures_of("kapen") == ["a"] and named.captures_of("rawther") == []
    older = "capture file fs lead pcg kind clock time_unit decimal simulated room\na a.cbr\n"
    assert list(plan(captures=older).captures) == ["a"]


def test_a_shorthand_holds_what_its_config_would(plan):
    planned = plan(STUDY % 'records_of="rai"', parts=["papers", "captures"])
    by_folder = scopes(planned, load_config("config.yaml"))
    assert by_folder[""].studies == ["kapen", "rai", "rawther"]
    assert by_folder[""].topics == ["captures"]
    assert (by_folder["targets/studies/"].studies, by_folder["targets/studies/"].topics) == (
        ["mine"],
        [],
    )
    assert {"tables/aami.csv", "report.html"} <= set(by_folder["targets/full/"].own_results())
    assert "results/tables/bundled.csv" in by_folder["targets/full/"].tables()


def test_a_new_row_joins_a_batch_of_its_own_and_moves_no_other_record(plan):
    before, after = plan(), plan(rows="mitdb/233\t\t\tkapen\tPVC\n")
    folders = before.batches("kapen", before.labelled("kapen"))
    names = [folder.rpartition("/")[2] for folder in folders]
    assert 1 < len(names) < 8
    assert all(before.batch("kapen", name) == after.batch("kapen", name) for name in names)
    assert [member.record for member in after.batch("kapen", "added-0")] == ["mitdb/233"]
