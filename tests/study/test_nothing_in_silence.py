"""What is kept from Look back, imported, sought or lost is said, with the remedy that fits."""

import base64
import dataclasses
import json
from datetime import datetime

import pytest

from desk import Desk
from needlemg.errors import InputError
from needlemg.formats.writing import write
from needlemg.screens.bedside import clock
from needlemg.study.study import Study
from needlemg_sim import synthesize_rest


@pytest.fixture(scope="module")
def resting():
    return synthesize_rest("fibrillation", seconds=3, amplitude_uv=150, seed=1).recording


@pytest.fixture
def fresh(tmp_path):
    desk = Desk(tmp_path / "fresh")
    desk.start("P", None, "deltoid", "right")
    return desk


@pytest.fixture
def keep_stretch(fresh, resting):
    """Look back holds 3 s at rest in the deltoid, 3 s between muscles, and 3 s at rest in the soleus."""
    for path, body in (
        ("/go", {"step": "rest"}),
        ("/go", {"step": "muscle"}),
        ("/muscles", {"muscle": "soleus", "side": "left"}),
    ):
        fresh.post(path, **body)
        fresh.stream(resting.samples_uv)
    snapshot = fresh.client.post("/api/history").json()["snapshot"]
    return lambda start_s, end_s: fresh.post(
        "/keep-stretch", snapshot=snapshot, start=start_s * 20_000, end=end_s * 20_000
    )


def test_the_study_says_where_a_past_stretch_went_until_the_next_site_is_kept(fresh, keep_stretch):
    keep_stretch(0, 3)
    assert fresh.get().json()["last_stretch"] == "Kept Rest 1 in the right deltoid, at rest, from Look back."
    assert fresh.post("/keep").is_success
    assert fresh.get().json()["last_stretch"] == ""


def test_each_refusal_of_a_past_stretch_has_a_remedy_that_can_work(keep_stretch):
    keep_stretch(6, 8)
    remedies = {
        (0, 1): "Zoom out",
        (2, 5): "between two marks",
        (3, 6): "a part that has a muscle",
        (7, 9): "discard that site",
        (8, 11): "not lie within",
    }
    assert [
        stretch for stretch, remedy in remedies.items() if remedy not in keep_stretch(*stretch).json()["error"]
    ] == []


def test_one_potential_is_added_once_however_the_stretch_around_it_is_chosen(fresh, resting):
    fresh.take_in([resting], at_rest=True)
    about = {"site": "epoch-001", "name": "fasciculation"}
    peak_s = float(fresh.act("add_discharge", **about, start_s=0, end_s=1).json()["words"][0].split()[4])
    again = fresh.act("add_discharge", **about, start_s=max(peak_s - 0.02, 0), end_s=peak_s + 0.02)
    assert "has already been added" in again.json()["error"]
    assert fresh.act("add_discharge", **about, start_s=1.5, end_s=2.5).is_success


@pytest.mark.parametrize(
    ("name", "notes", "asked"),
    [
        ("a", {"side": "L"}, "from the left side"),
        ("left_deltoid", {}, "from the left side"),
        ("a", {"muscle": "tibialis anterior"}, "from the tibialis anterior"),
        ("leftover", {"muscle": "Right deltoid"}, ""),
    ],
)
def test_an_import_asks_first_if_a_file_names_another_side_or_muscle(fresh, resting, tmp_path, name, notes, asked):
    write(tmp_path / f"{name}.hea", dataclasses.replace(resting, notes=notes))
    files = {path.name: base64.b64encode(path.read_bytes()).decode() for path in tmp_path.glob(f"{name}.*")}
    answer = fresh.post("/import", files=files, at_rest=True, confirmed=False)
    if asked:
        assert answer.json()["question"]
        assert f"{asked}. Import into the right deltoid all the same?" in answer.json()["error"]
        assert fresh.get().json()["rests"] == []
        fresh.post("/import", files=files, at_rest=True)
    assert len(fresh.get().json()["rests"]) == 1


def test_search_finds_the_referral_the_conduction_results_the_examiner_and_the_finding(desk, monkeypatch):
    monkeypatch.setattr("needlemg.report.rendering.rendered_together", lambda _, ends: dict.fromkeys(ends, b"report"))
    examined = desk.name
    assert "myopathic" in desk.get().json()["muscles"][0]["answer"]
    other = desk.start("Q")
    desk.act("referral", value="Foot drop?")
    desk.act("conduction", value="Sural absent")
    desk.act("sign", examiner="Dr Okonkwo")
    (desk.clinic.folder / "catalogue.json").unlink()
    desk.restart(desk.clinic.folder)
    sought = {
        "myopathic 2": [examined],
        "Myop": [examined],
        "foot": [other],
        "sural okonkwo": [other],
        "myopathic sural": [],
    }
    found = {words: desk.client.get("/api/search", params={"words": words}).json()["studies"] for words in sought}
    assert {words: [each["name"] for each in studies] for words, studies in found.items()} == sought


def test_a_date_that_was_mistyped_as_2062_holds_up_the_signing_of_that_study_alone(fresh, monkeypatch):
    monkeypatch.setattr("needlemg.report.rendering.rendered_together", lambda _, ends: dict.fromkeys(ends, b"report"))
    fresh.act("created", value="2062-03-04T10:00")
    asked = fresh.act("sign", examiner="E").json()
    assert (asked["question"], "before the study of 2062-03-04 10:00" in asked["error"]) == (True, True)
    fresh.start("Q")
    assert fresh.act("sign", examiner="E").is_success


def test_a_study_begun_by_a_clock_that_read_2062_is_named_and_stops_signing_only_once(fresh, monkeypatch):
    def restart():
        stored = json.loads((path := fresh.clinic.folder / "clock.json").read_text())
        path.write_text(json.dumps({**stored, "boot": "an earlier one"}))
        fresh.restart(fresh.clinic.folder).clinic.catalogue.studies()

    with monkeypatch.context() as patch:
        patch.setattr(clock.Clock, "now", lambda _: datetime(2062, 3, 4, 10).astimezone())
        first = fresh.name
        fresh.start("LATE")
    refusal = fresh.act("sign", study=first, examiner="E").json()["error"]
    assert "of LATE, is dated 2062-03-04" in refusal
    fresh.clinic.open(first)
    fresh.client.post("/api/clock", json={"now": f"{datetime.now():%Y-%m-%dT%H:%M:%S}"})
    restart()
    assert fresh.clinic.clock_doubt() == ""


def test_a_study_opens_without_a_lost_analysis_and_says_so_until_it_is_restored(desk, resting, run):
    whole, path = desk.get().json(), desk.folder / "epoch-002.json"
    content = path.read_bytes()
    path.unlink()
    view, said = desk.restart(desk.clinic.folder).get().json(), "Site 2 is left out: epoch-002.json is missing."
    assert [site["label"] for site in view["sites"]] == ["Site 1", "Site 3", "Site 4", "Site 5"]
    assert view["muscles"][0]["conflicts"][0].startswith(said)
    assert said in desk.get("/report").text
    assert said in json.dumps(run("diagnose", desk.folder, "--json").json)
    assert "is missing" in desk.act("judge_unit", site="epoch-002", unit=1, verdict="reject").json()["error"]
    desk.post("/go", step="rest")
    desk.stream(resting.samples_uv)
    assert desk.post("/keep").is_success
    path.write_bytes(content)
    assert desk.get().json()["sites"] == whole["sites"]


def test_a_file_that_comes_back_is_shown_before_it_is_signed_for(desk):
    path = desk.folder / "epoch-002.json"
    content = path.read_bytes()
    path.unlink()
    seen = desk.restart(desk.clinic.folder).get().json()["revision"]
    shown_at = desk.clinic.revision
    path.write_bytes(content)
    assert "has gone or come back" in desk.act("sign", examiner="A", seen=seen).json()["error"]
    assert desk.clinic.revision != shown_at
    assert desk.act("sign", examiner="A", seen=seen).is_success


def test_a_site_that_is_lost_for_good_can_be_discarded_and_then_holds_nothing_up(desk):
    (desk.folder / "epoch-002.json").unlink()
    assert desk.restart(desk.clinic.folder).get().json()["muscles"][0]["missed_sites"] == {"epoch-002": "Site 2"}
    with pytest.raises(InputError, match="is missing"):
        Study.open(desk.folder)
    assert desk.act("discard_site", site="epoch-002").is_success
    assert "epoch-002" not in Study.open(desk.folder).analyses
    assert "Studies exported: 1." in desk.client.post("/api/export", json={"simulated": True}).json()["words"]


def test_a_site_that_gave_way_to_its_twin_is_not_said_to_be_discarded(fresh, resting):
    fresh.take_in([resting], at_rest=True)
    discard = fresh.act("discard_site", site="epoch-001").json()["revision"]
    fresh.take_in([resting], at_rest=True)
    fresh.act("undo", of=discard)
    report = fresh.get("/report").text
    assert "Discarded by" not in report
    assert "the same signal as an earlier site" in report


def test_a_name_that_says_the_other_side_is_refused_and_a_protocol_has_no_sides_or_synonyms(fresh):
    started = fresh.client.post("/api/studies", json={"subject": "Q", "muscle": "Left triceps", "side": "right"})
    for answer in (started, fresh.act("rename_muscle", muscle="m1", name="Left triceps", side="right")):
        assert "says left, but the chosen side is right" in answer.json()["error"]
    sided = fresh.client.post("/api/protocols", json={"name": "Arm", "muscles": ["biceps", "left deltoid"]})
    assert "Leave the side out of “left deltoid”" in sided.json()["error"]
    fresh.client.post("/api/protocols", json={"name": "Arm", "muscles": ["biceps", "deltoid", "Biceps brachii"]})
    assert fresh.client.get("/api/protocols").json()[0]["muscles"] == ["biceps", "deltoid"]
