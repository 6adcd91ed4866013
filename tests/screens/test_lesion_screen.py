"""The site of the lesion, at the bedside and in the report."""

import io

import pytest
from bench.bedside_rig import tap
from bench.lesions.patients import NEUROGENIC, NORMAL
from pypdf import PdfReader

expect = pytest.importorskip("playwright.sync_api").expect


def test_from_a_shipped_protocol_by_its_advice_to_a_drafted_and_signed_report(page, served, run, tmp_path):
    desk = served.desk
    page.goto(f"{served.url}#studies")
    page.select_option("[name=protocol]", "Cervical radiculopathy")
    page.fill("#new-study [name=subject]", "P1")
    page.fill("#new-study [name=referral]", "<i>C7?</i>")
    tap(page, "text=Start study")
    expect(page.locator("#who")).to_contain_text("P1")
    folder = next(served.folder.glob("2*"))
    route = f"/api/studies/{folder.name}"

    def act(**action):
        seen = desk.client.get(route).json()["revision"]
        assert desk.client.post(
            f"{route}/actions", json={"id": f"request-{seen}", "seen": seen, "actions": [action]}
        ).is_success

    act(kind="grade", muscle="m1", grades=NORMAL)
    for muscle, name in (("m2", "triceps brachii"), ("m3", "pronator teres"), ("m4", "extensor digitorum communis")):
        act(kind="add_muscle", name=name, side="right")
        act(kind="grade", muscle=muscle, grades=NEUROGENIC)
    advice = desk.client.get(route).json()["lesion"]["found"]["next_muscles"][0]
    tap(page, "[data-step=muscle]")
    expect(page.locator("#advised")).to_contain_text(advice["reason"])
    tap(page, "#advised")
    expect(page.locator("header")).to_contain_text(advice["muscle"])

    tap(page, "[data-view=summary]")
    expect(page.locator("#lesion h2")).to_contain_text("right C7 root")
    expect(page.locator("#map tbody tr")).to_have_count(4)
    expect(page.locator("#conclusion")).to_have_value("")
    page.fill("#conclusion", "Mine.")
    for _ in range(2):
        tap(page, "#draft")
    assert page.input_value("#conclusion").startswith("Mine.\nFibrillations or positive sharp waves were seen")
    assert page.input_value("#conclusion").count("Fibrillations") == 1
    tap(page, "#correct-details")
    page.fill("[name=conduction]", "Median sensory 24 µV\nUlnar sensory 19 µV")
    tap(page, "#details-form .primary")
    tap(page, "#sign")
    page.fill("[name=examiner]", "E")
    with page.expect_download() as download:
        tap(page, "#sign-form .primary")
    printed = " ".join(each.extract_text() for each in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages)
    assert all(words in printed for words in ("<i>C7?</i>", "Ulnar sensory 19", "right C7 root", "by no clinician"))
    assert "&lt;i&gt;C7?" in desk.client.get(f"{route}/report").text

    assert run("diagnose", folder, "--csv", tmp_path / "table.csv").status == 0
    of_the_study = run("localize", folder, "--json").json
    assert of_the_study == run("localize", tmp_path / "table.csv", "--json").json
    assert of_the_study["lesions"][0]["site"] == "C7 root"
