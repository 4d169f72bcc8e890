import json
import re
import struct
import subprocess
import sys
import threading
import zlib
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import cardiobench
from cardiobench.io.rig.frames import Decoder, unpack
from cardiobench.rig.pulse import recent_rate
from firmware.tests.streams import FRAME_BYTES, frames_of
from firmware.virtual import board
from tests.rig.conftest import Cable

VIEWER = Path(__file__).parents[1] / "viewer"
DECODE = """async ([bytes, piece]) => {
  const { Capture, samplesOf } = await import("./capture.js");
  const { Decoder } = await import("./frames.js");
  const { heartRate, WINDOW_S } = await import("./pulse.js");
  const [decoder, capture, frames] = [new Decoder(), new Capture(false), []];
  for (let at = 0; at < bytes.length; at += piece) {
    frames.push(...decoder.feed(bytes.slice(at, at + piece)));
  }
  capture.add(Uint8Array.from(bytes));
  const last = frames.at(-1);
  const { samples, fs } = samplesOf(capture.recent, "ecg", last.startS + last.durationS, WINDOW_S);
  return JSON.stringify([frames, decoder.lostFrames, decoder.restarts, heartRate(samples, fs)]);
}"""
CURVE_HEIGHT = """canvas => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const rows = new Set();
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] > 200 && data[at] < 60) rows.add(Math.floor(at / 4 / width));
  }
  return rows.size / canvas.height;
}"""
expect.set_options(timeout=60_000)


@contextmanager
def static_site():
    """As GitHub Pages serves it: plain files, in a folder below the root."""
    handler = partial(SimpleHTTPRequestHandler, directory=VIEWER.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/viewer/"
        finally:
            server.shutdown()


@pytest.fixture
def phone(browser):
    size = {"width": 360, "height": 700}
    with browser.new_context(viewport=size, is_mobile=True, has_touch=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        yield page
        # A request to a server that a test has stopped is no fault of the page.
        assert [error for error in errors if "net::ERR_CONNECTION" not in str(error)] == []


@pytest.fixture
def paired(phone):
    phone.add_init_script(path=Path(__file__).with_name("serial_port.js"))
    with static_site() as url:
        phone.goto(url)
        yield phone


def send(page, data):
    page.evaluate("bytes => rig.send(bytes)", list(data))


def saved(page, path):
    with page.expect_download() as download:
        page.tap("#save")
    assert re.fullmatch(r"rig-\d{8}-\d{6}\.cbr", download.value.suggested_filename)
    download.value.save_as(path)
    return path.read_bytes()


def picture(page):
    return page.eval_on_selector("#ecg", "canvas => canvas.toDataURL()")


def renumbered(data, first):
    frames = []
    for index in range(len(data) // FRAME_BYTES):
        body = bytearray(data[index * FRAME_BYTES :][: FRAME_BYTES - 4])
        struct.pack_into("<I", body, 6, (first + index) % 2**32)
        frames.append(body + struct.pack("<I", zlib.crc32(body)))
    return b"".join(frames)


def damaged(data, seed):
    random, data = np.random.default_rng(seed), bytearray(data)
    for at in random.integers(0, len(data) - 1000, 12):
        junk = [b"", bytes([data[at] ^ 4]), b"\xcb\x3c" + random.bytes(9), data[at - 200 : at + 1]]
        data[at : at + 1] = junk[random.integers(4)]
    return bytes(data[:-50])


def test_the_two_decoders_agree(paired, minute, person):
    usb, bluetooth = minute[0].usb[:50_000], minute[0].bluetooth[:20_000]
    levels = person.copy()
    levels[8000:10_000, 2] = 1
    rebooted = board.run(levels, board.Setup(seconds=9, reset_at_s=2.03)).usb
    streams = [usb, bluetooth, rebooted, renumbered(usb, 2**32 - 99)]
    rates = []
    for seed, data in enumerate([*streams, *(damaged(data, 1) for data in streams)]):
        decoder = Decoder()
        frames = decoder.feed(data)
        theirs, lost, restarts, rate = json.loads(paired.evaluate(DECODE, [list(data), 50 + seed]))
        assert (len(theirs), lost, restarts) == (len(frames), decoder.lost_frames, decoder.restarts)
        for name in ("startS", "endByte", "ecgHz", "pcgHz", "leadOff", "reduced", "card", "boot"):
            ours = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)
            assert [frame[name] for frame in theirs] == [getattr(frame, ours) for frame in frames]
        for name, samples in zip(("ecg", "pcg"), unpack(frames), strict=True):
            assert [frame[name] for frame in theirs] == samples.tolist()
        last_run = [frame for frame in frames if frame.boot == frames[-1].boot]
        assert rate == pytest.approx(recent_rate(last_run), abs=0.1)
        rates.append(rate)
    assert all(60 < rate < 85 for rate in rates[:4])


def test_a_phone_shows_pauses_reconnects_and_saves(paired, minute, person, tmp_path):
    data, page = minute[0].bluetooth, paired
    page.tap("#connect")
    expect(page.locator("#state")).to_have_text("Connected")
    send(page, data[:9000])
    expect(page.locator("#facts")).to_have_text("Simulated · 0:10 · lost frames 0 · card recording")
    expect(page.locator("#pcg-caption")).to_contain_text("reduced stream")
    for canvas in ("#ecg", "#pcg"):
        assert page.eval_on_selector(canvas, CURVE_HEIGHT) > 0.4
    page_size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert page.evaluate(page_size) == [360, 700]

    page.tap("#pause")
    still = picture(page)
    send(page, data[9000:18_000])
    expect(page.locator("#facts")).to_contain_text("0:20")
    assert picture(page) == still
    page.tap("#pause")
    assert picture(page) != still

    page.evaluate("rig.reachable = false; rig.drop()")
    expect(page.locator("#state")).to_contain_text("Reconnecting")
    expect(page.locator("#leads")).to_have_text("No signal")
    expect(page.locator("#rate")).to_have_text("–")
    page.evaluate("rig.reachable = true")
    expect(page.locator("#state")).to_have_text("Connected")
    send(page, data[20_000:27_000])
    expect(page.locator("#facts")).to_contain_text("lost frames 12")
    assert saved(page, tmp_path / "a.cbr") == data[:18_000] + data[20_000:27_000]
    analysis = cardiobench.analyse(tmp_path / "a.cbr")
    assert analysis.heart_rate_bpm == pytest.approx(70, abs=3)
    page.tap("#connect")
    expect(page.locator("#state")).to_have_text("Disconnected")
    assert not page.evaluate("rig.port.isOpen")


def test_a_restart_is_timed_in_the_saved_file(paired, person, tmp_path):
    data = board.run(person, board.Setup(seconds=2, reset_at_s=1)).usb
    paired.tap("#connect")
    expect(paired.locator("#state")).to_have_text("Connected")
    send(paired, data)
    expect(paired.locator("#facts")).to_contain_text("restarts 1")
    assert len(frames_of(saved(paired, tmp_path / "a.cbr"))) == len(frames_of(data))
    assert "timed the gap" in cardiobench.read(tmp_path / "a.cbr").warnings[0]


def test_faults_are_put_in_words(paired):
    paired.evaluate("rig.reachable = false")
    paired.tap("#connect")
    expect(paired.locator("#state")).to_contain_text("Check that the rig is on and paired")
    paired.evaluate("rig.reachable = true")
    paired.tap("#connect")
    expect(paired.locator("#state")).to_have_text("Connected")
    send(paired, b"\x80\x00" * 1500)
    expect(paired.locator("#facts")).to_contain_text("jumper on pin 22")


def test_the_page_opens_with_its_server_gone(phone):
    listed = re.findall(r'^  "(\w.*)",$', (VIEWER / "offline.js").read_text(), re.MULTILINE)
    assert {*listed, "offline.js"} == {path.name for path in VIEWER.iterdir()}
    phone.add_init_script("delete Navigator.prototype.serial")
    with static_site() as url:
        phone.goto(url)
        phone.evaluate("navigator.serviceWorker.ready.then(() => true)")
    phone.context.new_cdp_session(phone).send("Network.clearBrowserCache")
    phone.goto(url)
    expect(phone.locator("#state")).to_contain_text("run cardiobench live")
    expect(phone.locator("#connect")).to_be_disabled()


@contextmanager
def live(*options):
    command = [sys.executable, "-m", "cardiobench", "live", "--http-port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[1]
        finally:
            process.terminate()


def test_live_shows_the_rate_and_lead_off_of_the_virtual_rig(phone, person):
    levels = person[: 9 * 8000].copy()
    levels[7 * 8000 :, 2] = 3
    with (
        board.plugged_in(levels, board.Setup(real_time=True)) as rig,
        live("--port", rig.bluetooth_port) as url,
    ):
        phone.goto(url)
        expect(phone.locator("#leads")).to_have_text("Leads on")
        expect(phone.locator("#rate")).to_have_text(re.compile(r"^[67]\d$"))
        expect(phone.locator("#leads")).to_have_text("Lead off")
        phone.tap("#connect")
        expect(phone.locator("#state")).to_have_text("Disconnected")


def test_live_replays_a_file_whose_name_stays_text(phone, tmp_path):
    path = tmp_path / "<b>.cbr"
    path.write_bytes((VIEWER.parents[1] / "config/example.cbr").read_bytes()[: 75 * FRAME_BYTES])
    with live("--replay", path) as url:
        phone.goto(url)
        expect(phone.locator("#state")).to_have_text("Replaying <b>.cbr")
        expect(phone.locator("#state")).to_have_text("The replay has ended")
        assert saved(phone, tmp_path / "copy.cbr") == path.read_bytes()


def test_a_replay_that_is_cut_short_is_not_said_to_have_ended(phone):
    with live("--replay", VIEWER.parents[1] / "config/example.cbr") as url:
        phone.goto(url)
        expect(phone.locator("#leads")).to_have_text("Leads on")
    expect(phone.locator("#state")).to_contain_text("The PC stopped answering")


def test_live_says_when_the_port_is_pulled_and_when_the_server_stops(phone, tmp_path):
    cable, state = Cable(tmp_path / "port"), phone.locator("#state")
    with live("--port", cable.name) as url:
        phone.goto(url)
        expect(state).to_have_text(f"Connected to {cable.name}")
        cable.pull_out()
        expect(state).to_contain_text(f"The PC has lost {cable.name}")
        cable.plug_in()
        expect(state).to_have_text(f"Connected to {cable.name}")
    cable.pull_out()
    expect(state).to_contain_text("The PC does not answer")
