"""The record of what was done: stale and repeated requests, undo, amendments, and what guards the evidence."""

import dataclasses
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest

from desk import Desk, but_for_its_history, pages
from needlemg import read
from needlemg.examination.grades import ALL_NORMAL
from needlemg.report import rendering
from needlemg.study import reports
from needlemg.study.actions.signing import Sign
from needlemg.study.study import Study
from needlemg_sim import synthesize_rest
from release_surface import uploaded


def view(desk):
    return desk.get().json()


def history(desk):
    return [line["words"] for line in desk.get("/actions").json()]


def test_a_stale_action_is_refused_with_what_was_missed_and_one_on_something_else_is_taken(desk):
    seen = view(desk)["revision"]
    desk.act("grade", muscle="m1", grades={"duration": "decreased"})
    refused = desk.act("grade", seen=seen, muscle="m1", grades=ALL_NORMAL)
    assert (refused.status_code, refused.json()["stale"]) == (409, True)
    assert "Graded the left biceps brachii: duration decreased." in refused.json()["error"]
    assert desk.act("grade", seen=seen, muscle="m1", grades={"amplitude": "normal"}).is_success
    assert desk.act("conclusion", seen=10_000, value="Words.").status_code == 409
    assert view(desk)["muscles"][0]["grades"] == {"duration": "decreased", "amplitude": "normal"}


def test_a_request_that_comes_again_does_nothing_even_after_a_restart(desk):
    first = desk.act("add_discharge", id="one-request", site="epoch-006", name="myokymic").json()
    desk = Desk(desk.clinic.folder)
    assert desk.act("add_discharge", id="one-request", site="epoch-006", name="myokymic").json() == first
    assert desk.act("add_discharge", seen=first["revision"] - 1, site="epoch-006", name="myokymic").status_code == 409
    assert len(view(desk)["rests"][0]["discharges"]) == 2
    study = {"id": "one-study", "subject": "P", "muscle": "soleus", "side": "left"}
    assert len({desk.client.post("/api/studies", json=study).json()["name"] for _ in range(2)}) == 1


def test_several_actions_are_taken_together_or_not_at_all(desk):
    actions = [{"kind": "subject", "value": "Q"}, {"kind": "grade", "muscle": "m9", "grades": {}}]
    assert desk.post("/actions", id="together", seen=view(desk)["revision"], actions=actions).status_code == 400
    assert view(desk)["details"]["subject"] == "=cmd()"
    assert desk.act("age", value=300).json()["error"].startswith("The age must be")
    assert (
        desk.act("conclusion", value="x" * 2001).json()["error"] == "The conclusion can have at most 2000 characters."
    )
    assert desk.act("add_sites", muscle="m1", sites=[], origin="kept", simulated=False).status_code == 400


def test_undo_and_redo_say_what_they_did_and_take_their_turns(desk):
    before = view(desk)
    rejected = desk.act("judge_unit", site="epoch-001", unit=1, verdict="reject").json()["revision"]
    discarded = desk.act("discard_site", site="epoch-001").json()["revision"]
    after = view(desk)
    assert after["in_muscle"]["undo"] == {
        "revision": discarded,
        "words": "Discarded Site 1 of the left biceps brachii.",
    }
    assert desk.get("?muscle_id=m2").json()["in_muscle"]["undo"] is None
    assert "comes first" in desk.act("undo", of=rejected).json()["error"]
    assert desk.act("undo", of=discarded).json()["words"] == ["Undone: Discarded Site 1 of the left biceps brachii."]
    assert desk.act("undo", of=discarded).status_code == desk.act("undo", of=1).status_code == 400
    desk.act("undo", of=rejected)
    assert but_for_its_history(view(desk)) == but_for_its_history(before)
    assert "comes first" in desk.act("redo", of=discarded).json()["error"]
    for _ in range(2):
        desk.act("redo", of=view(desk)["in_study"]["redo"]["revision"])
    assert but_for_its_history(view(Desk(desk.clinic.folder))) == but_for_its_history(after)
    assert history(desk)[-1] == "Done again: Discarded Site 1 of the left biceps brachii."


def test_a_sites_and_a_discharges_identities_never_move(desk, emg):
    noisy = [emg.recording.samples_uv + np.random.default_rng(seed).normal(0, 1, 80_000) for seed in range(2)]
    desk.take_in([dataclasses.replace(emg.recording, samples_uv=each) for each in noisy])
    desk.act("discard_site", site="epoch-001")
    assert view(desk)["sites"][-1]["units"][0]["excluded"] == "same as unit 1 of Site 6"
    added = desk.act("add_discharge", site="epoch-006", name="myokymic", end_s=1).json()["revision"]
    desk.act("undo", of=added)
    desk.act("add_discharge", site="epoch-006", name="myotonic", start_s=2)
    assert [each["id"] for each in view(desk)["rests"][0]["discharges"]] == [0, 2]
    assert desk.act("judge_discharge", site="epoch-006", discharge=1, verdict="reject").status_code == 400
    desk.act("judge_discharge", site="epoch-006", discharge=2, verdict="reject")
    assert [each["standing"] for each in view(desk)["rests"][0]["discharges"]] == ["suggested", "rejected"]


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("Triceps brachii", "triceps", True),
        ("peroneus longus", "fibularis longus", True),
        ("gastrocnemius medialis", "gastrocnemius lateralis", False),
        ("triceps (long head)", "triceps", False),
        ("C6 paraspinal", "C7 paraspinal", False),
    ],
)
def test_another_name_for_a_muscle_is_no_second_muscle_and_a_head_or_a_level_is(desk, first, second, same):
    for name in (first, second):
        desk.post("/muscles", muscle=name, side="left")
    assert [each["name"] for each in view(desk)["muscles"]][2:] == [first] + [second] * (not same)


def test_an_empty_row_can_be_removed_and_moves_no_position(desk):
    for name in ("deltoid", "trapezius"):
        desk.act("add_muscle", name=name, side="left")
    assert "so its row stays" in desk.act("remove_muscle", muscle="m1").json()["error"]
    desk.act("remove_muscle", muscle="m3")
    desk.act("grade", muscle="m4", grades=ALL_NORMAL)
    rows = view(desk)["muscles"]
    assert [(each["shown"], each["answer"]) for each in rows[2:]] == [
        (False, "no signal kept"),
        (True, "graded normal"),
    ]
    assert "deltoid" not in desk.get("/report").text.partition("</section>")[0]


def test_a_protocol_makes_rows_and_the_report_names_those_that_were_not_examined(desk):
    desk.client.post("/api/protocols", json={"name": "Arm", "muscles": ["biceps", "supinator"]})
    desk.post("/offer", protocol="Arm")
    assert [each["name"] for each in view(desk)["planned"]] == ["supinator"]
    assert "Not examined: left supinator." in desk.get("/report").text


def test_a_grade_that_denies_a_confirmed_discharge_asks_first_and_the_report_shows_the_conflict(desk):
    conflict = "In the left biceps brachii, a fibrillation is confirmed at Rest 1, and is graded as 0."
    desk.act("judge_discharge", site="epoch-006", discharge=0, verdict="accept")
    assert desk.act("grade", muscle="m1", grades=ALL_NORMAL).json() == {"error": conflict, "question": True}
    assert view(desk)["muscles"][0]["grades"] == {}
    graded = desk.act("grade", muscle="m1", grades=ALL_NORMAL, confirmed=True).json()["revision"]
    assert conflict in desk.get("/report").text
    assert conflict in desk.get("/summary.csv").text
    assert conflict in pages(desk.get("/report.pdf").content)[0]
    desk.act("undo", of=graded)
    assert view(desk)["muscles"][0]["conflicts"] == []


def test_keeping_again_takes_only_signal_that_is_not_yet_kept(desk):
    samples_uv = np.round(synthesize_rest(seconds=9).recording.samples_uv / 1.25) * 1.25
    desk.post("/go", step="rest")
    desk.stream(samples_uv[:100_000])
    desk.post("/keep")
    desk.stream(samples_uv[100_000:120_000])
    assert "already kept, as Rest 2" in desk.post("/keep").json()["error"]
    desk.stream(samples_uv[120_000:160_000])
    kept = read(desk.folder / f"{desk.post('/keep').json()['epoch']}.hea")
    np.testing.assert_allclose(kept.samples_uv, samples_uv[100_000:160_000], atol=1e-6)
    snapshot = desk.client.post("/api/history").json()["snapshot"]
    assert "already in the study" in desk.post("/keep-stretch", snapshot=snapshot, start=0, end=40_000).json()["error"]
    assert "already in the study" in desk.post("/import", files=uploaded([kept])).json()["error"]


def test_a_stretch_goes_to_a_muscle_that_was_left_with_nothing(desk, emg):
    for muscle in ("triceps brachii", "deltoid"):
        desk.post("/muscles", muscle=muscle, side="left")
        desk.stream(emg.recording.samples_uv)
    desk.post("/keep-stretch", snapshot=desk.client.post("/api/history").json()["snapshot"], start=0, end=60_000)
    assert [(each["name"], each["kept"]) for each in view(desk)["muscles"][2:]] == [
        ("triceps brachii", True),
        ("deltoid", False),
    ]


def test_the_same_file_is_never_two_sites_whatever_its_gain_or_sign(desk, myopathic_sites, emg):
    own = read(desk.folder / "epoch-002.hea")
    for recording in (myopathic_sites[1], dataclasses.replace(own, samples_uv=-2 * own.samples_uv)):
        refused = desk.post("/import", files=uploaded([emg.recording, recording]), muscle_id="m2")
        assert refused.json()["error"] == "site001 is already in the study, as Site 2 of the left biceps brachii."
    assert "the same signal" in desk.post("/import", files=uploaded([emg.recording] * 2)).json()["error"]
    assert len(list(desk.folder.glob("*.hea"))) == 9

    discarded = desk.act("discard_site", site="epoch-002").json()["revision"]  # it was in the wrong muscle
    assert desk.post("/import", files=uploaded([own]), muscle_id="m2").is_success
    assert "is left out, since an earlier site has the same signal" in desk.act("undo", of=discarded).json()["words"][0]


def test_a_killed_import_leaves_nothing_and_says_so(desk, emg, monkeypatch, run, tmp_path):
    before = sorted(each.name for each in desk.folder.iterdir())
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Study, "saved", lambda _: sys.exit())
        patch.setattr("shutil.rmtree", lambda *_, **__: None)
        desk.take_in([emg.recording], "m2")
    exported = run("export", desk.clinic.folder, "--bids", tmp_path / "set", "--simulated")
    assert "an import into the right @<i>soleus was cut short" in exported.err
    desk = Desk(desk.clinic.folder)
    assert sorted(each.name for each in desk.folder.iterdir()) == before
    assert "cut short" in view(desk)["muscles"][1]["conflicts"][0]
    desk.take_in([emg.recording], "m2")
    assert view(desk)["muscles"][1]["conflicts"] == []


@pytest.fixture
def plain_reports(monkeypatch):
    """Without the muscles' detail, which takes a second to draw."""
    for part in ("signals", "appendix"):
        monkeypatch.setattr(f"needlemg.report.contents.{part}.blocks", lambda _: ())


def test_an_amendment_lists_an_edit_undone_and_another_made_and_its_report_is_signed(desk, plain_reports):
    rejected = desk.act("judge_unit", site="epoch-001", unit=1, verdict="reject").json()["revision"]
    desk.act("sign", examiner="A")
    first = desk.get("/report.pdf").content
    desk.act("amend", reason="A second look.")
    desk.act("undo", of=rejected)
    desk.act("judge_unit", site="epoch-002", unit=2, verdict="reject")
    for text in ("A", "A my", "A myopathy."):
        desk.act("conclusion", value=text)
    changes = view(desk)["amendment"]["changes"]
    assert changes == [
        "Conclusion: from nothing to “A myopathy.”",
        "Undone: Rejected unit 1 at Site 1 of the left biceps brachii.",
        "Rejected unit 2 at Site 2 of the left biceps brachii.",
    ]
    desk.act("sign", examiner="B")
    for report in (pages(desk.get("/report.pdf").content)[0], desk.get("/report").text):
        assert "Not signed" not in report
        assert all(change in report for change in changes)
    assert desk.get("/report.pdf?signature=1").content == first
    assert history(desk).count("Wrote the conclusion.") == 1


def test_a_cancelled_amendment_leaves_the_study_as_it_was_signed(desk, emg, plain_reports):
    desk.act("sign", examiner="A")
    signed, report = view(desk), desk.get("/report").text
    desk.act("amend", reason="By mistake.")
    desk.post("/open")
    desk.post("/muscles", muscle="deltoid", side="left")
    desk.take_in([emg.recording], "m3")
    desk.act("discard_site", site="epoch-001")
    desk.act("diagnosis", value="myopathic")
    desk.act("cancel_amendment")
    signed["details"]["diagnosis"] = "myopathic"  # it is no part of the report
    for each in (desk, restarted := Desk(desk.clinic.folder)):
        restarted.first = desk.first
        assert (but_for_its_history(view(each)), each.get("/report").text) == (but_for_its_history(signed), report)
        assert each.clinic.open_name is None
    assert (desk.folder / "epoch-010.dat").exists()


def test_what_another_window_wrote_is_never_signed_unseen_and_older_text_never_replaces_it(desk, plain_reports):
    seen = view(desk)["revision"]
    desk.act("conclusion", value="Theirs.")
    assert desk.act("sign", seen=seen, examiner="A").status_code == 409
    seen = view(desk)["revision"]
    desk.act("sign", examiner="A")
    desk.act("amend", reason="R")
    assert desk.act("conclusion", seen=seen, value="Typed before it was signed.").status_code == 409


@pytest.mark.parametrize("dies_in", [(Study, "saved"), (reports, "tidy")], ids=["before", "after"])
def test_signing_is_all_or_nothing_wherever_it_is_killed(desk, monkeypatch, plain_reports, dies_in):
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(*dies_in, lambda _: sys.exit())
        desk.clinic.act(desk.name, [Sign(examiner="A")])
    study = Study.open(desk.folder)
    assert (study.state.signed, list(desk.folder.glob("report*"))) == (dies_in[1] == "tidy", [])
    if study.state.signed:
        assert b"Signed by A" in reports.signed_report(study, 1, ".html")
    Desk(desk.clinic.folder).clinic.study(desk.name)
    left = sorted(each.name for each in desk.folder.glob("*report*"))
    assert left == ["report-1.html", "report-1.pdf"] * study.state.signed


def test_the_next_patient_does_not_wait_for_a_signature(desk, monkeypatch, emg):
    drawing, go_on, first = threading.Event(), threading.Event(), desk.name
    monkeypatch.setattr(
        rendering,
        "rendered_together",
        lambda _, suffixes: (drawing.set(), go_on.wait(60), dict.fromkeys(suffixes, b"report"))[-1],
    )
    with ThreadPoolExecutor(1) as window:
        signing = window.submit(desk.act, "sign", examiner="A")
        assert drawing.wait(60)
        desk.client.post("/api/studies", json={"subject": "Next", "muscle": "deltoid", "side": "left"})
        desk.stream(emg.recording.samples_uv)
        assert desk.post("/keep").is_success
        assert (len(view(desk)["sites"]), len(desk.client.get("/api/search").json()["studies"])) == (1, 2)
        assert not signing.done()
        go_on.set()
    assert (desk.clinic.study(first).state.signed, view(desk)["details"]["subject"]) == (True, "Next")


def test_a_mistyped_year_can_be_corrected_and_an_amendment_before_its_signature_is_asked_about(tmp_path):
    desk, this_year = Desk(tmp_path), datetime.now().year + 1
    desk.client.post("/api/clock", json={"now": "2072-01-05T10:00"})
    desk.start("P")
    desk.act("sign", examiner="A")
    desk.client.post("/api/clock", json={"now": f"{this_year}-01-05T11:00"})
    assert "before signature 1 of 2072-01-05" in desk.act("amend", reason="R").json()["error"]
    assert desk.act("amend", reason="The year.", confirmed=True).is_success
    assert "must be written as" in desk.act("created", value="5 January").json()["error"]
    desk.act("created", value=f"{this_year}-01-05T10:00")
    desk.act("sign", examiner="A", confirmed=True)
    report = desk.get("/report").text
    assert f"Date: from “2072-01-05 10:00” to “{this_year}-01-05 10:00”" in report
    assert "one of the two dates is wrong" in report


def test_coming_back_to_a_study_gives_the_muscle_that_was_left(desk):
    first = desk.name
    desk.post("/go", muscle_id="m2", step="strong")
    desk.client.post("/api/studies", json={"subject": "Other", "muscle": "deltoid", "side": "left"})
    desk = Desk(desk.clinic.folder)
    desk.client.post(f"/api/studies/{first}/open")
    assert desk.place == (1, "strong")
    assert "just changed" in desk.post("/next", muscle_id="m2", step="slight").json()["error"]


def test_the_stored_list_is_plain_text_with_a_line_for_each_action(desk):
    lines = (desk.folder / "study.json").read_text("utf-8").splitlines()
    entries = [json.loads(line.rstrip(",")) for line in lines[1:-1]]
    assert [each["words"] for each in entries] == history(desk)
    assert all(datetime.fromisoformat(each["time"]).tzinfo and each["seen"] < each["revision"] for each in entries)
