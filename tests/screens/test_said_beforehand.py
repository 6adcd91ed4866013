"""The bedside says what a touch will do before it is touched: Undo, Look back, Import and Draft a summary."""

import dataclasses

import pytest

from needlemg.examination.grades import ALL_NORMAL
from needlemg.formats.writing import write
from needlemg_sim import synthesize_rest

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def resting():
    return synthesize_rest("fibrillation", seconds=6, amplitude_uv=150, seed=1).recording


@pytest.fixture
def desk(served):
    served.desk.start("P", None, "deltoid", "right")
    return served.desk


def touch(page, selector):
    page.locator(f"{selector}:enabled").dispatch_event("click")


def test_look_back_says_where_a_stretch_will_go_and_then_where_it_went(page, served, desk, resting):
    for path, body in (("/go", {"step": "rest"}), ("/muscles", {"muscle": "soleus", "side": "left"})):
        desk.post(path, **body)
        desk.stream(resting.samples_uv)
    page.goto(f"{served.url}#examine")
    page.wait_for_selector("#counter")
    touch(page, "#look-back")
    expect(page.locator("#destination")).to_have_text("It will go to the left soleus, at rest.")
    page.locator("#overview").tap(position={"x": 390, "y": 40})
    expect(page.locator("#destination")).to_contain_text("crosses a mark")
    expect(page.locator("#replay-action")).to_be_disabled()
    page.locator("#overview").tap(position={"x": 1, "y": 40})
    expect(page.locator("#destination")).to_have_text("It will go to the right deltoid, at rest.")
    touch(page, "#replay-action")
    page.wait_for_selector("#last-stretch")
    page.reload()
    expect(page.locator("#last-stretch")).to_have_text("Kept Rest 1 in the right deltoid, at rest, from Look back.")


def test_import_offers_the_protocols_muscles_and_asks_about_a_file_of_the_other_side(
    page, served, desk, resting, tmp_path
):
    desk.post("/offer", protocol="Myopathy")
    write(tmp_path / "a.hea", dataclasses.replace(resting, notes={"side": "left"}))
    page.goto(f"{served.url}#studies")
    page.select_option("#imported-into", label="right iliopsoas")
    expect(page.locator("#imported-into")).to_have_value("m2")
    page.select_option("[name=at_rest]", "yes")
    for answer, sites in (("#no", 0), ("#yes", 1)):
        page.set_input_files("#files", list(tmp_path.glob("a.*")))
        expect(page.locator("#question")).to_contain_text("from the left side. Import into the right iliopsoas")
        touch(page, answer)
        page.wait_for_selector("text=Choose recordings")
        assert len(desk.get("?muscle_id=m2").json()["rests"]) == sites


def test_undo_names_its_grade_and_a_second_draft_replaces_the_first_but_not_the_examiners_words(page, served, desk):
    desk.act("conclusion", value="Mine, at 1.5 cm.")
    desk.act("grade", muscle="m1", grades={"fibrillations": "2+"})
    page.goto(f"{served.url}#summary")
    expect(page.locator("#undo small")).to_have_text("Graded the right deltoid: fibrillations 2+.")
    touch(page, "#draft")
    first = "Fibrillations or positive sharp waves were seen in the right deltoid."
    expect(page.locator("#conclusion")).to_have_value(f"Mine, at 1.5 cm.\n{first}")
    desk.act("grade", muscle="m1", grades=ALL_NORMAL)
    expect(page.locator("#undo small")).to_have_text("Graded the right deltoid normal.")
    touch(page, "#draft")
    expect(page.locator("#question")).to_contain_text(first)
    touch(page, "#yes")
    expect(page.locator("#conclusion")).to_have_value(
        "Mine, at 1.5 cm.\nNo abnormality was found in the right deltoid."
    )
