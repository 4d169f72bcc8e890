import os
import re
import shutil
import signal
import struct
import subprocess
import zlib
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

# A shell starts background jobs deaf to Ctrl-C, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Whichever test came first after an install would find the notice of compiling in its output.
# Naming a file that exists marks it as given.
os.environ["CARDIOBENCH_COMPILE_NOTICE"] = __file__

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def require():
    """require(present, reason): skips on a user's machine, and fails in CI."""
    return _require


@pytest.fixture(scope="session")
def mirror():
    """A folder of real PhysioNet data: mirror / "mitdb/1.0.0/100"."""
    folder = os.environ.get("PHYSIONET_MIRROR", "")
    _require(folder and Path(folder).is_dir(), "set PHYSIONET_MIRROR to a folder of PhysioNet data")
    return Path(folder)


@pytest.fixture(scope="session")
def tensorflow():
    _require(find_spec("tensorflow"), "this system has no TensorFlow")


@pytest.fixture(scope="session")
def browser():
    """Playwright driving the Chromium on PATH."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    _require(program, "install Chromium to test the pages")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def open_report(browser):
    """Opens a file at a phone's width. Any console error, dialog or request fails the test."""
    page, faults = browser.new_page(viewport={"width": 390, "height": 800}), []

    def opened(path):
        local = (path.as_uri(), "data:", "blob:", "about:")
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert not faults


@pytest.fixture
def typeset(tmp_path):
    """typeset(texts): LaTeX's errors, and what overflows the page, at each size of type."""
    _require(shutil.which("pdflatex"), "install TeX Live with booktabs to test the LaTeX tables")

    def faults(texts, sizes=(10, 11, 12)):
        found, body = [], "\n\\clearpage\n".join(texts)
        for size in sizes:
            head = f"\\documentclass[{size}pt]{{report}}\\usepackage{{booktabs}}\\begin{{document}}"
            (tmp_path / "thesis.tex").write_text(f"{head}\n{body}\n\\end{{document}}", "utf-8")
            command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "thesis.tex"]
            subprocess.run(command, cwd=tmp_path, capture_output=True)
            log = (tmp_path / "thesis.log").read_text("latin-1")
            found += re.findall(r"^(?:!|Overfull|Missing character|.*Float too large).*", log, re.M)
        return found

    return faults


def _frame(sequence, boot=7, flags=0, rates=(500, 2000), counts=(20, 80), version=1):
    """Written from docs/frame-format.md alone. The samples follow from the sequence number."""
    samples = np.random.default_rng(sequence).integers(0, 4096, sum(counts))
    payload = b"".join(int(a | b << 12).to_bytes(3, "little") for a, b in samples.reshape(-1, 2))
    fields = (version, flags, boot, sequence % 2**32, *rates, *counts, 0, 0)
    body = b"\xcb\x3c" + struct.pack("<BBHIHHBBHH", *fields) + payload
    return body + struct.pack("<I", zlib.crc32(body))


@pytest.fixture(scope="session")
def frame():
    return _frame


@pytest.fixture(scope="session")
def example():
    """30 s of a simulated person, as the compiled firmware sent it."""
    return Path(__file__).parents[1] / "config" / "example.cbr"


@pytest.fixture(scope="session")
def labelled(tmp_path_factory):
    """labelled(name, *ecgs, pcg=None, marks=None, **fields): a record with these signals."""
    import soundfile

    from cardiobench.io.wfdb.records import LabelledRecord

    def record(name, *ecgs, pcg=None, marks=None, **fields):
        stem = tmp_path_factory.mktemp("record") / Path(name).name
        lines = []
        for number, ecg in enumerate(ecgs):
            numbers = np.nan_to_num(np.round(2000 * ecg.samples), nan=-(2**15))
            numbers.astype("<i2").tofile(f"{stem}_{number}.dat")
            lines.append(f"{stem.name}_{number}.dat 16 2000")
        if pcg:
            soundfile.write(f"{stem}.wav", pcg.samples, round(pcg.fs), "FLOAT")
            lines.append(f"{stem.name}.wav 16+44")
        first = (*ecgs, pcg)[0]
        header = f"{stem.name} {len(lines)} {first.fs} {len(first.samples)}"
        Path(f"{stem}.hea").write_text("\n".join([header, *lines]))
        return LabelledRecord(name, stem, annotate=lambda _: marks, **fields)

    return record
