"""Whole examinations, in a real browser, against a real server."""

import re
import socket

import numpy as np
import pytest
from bench import bedside_rig

import needlemg
from needlemg_sim import Simulator

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser
NOTE_THE_PITCH = "function (next) { beeps.push(this.frequency.value); return next; }"
TRACE_PIXELS = """() => {
  const canvas = document.getElementById("live-trace");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((green, at) => at % 4 == 1 && green > 200).length;
}"""


def start_study(page, subject, muscle=None):
    page.tap("[data-view=studies]")
    page.fill("#new-study [name=subject]", subject)
    if muscle:
        page.fill("#new-study [name=muscle]", muscle)
    page.tap("text=Start study")
    expect(page.locator("#who")).to_contain_text(subject)
    page.tap("[data-step=slight]")
    expect(page.locator("[data-step=slight]")).to_have_attribute("aria-pressed", "true")


def keep(page, site, press):
    expect(page.locator("#waiting")).to_be_hidden()
    page.wait_for_timeout(5200)
    press()
    expect(page.locator("#latest p")).to_contain_text(f"Site {site}:")
    expect(page.locator("#waiting")).to_be_visible()  # the simulated needle moves


def test_an_examination_from_first_insertion_to_the_saved_report(page, data, tmp_path, run):
    subject = "<img src=x onerror=alert(1)>"
    with bedside_rig.server(f"sim:{data('n2001/A03')}", tmp_path / "studies") as (url, process):
        page.goto(url)
        start_study(page, subject)
        for site in range(1, 5):
            keep(page, site, lambda: page.keyboard.press("Space") if site % 2 else page.tap("#keep"))  # noqa: B023
        count = int(page.inner_text("#count"))
        assert count > 10

        page.tap("[data-view=review]")
        expect(page.locator("#finding")).to_have_text("neurogenic")
        box = page.locator("#potential").bounding_box()
        (folder,) = (tmp_path / "studies").glob("*-*-*")
        unit = page.request.get(f"{url}api/studies/{folder.name}").json()["sites"][0]["units"][0]
        page.mouse.move(box["x"] + box["width"] * unit["cursors"][0] / 880, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * 0.1, box["y"] + 50)
        page.mouse.up()
        expect(page.locator("#measures")).to_contain_text("edited")
        page.tap("#merge")
        page.locator("#units .tile").nth(1).tap()
        second = page.context.new_page()
        second.goto(url)
        expect(second.locator("#count")).to_have_text(re.compile(rf"^(?!{count}$)"))
        page.tap("#undo")
        expect(second.locator("#count")).to_have_text(str(count))
        page.tap("#reject")
        expect(second.locator("#count")).to_have_text(str(count - 1))
        page.reload()
        reason = page.inner_text("#reason").strip()
        process.kill()

    assert run("diagnose", folder, "--json").json["reason"] == reason
    with bedside_rig.server("/dev/needlemg-absent", tmp_path / "studies") as (url, _):
        page.goto(url)
        expect(page.locator("#count")).to_have_text(str(count - 1))
        page.tap("[data-view=report]")
        expect(page.frame_locator("#paper").locator("body")).to_contain_text(subject)
        with page.expect_download() as download:
            page.tap("#save")
        saved = download.value.path().read_text("utf-8")
        assert all(words in saved for words in ("SIMULATED", "cursors moved", "rejected"))


def test_the_screen_waits_for_a_board_and_the_foot_switch_keeps_the_last_five_seconds(page, emg, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as placeholder:
        address = placeholder.getsockname()
    with bedside_rig.server(f"socket://127.0.0.1:{address[1]}", tmp_path) as (url, _):
        page.add_init_script("window.beeps = []; OscillatorNode.prototype.connect = " + NOTE_THE_PITCH)
        page.goto(url)
        start_study(page, "P1")
        for site in (1, 2):
            expect(page.locator("#waiting")).to_contain_text("Nothing is listening")
            with Simulator(emg.recording, listen=address, presses_s=[5.5]):
                expect(page.locator("#latest p")).to_contain_text(f"Site {site}: 3 units")
                assert page.evaluate(TRACE_PIXELS) > 500
        assert page.evaluate("beeps") == [494, 880, 220]  # the second site has the same units, which count once
    kept = needlemg.read(next(tmp_path.glob("*/epoch-002.hea")))
    np.testing.assert_allclose(kept.samples_uv, np.tile(emg.recording.samples_uv, 2)[10_000:110_000], atol=0.62)


def test_one_button_starts_a_simulated_patient_and_the_controls_work_by_touch(page, tmp_path, record_path):
    page.add_init_script("window.sounds = 0; AudioBufferSourceNode.prototype.start = () => window.sounds++;")
    with bedside_rig.server("/dev/needlemg-absent", tmp_path) as (url, _):
        page.goto(url)
        page.tap("#simulate")
        page.tap("[data-step=slight]")
        expect(page.locator("#firing .card").first).to_be_visible()
        expect(page.locator("#waiting")).to_be_hidden()
        expect(page.locator("#simulated")).to_be_visible()
        for button, ends in (
            ("#sweep-down", "1 ms/div"),
            ("#sweep-up", "100 ms/div"),
            ("#gain-up", "5 mV/div"),
            ("#gain-down", "20 µV/div"),
        ):
            for _ in range(7):
                page.tap(button)
            expect(page.locator("footer")).to_contain_text(ends)
        assert page.evaluate("sounds") > 0
        for view in ("raster", "cascade", "trigger"):
            page.select_option("#view", view)
            assert any(page.wait_for_timeout(100) or page.evaluate(TRACE_PIXELS) > 500 for _ in range(100))
        for button in page.locator("button:visible").all():
            box = button.bounding_box()
            assert min(box["width"], box["height"]) >= 44
            assert box["x"] + box["width"] <= 800
            assert box["y"] + box["height"] <= 480

        page.tap("[data-view=studies]")
        page.tap("#new-study [name=subject]")
        for key in ("P", "7", "X", "⌫", "Done"):
            page.locator("#keyboard").get_by_text(key, exact=True).tap()
        page.tap("text=Start study")
        expect(page.locator("#who")).to_have_text("P7")
        page.tap("[data-view=studies]")
        page.set_input_files("#files", list(record_path.parent.iterdir()))
        page.tap("[data-view=review]")
        expect(page.locator("#units .tile")).to_have_count(4)


def test_a_trace_painted_strip_by_strip_is_the_trace_painted_whole(page, served):
    largest_difference = """async (msPerDivision) => {
      const { LiveTrace } = await import("./shared/signal/live_trace.js");
      const [stepwise, whole] = [0, 1].map(() => {
        const canvas = document.documentElement.appendChild(document.createElement("canvas"));
        canvas.style.cssText = "position: fixed; width: 613px; height: 300px";
        return Object.assign(new LiveTrace(canvas), { msPerDivision });
      });
      const uv = (at) => 250 * Math.sin(at / 90) * Math.sin(at / 1100);
      const greens = ({ canvas }) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, 613, 300);
        return new Uint8Array(613 * 300).map((_, at) => (data[4 * at + 1] * data[4 * at + 3]) / 255);
      };
      let worst = 0;
      for (let turn = 0, at = 0; turn < 90; turn++) {
        at = turn === 70 ? 0 : turn % 17 ? at : at + 256;  // a restart, and gaps
        const block = Float32Array.from({ length: 128 * (1 + (turn % 4)) }, (_, offset) => uv(at + offset));
        for (const each of [stepwise, whole]) each.push(at, block);
        at += block.length;
        whole.levelUv--;  // unused by a free-running sweep, but any change of setting repaints it
        for (const each of [stepwise, whole]) each.draw();
        const expected = greens(whole);
        if (!expected.some((green) => green > 100)) return 255;
        greens(stepwise).forEach((green, at) => (worst = Math.max(worst, Math.abs(green - expected[at]))));
      }
      return worst;
    }"""
    page.goto(served.url)
    assert max(page.evaluate(largest_difference, ms) for ms in (2, 20, 100)) < 16  # of 255, for smoothed edges


def test_one_strong_epoch_shows_its_effort_its_probabilities_and_the_cloud(page, data, tmp_path):
    with bedside_rig.server(f"sim:{data('algiers/N01')}", tmp_path) as (url, _):
        page.goto(url)
        start_study(page, "Strong", "deltoid")  # which it is; as a biceps, some stretches of it leave two classes
        expect(page.locator("#effort")).to_have_text("strong")
        expect(page.locator("#warnings")).to_contain_text("change the range to ±10 mV")
        expect(page.locator("#keep")).to_contain_text("see the warning")
        page.tap("#range")
        expect(page.locator("#keep")).to_contain_text("enough")
        keep(page, 1, lambda: page.tap("#keep"))
        expect(page.locator("#latest .pattern")).to_contain_text("reduced pattern?")
        page.tap("[data-view=review]")
        expect(page.locator("#finding")).to_have_text("neurogenic")
        expect(page.locator("#basis")).to_have_text("From the pattern")
        expect(page.locator("#chances progress")).to_have_count(3)
        expect(page.locator("#measures")).to_contain_text("turns/s")


def test_units_have_their_colours_on_the_sweep_as_they_fire(page, record_path, tmp_path):
    coloured = """() => {
      const canvas = document.getElementById("live-trace");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.some((red, at) => at % 4 == 0 && red == 0xff && data[at + 1] == 0x91 && data[at + 2] == 0x52);
    }"""
    with bedside_rig.server(f"sim:{record_path}", tmp_path) as (url, _):
        page.goto(f"{url}#examine")
        expect(page.locator("#firing .card")).to_have_count(3)
        expect(page.locator("#firing .card").first).to_contain_text("Hz")
        assert any(page.wait_for_timeout(100) or page.evaluate(coloured) for _ in range(300))  # unit 2's orange
