"""`needlemg scope`, in a browser."""

import numpy as np
import pytest
from bench.bedside_rig import server, tap

import needlemg
from needlemg_sim import Faults

expect = pytest.importorskip("playwright.sync_api").expect


def microvolts(page, name):
    number, unit = page.inner_text(f"#{name}").split()
    return float(number) * {"µV": 1, "mV": 1000}[unit]


def test_readings_a_marked_capture_from_two_tabs_and_the_last_minute(page, run, needlemg_simulator, tmp_path):
    sine = needlemg.Recording(500 * np.sin(2 * np.pi * 230 * np.arange(20_000) / 20_000), 20_000)
    port = needlemg_simulator(sine, amplifier_gain=1000, faults=Faults(hum_uv=100), real_time=True).port
    run("calibrate", "--port", port, "--gain", 1000)
    with server(port, tmp_path, command="scope") as (url, _):
        page.goto(url)
        expect(page.locator("#scale")).to_contain_text("stated")
        assert (
            page.locator("#live-trace").bounding_box()["height"]
            > 2 * page.locator("#spectrum").bounding_box()["height"]
        )
        page.wait_for_timeout(400)
        page.dblclick("#record")
        expect(page.locator("#saved")).to_contain_text(": 1 s")
        expect(page.locator("#dominant")).to_have_text("230.0 Hz")
        readings = [microvolts(page, name) for name in ("rms", "peak-to-peak", "hum")]
        assert readings == pytest.approx([np.hypot(500, 100) / np.sqrt(2), 1200, 100], rel=0.01)

        other = page.context.new_page()
        other.goto(url)
        other.fill("[name=mark]", "<b>lift</b>")
        other.press("[name=mark]", "Enter")
        expect(page.locator("#saved")).to_contain_text("marks: 1")
        tap(other, "#record")
        expect(page.locator("#saved")).to_contain_text("Saved capture-")
        tap(page, "#minute")
        expect(other.locator("#saved")).to_contain_text("Saved minute-")
        tap(page, "#record")
        expect(page.locator("#record")).to_contain_text("Stop")
        page.wait_for_timeout(300)
    first, ended_with_the_program, minute = map(needlemg.read, sorted(tmp_path.glob("*.hea")))
    assert [mark.name for mark in (*first.marks, *minute.marks)] == ["<b>lift</b>"] * 2
    assert first.samples_uv.tobytes() in minute.samples_uv.tobytes()
    assert len(ended_with_the_program.samples_uv) > 0
