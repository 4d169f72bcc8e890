"""The report, driven in Chromium."""

from dataclasses import replace

import numpy as np
import pytest

from cardiobench import Channel, Recording, analyse
from cardiobench.analysis.page import payload
from cardiobench.analysis.page.packing import pack, pages_by_interest
from cardiobench.analysis.page.render import render
from cardiobench.core.spans import Span
from cardiobench.simulate.pcg import simulate_pcg

HOSTILE = "</script><img src=x onerror=\"document.title='broken'\">{{7*7}}"


def view(page):
    return [float(page.get_attribute("#strip", f"data-{edge}")) for edge in ("start", "end")]


def wait_until_it_shows(page, time_s):
    page.wait_for_function(
        "time => strip.dataset.start <= time && time <= strip.dataset.end", arg=time_s, timeout=9000
    )


def test_episodes_and_beats_send_the_strip_to_their_place(show, eventful):
    page = show(eventful)
    for start_s in (20, 120, 20):
        page.click("[data-rhythm=AF]")
        wait_until_it_shows(page, start_s)
    page.click("[data-start='30.000']")
    wait_until_it_shows(page, 30)
    page.click("[data-label=PVC]")
    beat = eventful.beats.query("label == 'PVC' and time_s > 30").iloc[0]
    wait_until_it_shows(page, beat.time_s)
    page.wait_for_selector("#readout:has-text('PVC at')")
    qrs_ms = int(page.inner_text("#readout").split("QRS ")[1].split()[0])
    assert qrs_ms == pytest.approx(1000 * (beat.qrs_offset_s - beat.qrs_onset_s), abs=1.1)
    # The second lane is AF's, and a click inside an episode goes to its start.
    width = page.locator("#timeline").bounding_box()["width"]
    page.click("#timeline", position={"x": 0.91 * width, "y": 94})
    wait_until_it_shows(page, 120)


def test_the_drawings_follow_the_theme_and_print_light(show, eventful):
    page = show(eventful)
    measure = """async () => {
        for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
        const { data } = strip.getContext("2d").getImageData(0, 0, strip.width, strip.height);
        const greens = data.filter((_, i) => i % 4 === 1 && data[i + 2] === 255).sort();
        return [0.002, 0.5, 0.998].map((share) => greens[Math.floor(share * greens.length)]);
    }"""
    page.emulate_media(color_scheme="dark")
    _, dark_paper, light_trace = page.evaluate(measure)
    page.emulate_media(media="print")
    printed_trace, printed_paper, _ = page.evaluate(measure)
    page.emulate_media(media="null", color_scheme="light")
    chrome = page.context.new_cdp_session(page)
    chrome.send("Emulation.setAutoDarkModeOverride", {"enabled": True})
    _, forced_paper, forced_trace = show(eventful).evaluate(measure)
    chrome.send("Emulation.setAutoDarkModeOverride", {})
    assert max(dark_paper, printed_trace, forced_paper) < 60
    assert min(light_trace, printed_paper, forced_trace) > 200


def test_the_strip_zooms_pans_and_measures(show, both):
    page = show(both)
    length_s = view(page)[1]
    page.click("#zoom-in")
    page.wait_for_function("strip.dataset.start > 0")
    assert np.ptp(view(page)) == pytest.approx(length_s / 2)
    box = page.locator("#strip").bounding_box()

    def drag_over_half():
        page.mouse.move(box["x"] + 0.75 * box["width"], box["y"] + 90)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.25 * box["width"], box["y"] + 90)
        page.mouse.up()

    drag_over_half()
    wait_until_it_shows(page, 0.98 * length_s)
    page.click("#calipers")
    drag_over_half()
    assert int(page.inner_text("#readout").split()[1]) == pytest.approx(250 * length_s, abs=8)
    for button in ("#waves", "#flip", "#larger"):
        before = page.evaluate("strip.toDataURL()")
        page.click(button)
        assert page.evaluate("strip.toDataURL()") != before


def test_the_page_unpacks_the_signal_and_sounds_that_were_found(show, both):
    samples, sounds, numbers = show(both).evaluate(
        """async (packed) => {
            const recording = await Recording.from(JSON.parse(byId("data").textContent));
            for (const signal of [recording.ecg, recording.pcg]) await signal.load(55, 65);
            const counts = recording.ecg.between(55, 65).samples;
            const sounds = [...recording.soundsIn(55, 65)].map((s) => [s.start, s.label]);
            const samples = Array.from(counts, (count) => count * recording.ecg.step);
            return [samples, sounds, [...await unpack(packed)]];
        }""",
        pack([0, -1, 300, -70_000, 1_200_000_000]),
    )
    assert numbers == [0, -1, 300, -70_000, 1_200_000_000]
    np.testing.assert_allclose(samples, both.ecg.trace.signal[55 * 250 : 65 * 250 + 1], atol=0.006)
    found = both.sounds[both.sounds.start_s < 119.9995]
    assert [label for _, label in sounds] == found.sound.tolist()
    np.testing.assert_allclose([start for start, _ in sounds], found.start_s, atol=0.001)


def test_heart_sounds_play_on_a_phone(show):
    page = show(analyse(simulate_pcg(10, 4000).samples, fs=4000, kind="pcg"), width=360)
    page.evaluate(
        """() => {
            const start = AudioBufferSourceNode.prototype.start;
            AudioBufferSourceNode.prototype.start = function () {
                const loudest = this.buffer.getChannelData(0).reduce((a, b) => Math.max(a, b));
                window.played = [this.buffer.duration, loudest];
                start.call(this);
            };
        }"""
    )
    page.click("#play")
    seconds, loudest = page.wait_for_function("window.played").json_value()
    assert seconds == pytest.approx(10, abs=0.01)
    assert 0.3 < loudest < 1
    page.click("#play:has-text('Stop')")
    assert page.inner_text("#play") == "Play"


def test_users_text_stays_text_and_fits_a_phone(show, eventful):
    ecg, pcg = eventful.recording.channels.values()
    recording = Recording({HOSTILE: ecg, "mic": pcg}, notes=(HOSTILE,), warnings=(HOSTILE,))
    page = show(replace(eventful, name=HOSTILE, recording=recording), width=360)
    assert page.inner_text("body").count(HOSTILE) == 4
    assert page.title().startswith(HOSTILE)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_signal_that_is_all_missing_still_opens(show):
    page = show(analyse(Recording({"ecg": Channel(np.full(500, np.nan), 250)})))
    assert page.inner_text(".headline").startswith("Not usable")


def test_it_says_once_what_it_is_and_is_not(both):
    text = " ".join(render(both, both.summary).split())
    for words in ("not a medical device", "model-labelled", "Simulated recording"):
        assert text.count(words) == 1
    real = replace(both, recording=replace(both.recording, simulated=False))
    assert "Simulated" not in render(real, real.summary)


def test_past_its_budget_it_holds_excerpts_and_says_so(show, both, monkeypatch):
    monkeypatch.setattr(payload, "BUDGET", 25_000)
    page = show(both)
    assert len(page.text_content("#data")) < 25_000
    assert "min of the ECG: the starts of episodes" in page.inner_text("#viewer")


def test_the_first_pages_to_be_kept_show_every_rhythm_and_the_whole_day():
    common = [Span(start, start + 30, "AF") for start in range(0, 40_000, 200)]
    order = pages_by_interest(86_400, [*common, Span(77_777, 77_780, "VT")])
    assert sorted(order) == list(range(1440))
    assert 77_777 // 60 in order[:5]
    assert np.diff(sorted(order[:100])).max() <= 64
