"""Undo names what it will do, stays within its view, and is never stuck."""

import pytest

from desk import Desk
from needlemg_sim import synthesize_rest


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.start("P", None, "deltoid", "left")
    return desk


@pytest.fixture(scope="module")
def resting():
    return synthesize_rest("fibrillation", seconds=4, amplitude_uv=150, seed=1).recording


def offered(desk, scope):
    return desk.get().json()[scope]


def undo_all(desk, scope="in_study"):
    """Return the words of each offer that was taken."""
    taken = []
    while offer := offered(desk, scope)["undo"]:
        answer = desk.act("undo", of=offer["revision"], confirmed=True)
        assert answer.is_success, answer.text
        assert offer["revision"] != (offered(desk, scope)["undo"] or {}).get("revision")
        taken.append(offer["words"])
    return taken


def counted(desk):
    return [site["label"] for site in desk.get().json()["rests"]]


def rows(desk):
    return [each["name"] for each in desk.get().json()["muscles"] if each["shown"]]


@pytest.fixture
def kept_again(desk, resting):
    """A site was edited and discarded, and an overlapping stretch was kept from Look back."""
    desk.post("/go", step="rest")
    desk.stream(resting.samples_uv)
    desk.post("/keep")
    desk.act("judge_discharge", site="epoch-001", discharge=0, verdict="accept")
    seen = desk.act("discard_site", site="epoch-001").json()["revision"]
    snapshot = desk.client.post("/api/history").json()["snapshot"]
    assert desk.post("/keep-stretch", snapshot=snapshot, start=10_000, end=60_000).is_success
    return seen


def test_undo_brings_back_a_discarded_site_in_place_of_one_with_the_same_signal(desk, kept_again):
    assert undo_all(desk, "in_sites") == [
        "Discarded Rest 1 of the left deltoid. "
        "Rest 2 of the left deltoid is left out, since an earlier site has the same signal.",
        "Confirmed the fibrillation at Rest 1 of the left deltoid.",
    ]
    assert counted(desk) == counted(desk.restart(desk.clinic.folder)) == ["Rest 1"]
    said = desk.act("discard_site", site="epoch-001").json()["words"][0]
    assert (counted(desk), "Rest 2 of the left deltoid, which has the same signal, counts again" in said) == (
        ["Rest 2"],
        True,
    )


def test_a_window_that_has_not_seen_the_later_site_cannot_displace_it(desk, kept_again):
    assert desk.act("undo", of=kept_again, seen=kept_again).json()["stale"]


def test_an_amendment_lists_the_site_that_its_undo_left_out(desk, kept_again, monkeypatch):
    monkeypatch.setattr("needlemg.report.rendering.rendered_together", lambda _, ends: dict.fromkeys(ends, b"report"))
    desk.act("sign", examiner="E")
    desk.act("amend", reason="R")
    desk.act("undo", of=kept_again)
    assert "Rest 2 of the left deltoid is left out" in desk.get().json()["amendment"]["changes"][-1]


def test_review_undoes_only_its_sites_edits_and_summary_only_grades_and_names(desk, resting):
    desk.take_in([resting], at_rest=True)
    desk.act("grade", muscle="m1", grades={"fibrillations": "1+"})
    desk.act("judge_discharge", site="epoch-001", discharge=0, verdict="accept")
    desk.act("rename_muscle", muscle="m1", name="soleus", side="left")
    desk.act("add_muscle", name="trapezius", side="left")
    assert desk.get("?muscle_id=m2").json()["in_sites"]["undo"] is None
    assert [words.split()[0] for words in undo_all(desk, "in_table")] == ["Renamed", "Graded"]
    assert [words.split()[0] for words in undo_all(desk, "in_sites")] == ["Confirmed"]


def test_undo_passes_over_a_renaming_while_another_row_has_the_name_and_says_so(desk):
    desk.act("grade", muscle="m1", grades={"fibrillations": "1+"})
    desk.act("rename_muscle", muscle="m1", name="soleus", side="left")
    desk.act("add_muscle", name="deltoid", side="left")
    assert undo_all(desk) == ["Graded the left deltoid: fibrillations 1+."]
    assert offered(desk, "in_table")["passed_over"] == (
        "Undo passes over “Renamed the left deltoid to the left soleus.” The study already has the left deltoid."
    )
    desk.act("remove_muscle", muscle="m2")
    assert (len(undo_all(desk)), rows(desk), offered(desk, "in_table")["passed_over"]) == (1, ["deltoid"], "")


def test_undo_can_empty_the_last_row_though_it_was_once_removed(desk):
    desk.act("add_muscle", name="soleus", side="left")
    for grade in ("1+", ""):
        erased = desk.act("grade", muscle="m2", grades={"fibrillations": grade}).json()["revision"]
    desk.act("remove_muscle", muscle="m2")
    desk.act("undo", of=erased)
    assert desk.act("remove_muscle", muscle="m1").is_success
    assert (len(undo_all(desk)), len(rows(desk))) == (1, 1)


def test_a_removed_empty_row_does_not_block_its_name(desk):
    desk.act("add_muscle", name="soleus", side="left")
    desk.act("remove_muscle", muscle="m2")
    assert desk.act("rename_muscle", muscle="m1", name="soleus", side="left").is_success
    desk.post("/muscles", muscle="soleus", side="left")
    assert (rows(desk), desk.client.get("/api/state").json()["place"]["muscle_id"]) == (["soleus"], "m1")
