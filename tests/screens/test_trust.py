"""The right patient, nothing typed lost, and looking back, in a real browser."""

import re

import numpy as np
import pytest
from bench import bedside_rig
from bench.bedside_rig import tap

import needlemg
from needlemg_sim import Simulator

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser
NO_BOARD = "/dev/needlemg-absent"
COUNT_TOUCHES = "window.touches = 0; addEventListener('pointerdown', () => window.touches++, true);"


def start(page, url, subject):
    study = {"subject": subject, "muscle": "deltoid", "side": "left"}
    return page.request.post(f"{url}api/studies", data=study).json()["name"]


def act(page, url, name, **action):
    seen = page.request.get(f"{url}api/studies/{name}/revision").json()
    body = {"id": f"after-revision-{seen}", "seen": seen, "actions": [action]}
    assert page.request.post(f"{url}api/studies/{name}/actions", data=body).ok


def test_reading_in_any_window_never_moves_keep_or_the_foot_switch(page, emg, tmp_path):
    with (
        Simulator(emg.recording, presses_s=range(5, 120, 3)) as board,
        bedside_rig.server(board.port, tmp_path) as (url, _),
    ):
        old, new = start(page, url, "OLD"), start(page, url, "NEW")
        act(page, url, new, kind="grade", muscle="m1", grades={"duration": "normal"})
        page.request.post(f"{url}api/studies/{new}/muscles", data={"muscle": "soleus", "side": "left"})
        page.goto(f"{url}#summary")
        page.locator("#table td").first.tap()
        second = page.context.new_page()
        second.goto(f"{url}#studies")
        second.fill("#search", "old")
        expect(second.locator(".study")).to_have_count(1)
        second.tap(".study")
        expect(second.locator("#read")).to_contain_text("Reading OLD")
        expect(second.locator("#toast")).to_contain_text("is kept in the left soleus of NEW")
        for each in (page, second):
            expect(each.locator("#whose")).to_have_text("● Recording left soleusNEW")
        assert not list((tmp_path / old).glob("*.hea"))
        assert {needlemg.read(each).notes["muscle in study"] for each in (tmp_path / new).glob("*1.hea")} == {"2"}

        second.tap("#resume")
        second.tap("#resume-yes")
        expect(page.locator("#who")).to_have_text("OLD")


def test_text_outlasts_a_dead_server_and_a_reload_and_two_windows_settle_a_clash(page, tmp_path):
    with bedside_rig.server(NO_BOARD, tmp_path) as (url, process):
        name = start(page, url, "P")
        page.goto(f"{url}#examine")
        expect(page.locator("#who")).to_have_text("P")
        expect(page.locator("#simulate")).to_be_hidden()
        page.tap("[data-view=summary]")
        expect(page.locator("#conclusion")).to_be_visible()
        process.kill()
        page.fill("#conclusion", "Mine.")
        expect(page.locator("#conclusion-status")).to_contain_text("Unsaved")
        page.goto("about:blank")
    with bedside_rig.server(NO_BOARD, tmp_path, url.removeprefix("http://").rstrip("/")):
        act(page, url, name, kind="conclusion", value="Theirs.")
        page.goto(f"{url}#summary")
        expect(page.locator("#conclusion")).to_have_value("Mine.")
        expect(page.locator("#conclusion-status")).to_contain_text("it says: “Theirs.”")
        page.tap("#sign")
        expect(page.locator("#sign-form .primary")).to_be_disabled()
        tap(page, "#sign-unsaved >> text=Keep both")
        expect(page.locator("#sign-form .primary")).to_be_enabled()
        page.keyboard.press("Escape")
        expect(page.locator("#conclusion")).not_to_have_class("unsaved")
        assert page.request.get(f"{url}api/studies/{name}").json()["details"]["conclusion"] == "Theirs.\nMine."

        page.tap("#correct-details")
        page.fill("#details [name=subject]", "Q")
        page.reload()
        page.tap("#correct-details")
        expect(page.locator("#details [name=subject]")).to_have_value("Q")
        page.tap("#details .primary")
        expect(page.locator("#who")).to_have_text("Q")
        page.tap("[data-view=studies]")
        page.tap("text=To bin")
        expect(page.locator("#who")).to_contain_text("No study")
        page.tap("#bin")
        tap(page, "button:text-is('Restore')")
        expect(page.locator("#history")).to_contain_text("empty")


def test_a_stretch_of_the_past_is_kept_as_it_came_whatever_the_filters(page, emg, tmp_path):
    hummed = needlemg.Recording(emg.recording.samples_uv + 300 * np.sin(np.arange(80_000) * np.pi / 200), 20_000)
    left_of_hum = """async () => {
      const { newFilter } = await import("./shared/signal/filters.js");
      const { state } = await import("./shared/core/store.js");
      const hum = Float32Array.from({ length: 20000 }, (_, at) => Math.sin((at * Math.PI) / 200));
      return Math.max(...newFilter(state.settings.filters)(hum).slice(-400));
    }"""
    with Simulator(hummed) as board, bedside_rig.server(board.port, tmp_path) as (url, _):
        name = start(page, url, "P")
        page.goto(url)
        page.tap("#setup")
        page.select_option("[name=notch]", "50")
        assert page.evaluate(left_of_hum) < 0.01
        page.tap("#setting-up [data-close]")
        page.tap("#gain-up")
        expect(page.locator("#firing .card").first).to_be_visible()
        page.wait_for_timeout(2500)
        page.tap("#next")
        expect(page.locator("footer")).to_contain_text(re.compile("1 mV/div.*±10 mV", re.DOTALL))
        expect(page.locator("#keep")).not_to_have_class(re.compile("enough"))
        page.tap("#look-back")
        page.tap("#replay-sweep-down")
        page.locator("#overview").tap(position={"x": 1, "y": 20})
        page.tap("text=Keep these 2.0 s")
        expect(page.locator("[data-step=slight]")).to_have_text("Slight 1")
        page.tap("[data-step=slight]")
        expect(page.locator("footer")).to_contain_text(re.compile("200 µV/div.*±2.5 mV", re.DOTALL))
    kept_uv, looped_uv = needlemg.read(tmp_path / name / "epoch-001.hea").samples_uv, np.tile(hummed.samples_uv, 2)
    first = np.abs(np.lib.stride_tricks.sliding_window_view(looped_uv, 100) - kept_uv[:100]).max(axis=1).argmin()
    np.testing.assert_allclose(kept_uv, looped_uv[first : first + 40_000], atol=0.62)


def test_three_normal_muscles_are_graded_signed_and_saved_in_few_touches(page, emg, tmp_path):
    page.add_init_script(COUNT_TOUCHES + "localStorage.examiner = 'Examiner A';")
    with Simulator(emg.recording) as board, bedside_rig.server(board.port, tmp_path) as (url, _):
        page.goto(f"{url}#studies")
        page.tap("#new-study [name=subject]")
        page.fill("#new-study [name=subject]", "P")
        page.tap("text=Start study")
        for muscle in ("deltoid", "triceps brachii", None):
            for step in ("slight", "strong"):
                tap(page, "#next")
                expect(page.locator(f"[data-step={step}]")).to_have_attribute("aria-pressed", "true")
            page.tap("#normal-next")
            expect(page.locator("#chooser")).to_be_visible()
            if muscle:
                page.tap(f"#listed >> text={muscle}")
                expect(page.locator("[data-step=muscle]")).to_contain_text(muscle)
        page.tap("[data-view=summary]")
        expect(page.locator("#table td:nth-child(12)")).to_have_text(["full"] * 3)
        page.tap("#sign")
        with page.expect_download() as download:
            page.tap("#sign-form .primary")
        assert download.value.path().read_bytes().startswith(b"%PDF")
        expect(page.locator("#read")).to_contain_text("signed")
        assert page.evaluate("touches") == 16  # and one for each Keep
