"""Unsaved text is one whole form, in one tab, for one study; and a page shows nothing that has ceased to be so."""

import json

import pytest
from serving import Serving

import needlemg
from desk import create_app, pages
from needlemg.analysis.editing.edits_file import EditsFile
from needlemg.screens.editor.viewer import Viewer

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser


def touch(page, *selectors):
    for selector in selectors:
        page.locator(selector).and_(page.locator(":not(:disabled)")).first.dispatch_event("click")


def fill(page, form, **texts):
    for name, text in texts.items():
        page.fill(f"{form} [name={name}]", text)


def details_of(desk):
    states = (desk.clinic.study(name).state for name in desk.clinic.catalogue.studies())
    return {each.details.subject: each.details for each in states}


def test_a_closed_tabs_new_study_is_offered_whole_and_never_joins_another(page, served):
    for tab in (page, other := page.context.new_page()):
        tab.goto(f"{served.url}#studies")
    fill(other, "#new-study", subject="FIRST", notes="First's notes", referral="First's referral")
    fill(page, "#new-study", subject="SECOND", age="50")
    other.close()
    touch(page, "#study-status >> text=Restore")
    expect(page.locator("#new-study [name=notes]")).to_have_value("First's notes")
    expect(page.locator("#new-study [name=age]")).to_have_value("")
    expect(page.locator("#study-status")).to_contain_text("“SECOND”; Age “50”")
    touch(page, "#study-status >> text=Restore", "text=Start study")
    expect(page.locator("#who")).to_have_text("SECOND · 50 y")
    expect(page.locator("main#examine")).to_be_visible()
    second = details_of(served.desk)["SECOND"]
    assert (second.notes, second.referral) == ("", "")
    touch(page, "#unsaved")
    expect(page.locator("#unsaved-text")).to_contain_text("First's referral")


def test_after_a_lost_answer_to_start_the_next_subject_gets_a_study_of_their_own(page, served):
    page.route_web_socket("**/live*", lambda _: None)  # so that the page does not hear of the study in that way
    page.goto(f"{served.url}#studies")
    page.route("**/api/studies?*", lambda route: (route.fetch(), route.abort()), times=2)
    fill(page, "#new-study", subject="FIRST", notes="First's notes")
    for _ in range(2):
        touch(page, "text=Start study")
        expect(page.locator("#study-status")).to_contain_text("The study of FIRST may have been started")
    fill(page, "#new-study", subject="SECOND")
    touch(page, "text=Start study")
    expect(page.locator("#question")).to_contain_text("This was typed for FIRST: Notes “First's notes”")
    touch(page, "#no")
    fill(page, "#new-study", notes="Second's notes")
    touch(page, "text=Start study")
    expect(page.locator("main#examine")).to_be_visible()
    assert len(served.desk.clinic.catalogue.studies()) == 2
    assert served.desk.clinic.recording.state.details.notes == "Second's notes"


def test_sign_lists_details_that_failed_to_save_and_a_comment_on_a_cancelled_muscle(page, served):
    desk = served.desk
    desk.start("P")
    desk.act("sign", examiner="A")
    desk.act("amend", reason="R")
    desk.act("add_muscle", name="deltoid", side="left")
    page.add_init_script(f"sessionStorage.reads = '{json.dumps({'name': desk.name})}'; localStorage.examiner = 'A'")
    page.goto(f"{served.url}#summary")
    page.route("**/actions*", lambda route: route.abort())
    touch(page, "#table tbody:has-text('deltoid')")
    page.fill("#comment", "An orphan.")
    desk.act("cancel_amendment")
    desk.act("amend", reason="Again")
    expect(page.locator("#signatures")).to_contain_text("Again")
    touch(page, "#grading [data-close]", "#correct-details")
    fill(page, "#details", conduction="Sural responses are absent.")
    touch(page, "#details .primary")
    expect(page.locator("#details-status")).to_contain_text("Unsaved")
    page.unroute("**/actions*")
    page.reload()

    touch(page, "#sign")
    expect(page.locator("#sign-unsaved .status")).to_have_count(2)
    touch(page, ".status:has-text('Sural') >> button:text-is('Save')")
    expect(page.locator("#sign-unsaved .status")).to_have_count(1)
    expect(page.locator("#sign-unsaved")).to_contain_text("Comment (P, left deltoid): “An orphan.”")
    expect(page.locator("#signing .primary")).to_be_disabled()
    touch(page, "#sign-unsaved button:text-is('Discard')", "#yes")
    with page.expect_download() as download:
        touch(page, "#signing .primary")
    assert "Sural responses are absent." in " ".join(pages(download.value.path().read_bytes()))


def test_text_left_by_an_earlier_release_is_offered_as_its_form(page, served):
    name = served.desk.start("P")
    left = {"window": "w", "study": name, "subject": "P", "seen": 2}
    stored = {
        "unsaved 1": {**left, "key": f"{name} notes", "text": "Old notes"},
        "unsaved 2": {**left, "key": f"{name} age", "text": "61"},
        "draft 3": {"study": name, "subject": "P", "muscle": 0, "text": "An older comment"},
    }
    page.add_init_script(f"Object.entries({json.dumps(stored)}).map(([k, v]) => localStorage[k] = JSON.stringify(v))")
    page.goto(f"{served.url}#summary")
    touch(page, "#unsaved", ".status:has-text('Old notes') >> button:text-is('Save')")
    expect(page.locator("#who")).to_have_text("P · 61 y")
    touch(page, ".status:has-text('older') >> button:text-is('Save')", "button:text-is('Mine')")
    expect(page.locator("#table")).to_contain_text("An older comment")
    assert details_of(served.desk)["P"].notes == "Old notes"


def test_a_protocol_keeps_a_name_with_a_comma_whole(page, served):
    page.goto(f"{served.url}#studies")
    touch(page, "#protocols")
    fill(page, "#protocol", title="Thigh", muscles="biceps femoris, short head\nvastus lateralis")
    touch(page, "#protocol .primary")
    expect(page.locator("#toast")).to_have_text("The protocol Thigh is saved.")
    (saved,) = served.desk.client.get("/api/protocols").json()
    assert saved["muscles"] == ["biceps femoris, short head", "vastus lateralis"]


def test_sign_quotes_a_draft_that_the_grades_have_left_behind_and_a_cut_paste_is_told_of(page, served):
    served.desk.start("P")
    served.desk.act("grade", muscle="m1", grades={"fibrillations": "2+"})
    page.goto(f"{served.url}#summary")
    touch(page, "#draft", "#sign")
    expect(page.locator("#sign-about")).to_contain_text("Fibrillations")
    expect(page.locator(".outdated")).to_have_count(0)
    served.desk.act("grade", muscle="m1", grades={"fibrillations": "0"})
    expect(page.locator("#signing .outdated")).to_contain_text("would not say: “Fibrillations")
    touch(page, "#signing [data-close]")
    page.fill("#conclusion", "a" * 1990)
    page.keyboard.insert_text(" No evidence of ALS.")
    expect(page.locator("#toast")).to_have_text("This box holds 2000 characters. The last 10 were left out.")


def test_a_report_drops_an_earlier_study_that_proves_to_be_anothers_even_if_a_reading_is_lost(page, served):
    desk = served.desk
    earlier = desk.start("P")
    desk.act("created", value="2020-03-04T10:00")
    desk.act("grade", muscle="m1", grades={"fibrillations": "3+"})
    desk.start("P")
    desk.act("grade", muscle="m1", grades={"fibrillations": "0"})
    page.goto(f"{served.url}#report")
    paper = page.frame_locator("#paper").locator("body")
    expect(paper).to_contain_text("2020-03-04")
    page.route("**/report?*", lambda route: route.abort(), times=1)
    desk.act("subject", study=earlier, value="Q")
    expect(paper).not_to_contain_text("2020-03-04")


def test_a_page_starts_afresh_when_another_folder_screen_or_file_takes_its_address(page, served, emg, tmp_path):
    served.desk.start("P")
    page.goto(f"{served.url}#summary")
    expect(page.locator("#table")).to_be_visible()
    served.stop()
    served.folder = tmp_path / "others"
    served.start().start("Q")
    expect(page.locator("main#examine")).to_be_visible()
    expect(page.locator("#who")).to_have_text("Q")
    served.stop()

    analysis = needlemg.analyze(emg.recording)
    for name in ("first", "second"):
        viewer = Viewer(EditsFile(tmp_path / name, emg.recording, analysis), None)
        with page.expect_event("load"):
            serving = Serving(create_app(viewer), served.port)
        try:
            page.wait_for_selector("[data-unit='1']")
            page.keyboard.press("x")
            expect(page.locator("#editor-status")).to_contain_text("Rejected unit 1")
        finally:
            serving.stop()
    served.start()
