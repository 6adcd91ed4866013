"""The scope's Hold, and what outlasts a break in the stream."""

import time

import numpy as np
import pytest
from bench.bedside_rig import server, tap
from starlette.testclient import TestClient

import needlemg
from desk import BOARD, SCALE, create_app
from needlemg.device.timeline import MISSING_CODE, Block
from needlemg.recording import RATE_HZ
from needlemg.screens.scope.instrument import Scope
from needlemg.screens.shared.acquisition import Epoch
from needlemg_sim import Faults


def sine_uv(hz, seconds):
    return 500 * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE_HZ)) / RATE_HZ)


class FedScope:
    """The scope's routes, with the blocks of a board given by hand."""

    def __init__(self, folder):
        self.scope, self.sent = Scope(folder, "none", None), {}
        self.client = TestClient(create_app(self.scope), "http://127.0.0.1")

    def stream(self, samples_uv, name="first"):
        codes = np.nan_to_num(np.round(samples_uv / SCALE.uv_per_count) + 2048, nan=MISSING_CODE).astype(np.int16)
        block, acquisition = Block(self.sent.get(name, 0), codes, SCALE), self.scope.acquisition
        acquisition.board, acquisition._stream_name = BOARD, name
        acquisition._blocks.clear()
        acquisition._blocks.append(block)
        self.scope._on_block(block, Epoch(BOARD, codes, {}, name, block.first_index))
        self.sent[name] = block.first_index + len(codes)

    def post(self, route, **body):
        return self.client.post(f"/api/capture/{route}", json=body or None)

    @property
    def bench(self):
        return self.client.get("/api/state").json()["bench"]


@pytest.fixture
def fed(tmp_path):
    return FedScope(tmp_path)


def test_readings_marks_and_the_minute_are_of_the_held_moment_however_long_the_wait(fed):
    fed.stream(sine_uv(125, 2))
    fed.post("start")
    fed.stream(sine_uv(125, 1))
    fed.stream(sine_uv(400, 1))  # which the window has not drawn yet
    held = fed.post("hold", end_index=3 * RATE_HZ).json()
    assert held["reading"]["signal"]["dominant_hz"] == pytest.approx(125, abs=0.1)
    for _ in range(3):
        fed.stream(sine_uv(400, 50))
    assert fed.post("mark", name="held", moment=held["moment"]).json()["recorded"]
    fed.post("mark", name="of another tab")
    minute = needlemg.read(fed.post("minute", moment=held["moment"]).json()["path"])
    assert minute.samples_uv == pytest.approx(sine_uv(125, 3), abs=1)
    assert [(mark.name, round(mark.time_s, 3)) for mark in minute.marks] == [("held", 3)]
    fed.post("stop")
    capture = needlemg.read(fed.scope.folder / fed.bench["saved"][0])
    assert [(mark.name, round(mark.time_s, 3)) for mark in capture.marks] == [("held", 1), ("of another tab", 152)]
    assert len(needlemg.read(fed.post("minute").json()["path"]).samples_uv) == 60 * RATE_HZ


def test_a_moment_before_the_recording_is_not_marked_in_it_and_an_unknown_moment_is_refused(fed):
    fed.stream(sine_uv(125, 1))
    moment = fed.post("hold", end_index=RATE_HZ).json()["moment"]
    fed.post("start")
    fed.stream(sine_uv(125, 1))
    assert not fed.post("mark", moment=moment).json()["recorded"]
    assert fed.bench["capture"]["marks"] == 0
    assert "Stop the recording first" in fed.client.post("/api/electrodes").json()["error"]
    fed.post("stop")
    assert "hold again" in fed.post("minute", moment="unknown").json()["error"]
    assert fed.post("hold", end_index=5 * RATE_HZ).status_code == 400


def test_the_last_minute_and_the_count_of_lost_samples_outlast_a_new_stream(fed):
    for samples_uv in (sine_uv(125, 2), np.full(300, np.nan)):
        fed.stream(samples_uv)
    fed.stream(sine_uv(400, 1), "second")
    before, after = map(needlemg.read, fed.post("minute").json()["paths"])
    assert (len(before.samples_uv), len(after.samples_uv)) == (2 * RATE_HZ + 300, RATE_HZ)
    assert fed.bench["lost_samples"] == fed.bench["reading"]["lost_samples"] == 300
    assert "with 300 samples lost" in fed.bench["results"][0]["words"]


def test_a_recording_that_an_unplug_cuts_short_says_why_and_the_minute_can_still_be_saved(needlemg_simulator, tmp_path):
    sine = needlemg.Recording(sine_uv(125, 1), RATE_HZ)
    scope = Scope(tmp_path, needlemg_simulator(sine, faults=Faults(disconnect_at_s=1.5), real_time=True).port, None)

    def wait_for(happened):
        deadline = time.monotonic() + 60
        while not happened():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    with TestClient(create_app(scope), "http://127.0.0.1") as client:
        wait_for(lambda: client.post("/api/capture/start").is_success)
        wait_for(lambda: scope.state()["bench"]["results"])
        bench = scope.state()["bench"]
        minute = needlemg.read(client.post("/api/capture/minute").json()["paths"][0])
    (result,) = bench["results"]
    assert result["words"].startswith("Cut short: capture-")
    assert "unplugged" in result["cut_short"]
    assert (bench["breaks"], bench["capture"]) == (1, None)
    assert len(minute.samples_uv) == pytest.approx(1.5 * RATE_HZ, rel=0.1)


_RISING_CROSSINGS = """() => {
  const canvas = document.querySelector("#live-trace");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const rows = Array.from({ length: canvas.height - 30 }, (_, y) => y);
  const drawn = (x, y) => data[4 * (y * canvas.width + x)] > 180 && data[4 * (y * canvas.width + x) + 3] > 100;
  const heights = Array.from({ length: canvas.width }, (_, x) => rows.find((y) => drawn(x, y)));
  const middle = canvas.height / 2;
  return heights.flatMap((y, x) => (heights[x - 1] >= middle && y < middle ? [x / canvas.width] : []));
}"""
_MARKED = """() => {
  const canvas = document.querySelector("#live-trace");
  const { data } = canvas.getContext("2d").getImageData(canvas.width - 1, 5, 1, 1);
  return data[1] > 200 && data[0] < 150;
}"""


@pytest.mark.browser
def test_a_held_sweep_is_unbroken_and_shows_its_mark_while_a_recording_goes_on(page, needlemg_simulator, tmp_path):
    expect = pytest.importorskip("playwright.sync_api").expect
    sine = needlemg.Recording(sine_uv(125, 1), RATE_HZ)
    port = needlemg_simulator(sine, amplifier_gain=1000, real_time=True).port
    with server(port, tmp_path, command="scope") as (url, _):
        page.goto(url)
        expect(page.locator("#warnings")).to_contain_text(f"Ctrl-C, and then run needlemg calibrate --port {port}")
        expect(page.locator("button#range")).to_have_count(0)
        tap(page, "#record")
        expect(page.locator("#saved")).to_contain_text("Recording capture-")
        page.keyboard.press("Space")
        expect(page.locator("#minute")).to_have_text("Save the held minute")
        page.keyboard.press("Enter")
        page.wait_for_function(_MARKED)
        periods_ms = 100 * np.diff(page.evaluate(_RISING_CROSSINGS))
        assert len(periods_ms) >= 11
        assert periods_ms == pytest.approx(8, abs=0.4)
        expect(page.locator("#saved")).to_contain_text("marks: 1")
        page.tap("#setup")
        expect(page.locator("#filters")).to_be_visible()
        expect(page.locator("#leads")).to_have_count(0)
