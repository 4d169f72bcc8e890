"""What is downloaded for a record or a database, and the checks before any job."""

import hashlib
import shutil
from pathlib import Path

import numpy as np
import pytest

from cardiobench.core.errors import InputError
from cardiobench.io.physionet.download import tidy_store
from cardiobench.io.physionet.store import Store
from cardiobench.io.wfdb.records import load_record
from cardiobench.project.locations import Location
from cardiobench.project.preflight import check_sources, settle_labels
from cardiobench.project.records import Member
from cardiobench.studies.catalogue import load_catalogue


@pytest.mark.parametrize("fault", ["", "no ranges", "quiet cut", "cut", "corrupt"])
@pytest.mark.parametrize(("name", "frame_bytes"), [("a", 2), ("packed", 3)])
def test_only_the_leading_part_of_a_long_record_is_kept(
    server, database, root, name, frame_bytes, fault
):
    server.faults[f"{name}.dat"] = [fault]
    database().download_record(name, Path(name), leading_s=60)
    size, saved = 60 * 128 * frame_bytes, Path(name, f"{name}.dat").read_bytes()
    assert saved == (root / f"db/1.0.0/{name}.dat").read_bytes()[:size]
    assert {wanted.partition("-")[2] for wanted in server.asked(f"{name}.dat")} == {str(size - 1)}
    assert hashlib.sha256(saved).hexdigest() in Path(name, "checksums.txt").read_text()
    record = load_record(name)
    assert record.channel.duration_s == 60
    assert record.annotations is None or 59 < record.annotations.times_s.max() < 60


@pytest.mark.parametrize(
    ("name", "leading_s", "seconds", "files"),
    [
        ("m", None, 180, "m.hea m.mat"),
        ("m", 60, 60, "m.hea m.mat"),
        ("long", None, 361, "long.hea long_1.dat long_1.hea long_2.dat long_2.hea"),
        ("long", 60, 60, "long.hea long_1.dat long_1.hea"),
    ],
)
def test_nested_mat_and_segmented_records_download(database, root, name, leading_s, seconds, files):
    database().download_record(f"deep/01/{name}", Path(name), leading_s)
    assert sorted(f.name for f in Path(name).iterdir() if f.suffix != ".txt") == files.split()
    whole = load_record(root / "db/1.0.0/deep/01" / name).channel.samples
    assert len(whole) >= 128 * seconds
    np.testing.assert_array_equal(load_record(name).channel.samples, whole[: 128 * seconds])


def test_a_database_with_nothing_to_fetch_is_no_success(database):
    Path("vfdb/1.0.0").mkdir(parents=True)
    paths = ["../418.hea", "..\\418.hea", "C:418.hea", "x.txt"]
    Path("vfdb/1.0.0/SHA256SUMS.txt").write_text("".join(f"{'0' * 64} {p}\n" for p in paths))
    with pytest.raises(InputError, match="lists no records"):
        database(".", name="vfdb").download_database(Path("out"))


def test_the_store_keeps_only_what_no_finished_folder_holds(database):
    database().download_record("a", Path("a"), leading_s=60)
    database().download_record("packed", Path("packed"))
    shutil.rmtree("packed")
    tidy_store(Store(), ["a", "packed"])
    assert sorted(file.name for file in Store().files.rglob("*.*") if file.is_file()) == [
        "packed.dat",
        "packed.hea",
    ]
    assert load_record("a").channel.duration_s == 60


def config_for(mirror, **versions):
    return {"physionet_mirror": str(mirror), "versions": versions, "leading_minutes": {}}


def member(record, lead="", classes=()):
    return Member(
        Location(record), load_catalogue()["kapen"], "1", lead, classes, "records.tsv, line 7"
    )


@pytest.mark.parametrize(
    ("record", "lead", "versions", "message"),
    [
        ("db/b", "", {}, "has no record db/b"),
        ("db/M", "", {}, r"Did you mean db/deep/01/m\?"),
        ("db/a", "V9", {}, r"no lead 'V9'\. .*: MLII"),
        ("db/deep/01/long", "V9", {}, r"no lead 'V9'\. .*: MLII"),
        ("db/a", "", {"db": "2.0"}, r"no version 2\.0 of .* `versions: \{db: "),
        ("ptb-xl/a", "", {"ptb-xl": "1.0.0"}, r'no version 1\.0\.0 .*ptb-xl: "1\.0\.3"'),
        ("ptbxl/a", "", {}, r"Did you mean ptb-xl\?"),
    ],
)
def test_a_mistake_is_found_before_any_signal_is_fetched(server, record, lead, versions, message):
    with pytest.raises(InputError, match=f"line 7: .*{message}"):
        check_sources(config_for(server.url, **versions), [record], [member(record, lead)], Path())
    assert not [path for path, _ in server.requests if path.endswith(".dat")]


def test_a_mirror_folder_says_which_version_it_has(root):
    with pytest.raises(InputError, match=r'`versions: \{db: "1\.0\.0"\}`'):
        check_sources(config_for(root, db="2.0"), ["db/a"], [], Path())


def test_a_run_fetches_its_manifest_and_each_file_once(server, database):
    members = [member("db/a"), member("db/packed", classes=("N",)), member("db/rhythms")]
    members = settle_labels(config_for(server.url), members, Path())
    assert [(m.labelled, m.classes) for m in members] == [(True, ()), (False, ()), (False, ())]
    check_sources(config_for(server.url), [m.record for m in members], members, Path())
    for name in ("a", "packed", "rhythms"):
        database().download_record(name, Path("db", name))
    assert len(server.requests) == len(set(server.requests)) == 9

    shutil.rmtree(Store().folder)
    again = settle_labels(config_for(server.url), [member(m.record) for m in members], Path())
    check_sources(config_for(server.url), [], again, Path())
    assert again == members and len(server.requests) == 9
