"""Downloads from servers that are slow, busy, broken or gone."""

import re
import shutil
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from cardiobench.core.errors import InputError
from cardiobench.io.physionet import sources
from cardiobench.io.physionet.download import Database
from cardiobench.io.physionet.meter import Meter, announce
from cardiobench.io.physionet.sources import Source
from cardiobench.io.physionet.store import CONNECTIONS, Store
from cardiobench.io.physionet.transfer import Downloader, Patience
from tests.physionet_server import MANIFEST, Conditions, Server

BRIEF_S = 0.5


def assert_whole(root, folder="out"):
    assert Path(folder, "a.dat").read_bytes() == (root / "db/1.0.0/a.dat").read_bytes()


@pytest.fixture
def dead_url():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}"


@pytest.mark.parametrize("file", ["a.dat", MANIFEST])
@pytest.mark.parametrize(
    "faults", ["cut", "quiet cut", "stall", "silent", "503", "login page", "cut,no ranges"]
)
def test_a_passing_fault_is_overcome(server, database, root, file, faults):
    server.faults[file] = faults.split(",")
    database(silence_s=BRIEF_S).download_record("a", Path("out"))
    assert not server.faults[file]
    assert_whole(root)


def test_a_file_that_is_corrupt_and_cut_is_begun_again(server, database, root):
    server.faults["a.dat"] = ["cut", "corrupt"]
    database().download_record("a", Path("out"))
    assert server.asked("a.dat")[-1] is None
    assert_whole(root)


def test_a_slow_manifest_is_not_timed_out(server):
    server.conditions = Conditions(bytes_per_s=50_000, manifest_bytes=50_000)
    downloader = Downloader((Source(server.url),), Store(), Patience(BRIEF_S, BRIEF_S, BRIEF_S))
    assert "a.dat" in Database(downloader, "db").manifest


def test_connections_are_used_again(server, database):
    database().download_database(Path("out"))
    assert server.connections <= 1 + CONNECTIONS < len(server.requests)


def test_a_cut_file_is_resumed_without_a_pause(server, database, root, clock):
    server.faults["a.dat"] = ["cut"] * 5
    database().download_record("a", Path("out"))
    assert_whole(root)
    assert server.sent["db/1.0.0/a.dat"] < 1.01 * Path("out/a.dat").stat().st_size
    assert clock.passed_s == 0


@pytest.mark.parametrize("fault", ["busy", "busy until a date"])
def test_retry_after_is_honoured(server, database, clock, capsys, fault):
    server.conditions, server.faults["a.hea"] = Conditions(busy_s=200), [fault]
    database().header("a")
    assert not server.met["still busy"] and 200 <= clock.passed_s < 205
    assert "HTTP 429. Leaving it alone for 3 min" in capsys.readouterr().err


def test_a_long_retry_after_ends_this_job_and_the_others_at_once(server, database, clock):
    server.conditions, server.faults["a.hea"] = Conditions(busy_s=7200), ["busy"]
    for record in ("a", "packed"):
        with pytest.raises(InputError, match=r"HTTP 429, and asked us to wait 2\.0 h"):
            database().header(record)
    assert not server.met["still busy"] and clock.passed_s == 0


def test_a_server_in_trouble_is_asked_ever_more_rarely_for_minutes(server, database, clock):
    server.faults["a.hea"] = ["503"] * 99
    with pytest.raises(InputError, match="HTTP 503"):
        database().header("a")
    assert clock.passed_s > 600 and len(server.asked("a.hea")) < 25


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("corrupt", "checksum differs"), ("404", "HTTP 404"), ("403", "not open to everyone")],
)
def test_a_lasting_fault_names_its_cause_and_loses_nothing(server, database, root, fault, cause):
    server.faults["rhythms.hea"] = [fault] * 9
    with pytest.raises(InputError, match=f"{cause}.*PHYSIONET_MIRROR"):
        database().download_database(Path("out"))
    shutil.rmtree("out", ignore_errors=True)  # As Snakemake does.
    server.faults.clear()
    Store().begin_run()
    database().download_database(Path("out"))
    assert_whole(root)
    assert len(server.asked("a.dat")) == 1


def test_a_later_run_resumes_a_file(server, database, root):
    server.faults["a.dat"] = ["cut", "404"]
    with pytest.raises(InputError):
        database().download_record("a", Path("out"))
    Store().begin_run()
    database().download_record("a", Path("out"))
    assert server.asked("a.dat")[-1] == "bytes=23039-"
    assert_whole(root)


def test_a_stored_file_that_was_altered_is_fetched_again(database, root):
    database().download_record("a", Path("first"))
    (Store().files / "db/1.0.0/a.dat").write_bytes(b"edited")
    database().download_record("a", Path("out"))
    assert_whole(root)


def test_jobs_share_a_few_connections_and_one_manifest(server, database, root):
    server.conditions = Conditions(bytes_per_s=1_000_000)
    names = ["a", "a", "packed", "rhythms", "deep/01/m", "deep/01/long", "deep/01/long_1"]
    with ThreadPoolExecutor(len(names)) as pool:
        jobs = [
            pool.submit(database().download_record, n, Path(f"{i}")) for i, n in enumerate(names)
        ]
    assert [job.exception() for job in jobs] == [None] * len(names)
    assert 1 < server.most_at_once <= CONNECTIONS
    assert set(server.whole.values()) == {1}


@pytest.mark.parametrize("fault", [None, "404", "403", "503", "corrupt"])
def test_the_site_serves_only_what_its_copy_on_s3_does_not(server, database, root, clock, fault):
    server.faults["a.dat"] = [fault] * 9 if fault else []
    with Server(root, clock=clock) as site:
        database(server.url, site.url).download_record("a", Path("out"))
    assert_whole(root)
    assert len(site.asked("a.dat")) == bool(fault) and not site.asked(MANIFEST)


def test_a_copy_on_s3_that_is_out_of_reach_is_tried_once(server, database, root, clock):
    server.faults[MANIFEST] = ["silent"]
    with Server(root, clock=clock) as site:
        for name in ("a", "packed"):
            database(server.url, site.url, silence_s=BRIEF_S).download_record(name, Path(name))
    assert_whole(root, "a")
    assert len(server.requests) == 1 and clock.passed_s == 0


def test_a_named_mirror_is_the_only_source(monkeypatch):
    def roots(mirror):
        return [source.root for source in sources.configured_sources({"physionet_mirror": mirror})]

    monkeypatch.setattr(sources, "PHYSIONET", ("s3", "site"))
    assert roots("") == ["s3", "site"]
    monkeypatch.setenv("PHYSIONET_MIRROR", "from the shell")
    assert (roots(""), roots("from config")) == (["from the shell"], ["from config"])


def test_being_offline_is_told_soon_and_with_the_ways_out(database, dead_url, clock):
    with pytest.raises(InputError, match=r"no connection.*PHYSIONET_MIRROR.*make demo") as caught:
        database(dead_url).header("a")
    assert "secret" not in str(caught.value) and clock.passed_s < 20


def test_a_source_that_never_answers_is_given_up(server):
    server.faults[MANIFEST] = ["silent"] * 9
    patience = Patience(0.2, 0.3, sleep=lambda _: None)
    with pytest.raises(InputError, match=r"did not answer.*PHYSIONET_MIRROR"):
        Database(Downloader((Source(server.url),), Store(), patience), "db").header("a")


def test_progress_sums_the_jobs_of_a_run(clock, capsys):
    announce(Store(), {"one": 2_000_000, "two": 2_000_000, "not begun": 8_000_000})
    one, two = (Meter(Store(), job, files=1, clock=clock) for job in ("one", "two"))
    for second in range(1, 17):
        clock.sleep(1)
        for meter in (one, two):
            meter.update("file", 50_000 * second, 2_000_000, received=50_000)
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 3
    assert re.fullmatch(r".*: 1\.[45] MB of about 12\.0 MB, 9\d kB/s, about 2 min left", lines[-1])


def test_a_write_that_runs_out_of_room_is_not_taken_for_a_cut_transfer(database, root):
    resource = pytest.importorskip("resource")
    limits, local = resource.getrlimit(resource.RLIMIT_FSIZE), database(str(root))
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        with pytest.raises(InputError, match="Check the free space"):
            local.download_record("a", Path("out"))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
