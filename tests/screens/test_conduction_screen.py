"""Entering nerve conduction at the bedside, by touch."""

import pytest
from bench.bedside_rig import tap

from desk import pages

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

MEDIAN, ULNAR = "[data-nerve='right median sensory']", "[data-nerve='right ulnar sensory']"
SAVE = "#nerve-form .primary"


@pytest.fixture
def desk(served, page):
    """A study under the protocol of the median nerve, whose Summary the page shows."""
    served.desk.start("P", 50, "abductor pollicis brevis", "right")
    served.desk.post("/offer", protocol="Median neuropathy")
    page.goto(f"{served.url}#summary")
    return served.desk


def touch(page, *selectors):
    for selector in selectors:
        page.locator(selector).and_(page.locator(":not(:disabled)")).first.dispatch_event("click")


def result(words):
    return f"#nerve [data-result='{words}']"


def entered(desk):
    rows = desk.get().json()["conduction"]["entered"]
    return {f"{each['side']} {each['nerve']} {each['kind']}": (each["words"], each["numbers"]) for each in rows}


def test_a_study_of_conduction_alone_is_entered_signed_and_amended(page, desk):
    touch(page, f"{MEDIAN} .result")
    tap(page, "[name=latency_ms]")
    for key in "4,8":
        page.locator("#keyboard").get_by_text(key, exact=True).tap()
    touch(page, result("reduced"), result("slowed at the wrist"), SAVE)
    expect(page.locator(MEDIAN)).to_have_text("reduced and slowed at the wrist4.8 ms")
    touch(page, "#weeks")
    page.fill("[name=weeks]", "0")
    touch(page, "#details-form .primary")
    expect(page.locator("#weeks")).to_have_text("Symptoms for 0 weeks")
    touch(page, "#sign")
    expect(page.locator("#sign-about")).to_contain_text("Conduction studies with a result: 1 of 4.")
    page.fill("[name=examiner]", "E")
    with page.expect_download() as download:
        touch(page, "#sign-form .primary")
    assert "slowed at the wrist" in pages(download.value.path().read_bytes())[0]
    expect(page.locator("#conduction button:enabled")).to_have_count(0)

    desk.act("amend", reason="The ulnar was left out.")
    touch(page, f"{ULNAR} .result", result("normal"))
    expect(page.locator("#signatures")).to_contain_text("Right ulnar sensory conduction: from nothing to “normal”")


def test_any_nerve_of_either_side_is_added_with_only_its_own_segments_and_can_be_removed(page, desk):
    touch(page, "#add-nerve", "#nerves-left", "text=left tibial motor")
    expect(page.locator("#nerve h2")).to_contain_text("Left tibial motor")
    expect(page.locator("#nerve [data-result^=block]")).to_have_text(["at the ankle", "throughout"])
    page.get_by_label("Amplitude, mV").fill("2")
    touch(page, result("absent"), result("blocked at the ankle"), SAVE)
    touch(page, "[data-nerve='left tibial motor'] .result")
    assert entered(desk) == {"left tibial motor": ("blocked at the ankle", "2 mV")}
    touch(page, "#remove-nerve")
    expect(page.locator("#conduction")).not_to_contain_text("tibial")
    touch(page, "#undo")
    expect(page.locator("#conduction")).to_contain_text("blocked at the ankle")


def test_a_double_tap_on_normal_enters_one_nerve_and_opens_nothing(page, desk):
    page.locator(f"{ULNAR} >> text=Normal").dblclick()
    expect(page.locator(ULNAR)).to_have_text("normal")
    expect(page.locator("dialog")).to_have_count(0)
    assert [each["kind"] for each in desk.get("/actions").json()].count("conduction_results") == 1


def test_two_tabs_enter_different_nerves_and_are_asked_about_the_same_one(page, served, desk):
    other = page.context.new_page()
    other.goto(f"{served.url}#summary")
    touch(page, f"{ULNAR} .result", result("reduced"))
    touch(other, f"{MEDIAN} .result", result("absent"))
    for tab in (page, other):
        touch(tab, SAVE)
        expect(tab.locator("dialog")).to_have_count(0)
    assert entered(desk) == {"right median sensory": ("absent", ""), "right ulnar sensory": ("reduced", "")}

    touch(page, f"{ULNAR} .result", result("slowed at the elbow"))
    touch(other, f"{ULNAR} .result", result("normal"))
    expect(other.locator(f"{ULNAR} span")).to_have_text("normal")
    touch(page, SAVE)
    expect(page.locator("#nerve-status")).to_contain_text("the study has changed, and it says: Result “normal”")
    touch(page, "#nerve-status >> text=Mine")
    expect(other.locator(ULNAR)).to_have_text("reduced and slowed at the elbow")


def test_an_entry_outlasts_a_stopped_server_and_a_reload_and_stays_with_its_nerve(page, served, desk):
    touch(page, f"{MEDIAN} .result")
    page.fill("[name=velocity_m_s]", "52")
    served.stop()
    touch(page, result("normal"))
    expect(page.locator("#nerve-status")).to_contain_text("Unsaved, and kept in this browser")
    desk = served.start()
    page.reload()
    expect(page.locator(MEDIAN)).to_contain_text("Its entry is unsaved.")
    touch(page, f"{ULNAR} .result")
    expect(page.locator("[name=velocity_m_s]")).to_have_value("")
    touch(page, "#nerve [data-close]", "#sign")
    expect(page.locator("#sign-unsaved")).to_contain_text("(P, right median sensory): Result “normal”; Velocity")
    touch(page, "#sign-unsaved button:text-is('Save')")
    expect(page.locator("#sign-unsaved")).to_have_count(0)
    assert entered(desk) == {"right median sensory": ("normal", "52 m/s")}


def test_a_number_with_no_result_is_kept_until_one_is_chosen(page, desk):
    touch(page, f"{MEDIAN} .result")
    page.get_by_label("Amplitude, µV").fill("24")
    touch(page, SAVE)
    expect(page.locator("#nerve-status")).to_contain_text("Choose a result")
    touch(page, result("normal"))
    expect(page.locator(MEDIAN)).to_have_text("normal24 µV")


def test_a_new_protocol_takes_the_studys_nerves(page, desk):
    touch(page, "[data-view=studies]", "#protocols")
    expect(page.locator("[name=studies]")).to_have_value("median sensory\nmedian motor\nulnar sensory\nulnar motor")
    page.fill("[name=title]", "Hand")
    page.fill("[name=studies]", "Median sensory\nulnar")
    touch(page, "#protocol-form .primary")
    expect(page.locator("#protocol")).to_contain_text("Write “ulnar sensory” or “ulnar motor”")
    page.fill("[name=studies]", "Median sensory\nSural")
    touch(page, "#protocol-form .primary")
    expect(page.locator("dialog")).to_have_count(0)
    studies = desk.client.get("/api/protocols").json()[0]["studies"]
    assert studies == [{"nerve": "median", "kind": "sensory"}, {"nerve": "sural", "kind": "sensory"}]


def test_both_kinds_of_advice_are_shown_in_their_order_and_a_touch_opens_the_advised_study(page, desk):
    desk.act("grade", muscle="m1", grades={"fibrillations": "2+", "duration": "increased", "recruitment": "reduced"})
    found = desk.get().json()["lesion"]["found"]
    muscle, nerve = found["next_muscles"][0], found["next_studies"][0]
    reasons = [each["reason"] for each in sorted((muscle, nerve), key=lambda each: each["order"])]
    title = f"{nerve['side']} {nerve['nerve']} {nerve['kind']}"
    expect(page.locator("#table .advised")).to_contain_text(reasons)
    touch(page, f"#table .advised >> text={title} conduction")
    expect(page.locator("#nerve h2")).to_contain_text(title.capitalize())

    touch(page, "[data-view=examine]", "[data-step=muscle]")
    expect(page.locator("#advised, #advised-nerve")).to_contain_text(reasons)
    touch(page, "#advised-nerve", result("normal"))
    expect(page.locator("dialog")).to_have_count(0)
    assert entered(desk) == {title: ("normal", "")}


def test_conduction_alone_places_a_lesion(page, desk):
    touch(page, f"{ULNAR} >> text=Normal", f"{MEDIAN} .result", result("slowed at the wrist"), SAVE)
    expect(page.locator("#lesion b").first).to_contain_text("1. Right median nerve, at the wrist")
    expect(page.locator("#map")).to_have_count(0)


def test_an_absent_response_with_a_number_is_refused_and_the_number_is_kept(page, desk):
    touch(page, f"{MEDIAN} .result")
    page.fill("[name=latency_ms]", "3.5")
    touch(page, result("absent"), SAVE)
    expect(page.locator("#nerve-status")).to_contain_text("is absent, so it cannot have a latency")
    expect(page.locator("[name=latency_ms]")).to_have_value("3.5")
    assert entered(desk) == {}


def test_the_report_saves_the_conduction_table_as_its_own_csv(page, desk):
    touch(page, f"{MEDIAN} .result", result("reduced"), result("blocked throughout"), SAVE)
    expect(page.locator(MEDIAN)).to_have_text("reduced and blocked throughout")
    touch(page, "[data-view=report]")
    with page.expect_download() as download:
        touch(page, "#conduction-csv")
    expect(page.locator("#conduction-csv")).to_be_in_viewport(ratio=1)
    assert download.value.suggested_filename.endswith(".conduction.csv")
    assert "median,right,sensory,block,throughout" in download.value.path().read_text("utf-8-sig")
