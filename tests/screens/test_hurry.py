"""What only the page can get wrong, when its user is in a hurry: double taps, stray keys, two tabs and a restart."""

import dataclasses
import re
import threading
import time

import numpy as np
import pytest
from bench.bedside_rig import tap

from needlemg import read
from needlemg.examination.grades import ALL_NORMAL
from needlemg.screens.bedside import importing
from needlemg_sim import synthesize, synthesize_rest

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser
COLOURS_ON_THE_TRACE = """() => {
  const canvas = document.getElementById("live-trace");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const has = (...rgb) => data.some((_, at) => at % 4 == 0 && rgb.every((each, part) => data[at + part] == each));
  return [has(0x56, 0xb4, 0xe9), has(0xff, 0x91, 0x52)];
}"""
NOTE_THE_LABELS = """window.labels = new Set();
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
  labels.add(text);
  fillText.call(this, text, ...rest);
};"""


@pytest.fixture(scope="module")
def sites():
    return [synthesize("normal", seconds=2, units=2, seed=seed).recording for seed in (101, 102)]


@pytest.fixture(scope="module")
def fibrillating():
    return synthesize_rest("fibrillation", seconds=3, amplitude_uv=150, seed=1).recording


def opened(page, served, view, subject="P"):
    """With a study of that subject, unless one is being recorded already."""
    if not served.desk.clinic.open_name:
        served.desk.start(subject)
    page.goto(f"{served.url}#{view}")
    expect(page.locator("#recording")).to_contain_text("Recording")
    return served.desk


def second_tab(page, served, view):
    opened(other := page.context.new_page(), served, view)
    return other


def double_tap(page, selector, apart_ms=250):
    page.locator(selector).first.tap(trial=True)
    box = page.locator(selector).first.bounding_box()
    page.wait_for_timeout(400)
    for _ in range(2):
        page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_timeout(apart_ms)


def eventually(page, condition):
    assert any(condition() or page.wait_for_timeout(50) for _ in range(400))


def state_of(desk, name=None):
    return desk.clinic.study(name or desk.name).state


def test_a_conclusion_stays_with_its_subject_while_the_next_study_is_started(page, served):
    desk = opened(page, served, "summary", "FIRST")
    first = desk.name
    page.locator("#conclusion").press_sequentially("Half a ")
    desk.client.post("/api/studies", json={"subject": "SECOND", "muscle": "deltoid", "side": "left"})
    expect(page.locator("#read")).to_contain_text("Reading FIRST")
    page.keyboard.type("conclusion.")
    eventually(page, lambda: state_of(desk, first).details.conclusion == "Half a conclusion.")
    assert (state_of(desk).details.subject, state_of(desk).details.conclusion) == ("SECOND", "")


def test_the_header_says_whose_study_it_is_before_any_study_has_been_read(page, served):
    page.route("**/api/studies/*", lambda route: route.abort())
    opened(page, served, "examine")
    expect(page.locator("#whose")).to_have_text("● Recording left biceps brachiiP")


@pytest.mark.parametrize("apart_ms", [100, 600])
def test_a_double_tap_starts_one_study_discards_one_site_and_bins_one_study(page, served, sites, apart_ms):
    desk = opened(page, served, "studies", "OLD")
    page.fill("#new-study [name=subject]", "NEW")
    double_tap(page, "text=Start study", apart_ms)
    expect(page.locator("#who")).to_have_text("NEW")
    assert len(desk.clinic.catalogue.studies()) == 2

    desk.take_in(sites)
    tap(page, "[data-view=review]")
    tap(page, "#units .pattern")
    double_tap(page, "#discard", apart_ms)
    expect(page.locator("#measures")).to_contain_text("left out")
    assert [site.discarded for _, site in state_of(desk).sites()] == [True, False]

    tap(page, "[data-view=studies]")
    double_tap(page, "text=To bin", apart_ms)
    expect(page.locator(".moved")).to_contain_text("NEW is in the bin")
    assert [each.details.subject for each in desk.clinic.catalogue.studies().values()] == ["OLD"]


def test_space_never_presses_the_button_last_clicked_and_enter_presses_the_one_tabbed_to(page, served, sites):
    desk = opened(page, served, "review")
    desk.take_in(sites)
    for unit in (1, 2):
        desk.act("judge_unit", site="epoch-001", unit=unit, verdict="reject")
    expect(page.locator("#undo")).to_contain_text("Rejected unit 2")
    page.click("#undo")
    expect(page.locator("#toast")).to_have_text("Undone: Rejected unit 2 at Site 1 of the left biceps brachii.")
    expect(page.locator("#undo")).to_contain_text("Rejected unit 1")
    page.keyboard.press("Space")
    page.click("#redo")  # it is sent after anything that Space sent
    expect(page.locator("#toast")).to_contain_text("Done again: Rejected unit 2")
    assert [line["kind"] for line in desk.get("/actions").json()[-3:]] == ["judge_unit", "undo", "redo"]

    page.click("[data-view=examine]")
    page.focus("#range")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#setting-up")).to_be_visible()
    assert desk.place == (0, "slight")


def test_rename_is_left_behind_and_enter_takes_a_muscle_that_is_shown(page, served, sites):
    desk = opened(page, served, "examine")
    desk.take_in(sites[:1])
    page.tap("[data-step=muscle]")
    expect(page.locator("#count")).to_be_visible()
    tap(page, "#correct")
    expect(page.locator("#naming")).to_contain_text("Rename the left biceps brachii")
    page.tap("[data-view=summary]")
    page.tap("[data-view=examine]")
    page.select_option("#lists", "region leg and foot")
    expect(page.locator("#listed [aria-current]")).to_contain_text("tibialis anterior")
    page.keyboard.press("Enter")
    expect(page.locator("#recording")).to_contain_text("left tibialis anterior")
    assert [(each.name, len(each.sites)) for each in state_of(desk).muscles] == [
        ("biceps brachii", 1),
        ("tibialis anterior", 0),
    ]


def test_playing_in_look_back_does_not_move_what_is_kept(page, served):
    desk = opened(page, served, "examine")
    samples_uv = np.round(synthesize(seconds=8, units=2, seed=101).recording.samples_uv / 1.25) * 1.25
    desk.stream(samples_uv)
    page.tap("#look-back")
    tap(page, "#replay-sweep-down")
    page.locator("#overview").tap(position={"x": 1, "y": 20})
    page.tap("#play")
    page.wait_for_timeout(2500)  # past the end of the 2 s that are shown
    page.tap("text=Keep these 2.0 s")
    expect(page.locator("[data-step=slight]")).to_have_text("Slight 1")
    np.testing.assert_allclose(read(desk.folder / "epoch-001.hea").samples_uv, samples_uv[:40_000], atol=1e-6)


def test_nothing_is_signed_or_replaced_unseen_and_an_amendment_can_be_read_and_cancelled(page, served):
    desk = opened(page, served, "summary")
    page.fill("#conclusion", "Mine.")
    page.tap("#sign")
    expect(page.locator("#sign-about")).to_contain_text("Mine.")
    desk.act("conclusion", value="Theirs.")
    expect(page.locator("#sign-changed")).to_be_visible()
    expect(page.locator("#sign-form .primary")).to_be_disabled()
    tap(page, "text=Read it again")

    page.route("**/actions*", lambda route: route.abort())
    page.fill("#conclusion", "Never sent.")
    expect(page.locator("#conclusion-status")).to_contain_text("Unsaved")
    desk.act("sign", examiner="A")
    expect(page.locator("#conclusion")).to_have_value("Theirs.")
    desk.act("amend", reason="R")
    page.unroute("**/actions*")
    expect(page.locator("#conclusion-status")).to_contain_text("it says: “Theirs.”")
    assert state_of(desk).details.conclusion == "Theirs."
    tap(page, "button:text-is('Mine')")
    expect(page.locator("#signatures")).to_contain_text("from “Theirs.” to “Never sent.”")

    page.tap("[data-view=report]")
    paper = page.frame_locator("#paper").locator("body")
    expect(paper).to_contain_text("an amendment is under way")
    page.select_option("#version", "1")
    expect(paper).to_contain_text(re.compile("Theirs.*Signed by A", re.DOTALL))
    expect(paper).not_to_contain_text("amendment")
    page.tap("[data-view=summary]")
    page.tap("#cancel-amendment")
    tap(page, "#yes")
    expect(page.locator("#amend")).to_be_visible()
    expect(page.locator("#conclusion")).to_have_value("Theirs.")


def test_details_that_were_cancelled_overwrite_nothing_and_a_clash_is_asked_about(page, served):
    desk = opened(page, served, "summary")
    page.tap("#correct-details")
    page.fill("#details [name=subject]", "CANCELLED")
    tap(page, "#details [data-close]")
    other = second_tab(page, served, "summary")
    other.tap("#correct-details")
    for name, text in (("subject", "THEIRS"), ("age", "40"), ("notes", "Their notes")):
        other.fill(f"#details [name={name}]", text)
    tap(page, "#correct-details")
    page.fill("#details [name=age]", "41")
    tap(other, "#details .primary")
    expect(page.locator("#details [name=subject]")).to_have_value("THEIRS")
    tap(page, "#details .primary")
    expect(page.locator("#details-status")).to_contain_text("it says: Age “40”")
    tap(page, "button:text-is('Mine')")
    expect(page.locator("#who")).to_have_text("THEIRS · 41 y")
    assert state_of(desk).details.notes == "Their notes"


def test_two_texts_outlast_a_dead_server_and_both_tabs_and_keep_both_cuts_nothing(page, served):
    opened(page, served, "summary")
    tabs, texts = [page, second_tab(page, served, "summary")], ["a" * 1500, "b" * 1500]
    for tab in tabs:
        expect(tab.locator("#conclusion")).to_be_visible()
    served.stop()
    for tab, text in zip(tabs, texts, strict=True):
        tab.fill("#conclusion", text)
        expect(tab.locator("#who")).to_have_text("The instrument is not running.")
    tabs[1].close()
    page.goto("about:blank")
    desk = served.start()
    opened(page, served, "summary")
    expect(page.locator("#conclusion")).to_have_value(texts[0])
    expect(page.locator("#conclusion")).not_to_have_class("unsaved")
    tap(page, "button:text-is('Restore')")
    tap(page, "text=Keep both")
    expect(page.locator("#conclusion-status")).to_contain_text("at most 2000 characters")
    assert sorted(page.input_value("#conclusion").split()) == texts
    page.fill("#conclusion", "Both, shortened.")
    eventually(page, lambda: state_of(desk).details.conclusion == "Both, shortened.")


def test_typing_goes_on_through_the_end_of_an_import_a_restart_and_a_reload(page, served, record_path, monkeypatch):
    go_on, real = threading.Event(), importing.recordings_from
    monkeypatch.setattr(importing, "recordings_from", lambda *given: (go_on.wait(60), real(*given))[1])
    opened(page, served, "studies")
    page.set_input_files("#files", list(record_path.parent.iterdir()))
    page.tap("#protocols")
    page.locator("[name=title]").press_sequentially("Ar")
    go_on.set()
    expect(page.locator("#toast")).to_have_text("Imported Site 1 in the left biceps brachii.")
    served.stop()
    expect(page.locator("#history")).to_contain_text("The instrument is not running.")
    page.keyboard.type("m a")
    served.start()
    expect(page.locator("#who")).to_have_text("P")
    page.keyboard.type("nd hand")
    page.reload()
    page.tap("#protocols")
    expect(page.locator("[name=title]")).to_have_value("Arm and hand")


def test_with_the_server_down_nothing_claims_to_be_recording(page, served):
    opened(page, served, "examine")
    served.stop()
    expect(page.locator("#whose")).to_have_text("The instrument is not running.")
    page.keyboard.press("Space")
    expect(page.locator("#toast")).to_have_text("The instrument is not running.")
    page.tap("[data-view=studies]")
    expect(page.locator("#history")).to_have_text("The instrument is not running.")


def test_two_discharges_tapped_together_are_both_kept_and_normal_asks_about_a_confirmed_one(page, served, fibrillating):
    desk = opened(page, served, "summary")
    desk.take_in([fibrillating], at_rest=True)
    desk.act("judge_discharge", site="epoch-001", discharge=0, verdict="accept")
    desk.post("/go", step="strong")
    page.tap("[data-view=examine]")
    expect(page.locator("#latest")).to_contain_text("✓")
    page.tap("#normal-next")
    expect(page.locator("#question")).to_contain_text("a fibrillation is confirmed at Rest 1")
    tap(page, "#no")
    page.tap("[data-view=summary]")
    tap(page, "#table td")
    page.route("**/actions*", lambda route: (time.sleep(0.2), route.continue_()))
    page.wait_for_timeout(400)
    for each in ("myotonic", "cramp"):
        page.dispatch_event(f"[data-column=other_discharges] >> text={each}", "click")
    eventually(page, lambda: state_of(desk).muscles[0].grades == {"other_discharges": "myotonic, cramp"})
    assert desk.place == (0, "strong")

    expect(page.locator("[data-column=other_discharges] [aria-pressed=true]")).to_have_count(2)
    page.tap("#all-normal")
    tap(page, "#yes")
    tap(page, "#grading [data-close]")
    expect(page.locator("#table")).to_contain_text("is graded as 0")
    page.tap("#undo")
    expect(page.locator("#toast")).to_have_text("Undone: Graded the left biceps brachii normal.")


def test_summary_adds_a_muscle_and_grades_one_of_the_protocol(page, served):
    desk = opened(page, served, "summary")
    desk.act("plan", names=["biceps", "supinator"], side="left")
    page.tap(".planned")
    tap(page, "#all-normal")
    tap(page, "#grading [data-close]")
    tap(page, "#add-muscle")
    page.fill("#naming [name=muscle]", "soleus")
    tap(page, "#naming .primary")
    expect(page.locator("#table tbody")).to_have_count(3)
    assert [(each.name, each.grades) for each in state_of(desk).muscles[1:]] == [
        ("supinator", ALL_NORMAL),
        ("soleus", {}),
    ]
    tap(page, "#show-history")
    expect(page.locator("#actions li span").first).to_have_text("Added the left soleus.")


def test_the_keyboard_has_capitals_signs_and_a_new_line_and_leaves_room_for_a_search(page, served):
    opened(page, served, "summary")
    page.tap("#conclusion")
    page.wait_for_timeout(400)
    for key in ("L", "5", "/", "⇧", "S", "1", "↵", "(", "2", "+", ")", "?%:", ":"):
        page.locator("#keyboard").get_by_text(key, exact=True).tap()
    expect(page.locator("#conclusion")).to_have_value("L5/S1\n(2+):")
    assert all(
        min(box["width"], box["height"]) >= 44
        for box in (each.bounding_box() for each in page.locator("#keyboard button").all())
    )

    page.tap("[data-view=examine]")
    expect(page.locator("#keyboard")).to_be_hidden()
    page.tap("[data-step=muscle]")
    tap(page, "#other input")
    page.fill("#other input", "peroneal")
    expect(page.locator("#listed button").nth(5)).to_be_in_viewport(ratio=1)
    expect(page.locator("#listed")).to_contain_text("fibularis longus")
    page.fill("#other input", "Biceps")
    expect(page.locator("#listed button")).to_have_text(
        [re.compile("^biceps brachii"), *[re.compile("^biceps femoris")] * 3]
    )


def test_a_raster_colours_the_chosen_unit_cards_never_share_a_colour_and_old_sweeps_say_so(page, served):
    page.add_init_script(NOTE_THE_LABELS)
    desk = opened(page, served, "examine")
    page.select_option("#view", "raster")
    desk.live._analysis.offer = lambda _: None  # the units are given here
    desk.stream(synthesize(seconds=1, units=2, seed=101).recording.samples_uv)
    units = [{"id": 1 + 8 * at, "count": 120, "rate_hz": 12.0, "template_uv": [0, 50, -50, 0]} for at in range(11)]
    latest = {"effort": "slight", "gauge": 0.2, "enough": False, "units": units, "firings": [(5000, 1), (9000, 9)]}
    desk.live._analysis.latest = latest
    expect(page.locator("#firing")).to_contain_text("+3")
    cards = page.locator(".card").all()
    assert len({each.get_attribute("style") for each in cards}) == len(cards) == 8
    assert all(each.evaluate("card => card.scrollWidth <= card.clientWidth") for each in cards)
    eventually(page, lambda: page.evaluate(COLOURS_ON_THE_TRACE) == [True, True])
    cards[1].tap()
    eventually(page, lambda: page.evaluate(COLOURS_ON_THE_TRACE) == [False, True])
    expect(page.locator("#view")).to_have_value("raster")

    page.select_option("#view", "cascade")
    desk.stream(np.zeros(60_000))
    eventually(
        page,
        lambda: (
            "These sweeps are old. The chosen unit is not firing. Touch another card." in page.evaluate("[...labels]")
        ),
    )
    page.tap("#live-trace", position={"x": 100, "y": 40})
    eventually(
        page, lambda: any("Nothing crosses the trigger's level." in each for each in page.evaluate("[...labels]"))
    )


def test_a_subjects_code_does_not_make_a_study_a_simulation_and_a_wrong_year_can_be_corrected(page, served, sites):
    desk = opened(page, served, "examine", "Simulated normal")
    expect(page.locator("#waiting")).to_contain_text("Waiting for a board")
    expect(page.locator("#simulate")).to_be_hidden()
    desk.take_in([dataclasses.replace(sites[0], notes={})])
    desk.act("created", value="2072-01-05T10:00")
    page.tap("[data-view=summary]")
    expect(page.locator("#signatures")).to_contain_text("dated 2072-01-05, which is still to come")
    page.tap("#correct-details")
    expect(page.locator("#details [name=created]")).to_have_value("2072-01-05 10:00")
    page.fill("#details [name=created]", "2026-01-05 10:00")
    tap(page, "#details .primary")
    expect(page.locator("#signatures")).to_be_empty()
    assert state_of(desk).details.created.startswith("2026-01-05T10:00")
