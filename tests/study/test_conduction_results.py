"""Nerve conduction and the weeks of symptoms, as actions in a study's log."""

import pytest

from desk import Desk
from needlemg.examination.conduction import ConductionResult
from needlemg.screens.bedside import protocols

NORMAL, REDUCED = {"result": "normal"}, {"result": "reduced"}
SLOWED = {"result": "slowed", "segment": "wrist"}


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path / "studies")
    desk.start("P", 50, "abductor pollicis brevis", "right")
    return desk


def enter(desk, *results, nerve="median", side="right", fibres="sensory", **others):
    return desk.act("conduction_results", nerve=nerve, side=side, fibres=fibres, results=results, **others)


def examination(desk):
    return desk.clinic.outcome(desk.name).examination()


def table(desk):
    return [(row.title, row.words) for row in examination(desk).conduction_results]


def reverse(desk, kind):
    return desk.act(kind, of=desk.get().json()["in_table"][kind]["revision"]).json()["words"]


def test_results_numbers_and_zero_weeks_outlast_a_restart(desk):
    enter(desk, SLOWED, REDUCED, latency_ms=4.8, amplitude=0)
    desk.act("weeks", value=0)
    desk.restart(desk.clinic.folder)
    assert examination(desk).conduction_results == (
        ConductionResult("median", "right", "sensory", "reduced", "", 4.8, 0),
        ConductionResult("median", "right", "sensory", "slowed", "wrist", 4.8, 0),
    )
    assert examination(desk).weeks == 0


def test_an_entry_replaces_only_its_own_nerve_side_and_kind(desk):
    for other in ({"nerve": "ulnar"}, {"fibres": "motor"}, {"side": "left"}, {}):
        enter(desk, REDUCED, **other)
    enter(desk, NORMAL)
    assert table(desk) == [
        ("right median sensory", "normal"),
        ("left median sensory", "reduced"),
        ("right median motor", "reduced"),
        ("right ulnar sensory", "reduced"),
    ]


def test_a_stale_window_may_enter_another_nerve_but_not_change_the_same(desk):
    seen = desk.get().json()["revision"]
    enter(desk, SLOWED)
    assert enter(desk, NORMAL, side="left", seen=seen).is_success
    refusal = enter(desk, NORMAL, seen=seen).json()
    assert refusal["stale"]
    assert "Entered the right median sensory study: slowed at the wrist." in refusal["error"]


def test_the_same_results_again_in_any_order_add_nothing_to_the_log(desk):
    seen = desk.get().json()["revision"]
    first = enter(desk, SLOWED, REDUCED).json()
    assert enter(desk, REDUCED, SLOWED, seen=seen).json() == {"revision": first["revision"], "words": []}


def test_undo_and_redo_go_through_results_removals_and_weeks(desk):
    enter(desk, SLOWED, fibres="motor", amplitude=3.5)
    enter(desk, fibres="motor")
    desk.act("weeks", value=2)
    assert reverse(desk, "undo") == ["Undone: Set the weeks since the symptoms began to “2”."]
    assert reverse(desk, "undo") == ["Undone: Removed the result of the right median motor study."]
    assert (table(desk), examination(desk).weeks) == ([("right median motor", "slowed at the wrist")], None)
    reverse(desk, "undo")
    assert reverse(desk, "redo") == ["Done again: Entered the right median motor study: slowed at the wrist (3.5 mV)."]


@pytest.mark.parametrize(
    ("results", "others", "cause"),
    [
        ([NORMAL, REDUCED], {}, "cannot be both"),
        ([{"result": "block"}], {}, "needs a segment"),
        ([{"result": "slowed", "segment": "ankle"}], {}, "does not cross the ankle"),
        ([NORMAL], {"nerve": "sural", "fibres": "motor"}, "no motor study of the sural nerve"),
        ([], {"latency_ms": 3}, "Choose a result for the right median sensory study"),
        ([NORMAL], {"latency_ms": "3..4"}, "The latency in ms must be a number."),
        ([NORMAL], {"velocity_m_s": 550}, "The velocity in m/s can be at most 150."),
        ([NORMAL], {"side": ""}, "The side must be"),
    ],
)
def test_an_impossible_entry_is_refused_with_its_cause(desk, results, others, cause):
    answer = enter(desk, *results, **others)
    assert (answer.status_code, table(desk)) == (400, [])
    assert cause in answer.json()["error"]


def test_a_signed_study_is_locked_and_its_amendment_says_what_changed(desk):
    enter(desk, NORMAL)
    enter(desk, NORMAL, nerve="ulnar")
    desk.act("sign", examiner="E")
    for refused in (enter(desk, REDUCED), desk.act("weeks", value=3)):
        assert "signed and locked" in refused.json()["error"]
    signed = table(desk)
    desk.act("amend", reason="Misread.")
    enter(desk, REDUCED, SLOWED, amplitude=6)
    enter(desk, nerve="ulnar")
    enter(desk, NORMAL, side="left")
    desk.act("weeks", value=0)
    assert desk.get().json()["amendment"]["changes"] == [
        "Weeks since the symptoms began: from nothing to “0”",
        "Right median sensory conduction: from “normal” to “reduced and slowed at the wrist (6 µV)”",
        "Right ulnar sensory conduction: from “normal” to nothing",
        "Left median sensory conduction: from nothing to “normal”",
    ]
    desk.act("cancel_amendment")
    assert (table(desk), examination(desk).weeks) == (signed, None)


def test_correcting_a_muscles_side_leaves_each_result_on_the_side_that_it_was_entered_for(desk):
    enter(desk, SLOWED)
    desk.act("rename_muscle", muscle="m1", name="abductor pollicis brevis", side="left")
    assert table(desk) == [("right median sensory", "slowed at the wrist")]


@pytest.mark.parametrize("binned", [False, True])
def test_search_finds_a_study_by_its_results_and_its_weeks(desk, binned):
    enter(desk, SLOWED)
    desk.act("weeks", value=6)
    if binned:
        desk.post("/bin")

    def found(words):
        return len(desk.client.get("/api/search", params={"words": words, "binned": binned}).json()["studies"])

    assert [found(words) for words in ("median slowed wrist", "6 weeks", "ulnar")] == [1, 1, 0]


def test_a_planned_study_that_was_not_done_has_no_result_and_is_named_as_not_examined(desk):
    desk.post("/offer", protocol="Median neuropathy")
    enter(desk, SLOWED)
    assert table(desk) == [("right median sensory", "slowed at the wrist")]
    assert examination(desk).planned_studies == [
        "right median motor conduction",
        "right ulnar sensory conduction",
        "right ulnar motor conduction",
    ]


def test_leaving_a_protocol_keeps_the_results_that_were_entered(desk):
    desk.post("/offer", protocol="Median neuropathy")
    enter(desk, SLOWED)
    desk.post("/offer", protocol="")
    conduction = desk.get().json()["conduction"]
    assert ([each["words"] for each in conduction["entered"]], conduction["planned"]) == (["slowed at the wrist"], [])


@pytest.mark.parametrize("name", protocols.SHIPPED)
def test_every_shipped_protocol_brings_conduction_studies(desk, name):
    assert desk.post("/offer", protocol=name).is_success
    assert desk.get().json()["conduction"]["planned"]


def test_a_protocol_is_saved_with_its_nerves_beside_one_of_format_1(desk):
    (desk.clinic.folder / "protocols.json").write_text('{"format": 1, "protocols": {"Arm": ["deltoid"]}}')
    foot = {"name": "Foot", "muscles": ["soleus"], "studies": [{"nerve": "sural", "kind": "sensory"}]}
    desk.client.post("/api/protocols", json=foot)
    assert desk.client.get("/api/protocols").json() == [{"name": "Arm", "muscles": ["deltoid"]}, foot]
    desk.client.post("/api/studies", json={"subject": "Q", "muscle": "soleus", "side": "left", "protocol": "Foot"})
    assert desk.get().json()["conduction"]["planned"] == [{"nerve": "sural", "side": "left", "kind": "sensory"}]


def test_a_protocol_with_an_unknown_nerve_is_refused(desk):
    unknown = {"name": "Foot", "muscles": ["soleus"], "studies": [{"nerve": "surral", "kind": "sensory"}]}
    assert "no sensory study of the surral nerve" in desk.client.post("/api/protocols", json=unknown).json()["error"]
