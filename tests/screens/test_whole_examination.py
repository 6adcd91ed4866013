"""Rest, slight and strong effort in several muscles, by touch and by foot, in a real browser."""

import dataclasses
import math
import re

import pytest
from bench import bedside_rig
from bench.bedside_rig import tap

from desk import pages
from needlemg import analyze, read
from needlemg.diagnosis.training import model_file
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import examine
from needlemg.examination.site import sites_of
from needlemg.measurement.spontaneous.kinds import KINDS
from needlemg.report.rendering import rendered
from needlemg_sim import Faults, Simulator, synthesize_rest
from needlemg_sim.synthesis.patients import site_of

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser
NOTE_THE_LONGEST_SOUND = """AudioBufferSourceNode.prototype.start = function () {
  window.longest = Math.max(window.longest ?? 0, this.buffer.duration);
}"""


def at_step(page, step):
    expect(page.locator(f"[data-step={step}]")).to_have_attribute("aria-pressed", "true")


def keep(page, label):
    expect(page.locator("#waiting")).to_be_hidden()
    page.wait_for_timeout(4000)
    page.tap("#keep")
    expect(page.locator("#latest p")).to_contain_text(f"{label}:")


def go_on(page, step):
    tap(page, "#next")
    at_step(page, step)
    page.wait_for_timeout(300)  # the simulated needle moves


def test_three_muscles_with_a_kill_in_the_middle(page, tmp_path):
    page.add_init_script(NOTE_THE_LONGEST_SOUND)
    with bedside_rig.server("/dev/needlemg-absent", tmp_path) as (url, process):
        page.goto(url)
        page.select_option("#pattern", "neurogenic")
        page.tap("#simulate")
        at_step(page, "rest")
        keep(page, "Rest 1")
        expect(page.locator("#latest")).to_contain_text("synthetic signals only")
        go_on(page, "slight")
        expect(page.locator("#missing")).to_contain_text("A finding needs")
        keep(page, "Site 1")
        go_on(page, "strong")
        keep(page, "Site 2")
        go_on(page, "muscle")
        page.tap("#listed >> text=deltoid")
        at_step(page, "rest")
        go_on(page, "slight")
        keep(page, "Site 1")
        page.tap("[data-view=summary]")
        expect(page.locator("#table tbody")).to_have_count(2)
        before = page.locator("#table tbody").all_inner_texts()
        process.kill()

    with (
        Simulator(synthesize_rest("myotonic", seed=1).recording) as board,
        bedside_rig.server(board.port, tmp_path) as (url, _),
    ):
        page.goto(f"{url}#summary")
        expect(page.locator("#table tbody")).to_have_count(2)
        assert page.locator("#table tbody").all_inner_texts() == before
        page.tap("[data-view=examine]")
        at_step(page, "slight")
        page.tap("[data-step=muscle]")
        page.tap("#side")
        expect(page.locator("#side")).to_contain_text("left")
        page.tap("#listed >> text=tibialis anterior")
        at_step(page, "rest")
        keep(page, "Rest 1")
        page.tap("[data-view=review]")
        expect(page.locator("#measures")).to_contain_text("myotonic discharge, suggested")
        page.tap("#listen")
        page.tap("#play")
        [header] = tmp_path.glob("*/epoch-005.hea")
        kept = analyze(read(header))
        shown_from_s = min(max(kept.rest.discharges[0].times_s[0] - 0.5, 0), kept.seconds - 1)  # a sweep of 1 s
        assert page.evaluate("longest") == pytest.approx(min(5, kept.seconds - shown_from_s), abs=0.02)
        page.tap("#player [data-close]")
        page.tap("#accept")
        expect(page.locator("#measures")).to_contain_text("confirmed")
        tap(page, "#discard")
        expect(page.locator("#units h3")).to_have_count(0)
        tap(page, "#undo")
        expect(page.locator("#measures")).to_contain_text("confirmed")

        page.tap("[data-view=summary]")
        page.tap("#conclusion")
        for key in ("O", "k", "Done"):
            page.locator("#keyboard").get_by_text(key, exact=True).tap()
        page.tap("[data-view=report]")
        with page.expect_download() as download:
            page.tap("#csv")
        rows = download.value.path().read_text("utf-8")
        assert re.search(r'tibialis anterior,left,"myotonic discharge at 1 site.*,abnormal: myo.*,Ok', rows, re.DOTALL)
        expect(page.frame_locator("#paper").locator(".muscle > h1")).to_have_text(
            ["Right biceps brachii", "Right deltoid", "Left tibialis anterior"]
        )
    assert len(list(tmp_path.glob("*/epoch-*.hea"))) == 5


def test_the_foot_alone_goes_through_the_steps_and_chooses_a_muscle(page, emg, tmp_path):
    doubles = [each for at_s in (4, 5.5, 7, 9.5) for each in (at_s, at_s + 0.3)]
    presses_s = sorted([*doubles, 8.5, 10.8, 13.5])  # the list moves on; too soon to keep; kept
    # A change of range starts the stream again, and with it the simulator's presses.
    (tmp_path / "place.json").write_text('{"ranges_uv": {"strong": 2500}}')
    with Simulator(emg.recording, presses_s=presses_s) as board, bedside_rig.server(board.port, tmp_path) as (url, _):
        study = {"subject": "Foot", "muscle": "trapezius", "side": "left", "step": "rest"}
        page.request.post(f"{url}api/studies", data=study)
        page.goto(url)
        expect(page.locator("#toast")).to_contain_text("Not kept. Under 2 s")
        expect(page.locator("#latest p")).to_contain_text(re.compile("Rest 1:.*not relaxed"))
        expect(page.locator("[data-step=muscle]")).to_have_text("left deltoid")


@pytest.mark.parametrize(
    ("reference_ohms", "words"), [(5e3, "good. Core: about 10 kΩ"), (math.inf, "ground electrode is off")]
)
def test_the_leads_are_checked_by_touch_and_the_stream_goes_on(page, tmp_path, reference_ohms, words):
    faults = Faults(electrodes_ohms=(10e3, 1e3, reference_ohms))
    with (
        Simulator(synthesize_rest([]).recording, faults=faults) as simulator,
        bedside_rig.server(simulator.port, tmp_path) as (url, _),
    ):
        page.goto(f"{url}#examine")
        expect(page.locator("#waiting")).to_be_hidden()
        page.tap("#setup")
        page.tap("#leads")
        expect(page.locator("#toast")).to_contain_text(words)
        expect(page.locator("#waiting")).to_be_hidden()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_summary_of_six_crowded_muscles_prints_on_three_pages(page, paper):
    recordings = [site_of("myopathic", 0, 0, step, 3) for step in ("rest", "slight", "strong")]
    rest, *working = (analyze(each, rest=each is recordings[0]) for each in recordings)
    every_kind = tuple(dataclasses.replace(rest.rest.discharges[0], kind=kind) for kind in KINDS)
    rest = dataclasses.replace(rest, rest=dataclasses.replace(rest.rest, discharges=every_kind))
    sites = sites_of([rest, *working], [lambda each=each: each for each in recordings])
    muscle = examine(sites, model_file.load(), "flexor digitorum profundus of the ring and little fingers", "right")
    words = "Some words of a usual length. " * 66
    page.set_content(rendered(Examination([muscle] * 6, "S" * 64, "2027-01-01 10:00", words, words), ".html").decode())
    page.evaluate("document.body.classList.add('summary-only')")
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, prefer_css_page_size=False))) <= 3


def test_a_printed_first_page_says_that_it_continues_only_when_it_does(page):
    muscle = examine([], model_file.load(), "deltoid", "right", grades={"duration": "normal"})
    for lines, fits in ((40, True), (70, False)):
        page.set_content(rendered(Examination([muscle], "S", conclusion="A line.\n" * lines), ".html").decode())
        first = pages(page.pdf(format="Letter"))[0]
        assert ("Not signed." in first, "continues on the next page" not in first) == (fits, fits)
