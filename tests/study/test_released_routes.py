"""The routes by position, and the other things that are kept for programs written against an earlier release.

The tests of everything else use `/actions` and identities.
"""

from starlette.testclient import TestClient

from desk import but_for_its_history, create_app
from needlemg.examination.grades import ALL_NORMAL
from needlemg.screens.scope.instrument import Scope
from release_surface import uploaded

UNIT = {"epoch": "epoch-001", "unit": 1}
REST = {"epoch": "epoch-006"}
# Each route, a body, and the actions that it stands for
ROUTES = [
    (
        "edit",
        {**UNIT, "action": "reject"},
        [{"kind": "judge_unit", "site": "epoch-001", "unit": 1, "verdict": "reject"}],
    ),
    ("edit", {**UNIT, "action": "cursors", "cursors": [400, 600]}, [{"kind": "move_cursors", "cursors": (400, 600)}]),
    ("edit", {**UNIT, "action": "merge", "other": 2}, [{"kind": "merge_units", "unit": 1, "other": 2}]),
    ("decide", {**REST, "discharge": 0, "action": "reject"}, [{"kind": "judge_discharge", "verdict": "reject"}]),
    ("discharge", {**REST, "discharge": 0, "kind": "end_plate"}, [{"verdict": "accept", "name": "end_plate"}]),
    (
        "discharge",
        {**REST, "kind": "myokymic", "start_s": 1, "end_s": 2},
        [{"kind": "add_discharge", "name": "myokymic", "start_s": 1, "end_s": 2}],
    ),
    ("discard", REST, [{"kind": "discard_site", "site": "epoch-006"}]),
    (
        "grades",
        {"muscle": 1, "grades": {"duration": "normal", "comment": "Words."}},
        [{"muscle": "m2", "grades": {"duration": "normal"}}, {"kind": "comment", "muscle": "m2", "value": "Words."}],
    ),
    ("conclusion", {"text": "Words."}, [{"kind": "conclusion", "value": "Words."}]),
    (
        "details",
        {"subject": "P2", "age": 9, "notes": "Words."},
        [{"kind": "subject", "value": "P2"}, {"kind": "age", "value": 9}, {"kind": "notes", "value": "Words."}],
    ),
    ("diagnosis", {"diagnosis": "myopathic"}, [{"kind": "diagnosis", "value": "myopathic"}]),
    ("sign", {"examiner": "A"}, [{"kind": "sign", "examiner": "A"}]),
    ("amend", {"reason": "Words."}, [{"kind": "amend", "reason": "Words."}]),
]


def view(desk, query=""):
    return desk.get(query).json()


def test_each_route_makes_its_actions(desk):
    for route, body, expected in ROUTES:
        before = len(desk.clinic.study(desk.name).log.history())
        assert desk.post(f"/{route}", **body).status_code == 200, route
        made = [entry.action.model_dump() for entry in desk.clinic.study(desk.name).log.history()[before:]]
        assert [{key: action[key] for key in each} for action, each in zip(made, expected, strict=True)] == expected


def test_undo_takes_back_the_edits_of_a_muscle_one_by_one_and_nothing_else(desk):
    desk.act("conclusion", value="Words.")
    before = view(desk)
    desk.post("/edit", **UNIT, action="reject")
    desk.post("/discard", **REST)
    assert desk.post("/undo", muscle=1).status_code == 400
    assert desk.post("/undo", muscle=0).status_code == 200
    assert [desk.client.post(f"/api/studies/{desk.name}/undo").status_code for _ in range(2)] == [200, 400]
    assert but_for_its_history(view(desk)) == but_for_its_history(before)


def test_a_position_is_not_an_identity(desk, emg):
    added = desk.act("add_discharge", site="epoch-006", name="myokymic", end_s=1).json()["revision"]
    desk.act("undo", of=added)
    desk.act("add_discharge", site="epoch-006", name="myotonic", start_s=2)
    desk.post("/decide", **REST, discharge=1, action="reject")
    discharges = view(desk)["rests"][0]["discharges"]
    assert [(each["id"], each["standing"]) for each in discharges] == [(0, "suggested"), (2, "rejected")]

    for name in ("deltoid", "trapezius"):
        desk.act("add_muscle", name=name, side="left")
    desk.act("remove_muscle", muscle="m3")
    desk.post("/grades", muscle=3, grades=ALL_NORMAL)
    desk.post("/go", muscle=1)
    desk.post("/import", muscle=3, files=uploaded([emg.recording]))
    last = view(desk, "?muscle=3")
    assert (last["muscle_id"], last["muscles"][3]["grades"], len(last["sites"])) == ("m4", ALL_NORMAL, 1)
    assert view(desk)["muscle_id"] == "m2"


def test_a_wrong_request_changes_nothing(desk):
    before = view(desk)
    for route, body in [
        ("edit", {**UNIT, "action": "delete"}),
        ("edit", {**UNIT, "action": "cursors"}),
        ("edit", {**UNIT, "action": "cursors", "cursors": [500, 400]}),
        ("edit", {**UNIT, "action": "merge"}),
        ("edit", {**UNIT, "epoch": "../x", "action": "accept"}),
        ("decide", {"epoch": "epoch-001", "discharge": 0, "action": "accept"}),
        ("discharge", {**REST, "kind": "myokymic", "start_s": 99}),
        ("grades", {"muscle": 0, "grades": {"size": "normal"}}),
        ("grades", {"muscle": 9, "grades": {"duration": "normal"}}),
    ]:
        assert desk.post(f"/{route}", **body).status_code == 400, body
    assert "no such muscle" in desk.post("/go", muscle=2).json()["error"]
    assert desk.post("/details", subject="P2", age="old").json()["error"].startswith("The age must be a whole number")
    assert view(desk) == before


def test_replacing_names_what_the_caller_saw_and_a_change_since_then_is_refused(desk):
    desk.post("/conclusion", text="First", replacing="")
    answer = desk.post("/conclusion", text="Second", replacing="")
    assert (answer.status_code, answer.json()["current"]) == (409, "First")
    desk.post("/grades", muscle=0, grades={"duration": "normal"})
    answer = desk.post("/grades", muscle=0, grades={"duration": "increased"}, replacing={"duration": ""})
    assert answer.status_code == 409
    before = {"subject": "=cmd()", "age": 44, "notes": ""}
    assert desk.post("/details", **{**before, "age": 9}, replacing=before).status_code == 200
    assert desk.post("/details", **{**before, "subject": "P2"}, replacing=before).status_code == 200
    assert desk.post("/details", **{**before, "age": 50}, replacing=before).status_code == 409
    details = view(desk)["details"]
    assert (details["subject"], details["age"]) == ("P2", 9)


def test_a_grade_that_denies_a_confirmed_discharge_is_taken_unasked_and_shown_as_a_conflict(desk):
    desk.post("/decide", **REST, discharge=0, action="accept")
    assert desk.post("/grades", muscle=0, grades=ALL_NORMAL).is_success
    conflict = "In the left biceps brachii, a fibrillation is confirmed at Rest 1, and is graded as 0."
    assert view(desk)["muscles"][0]["conflicts"] == [conflict]


def test_a_signed_study_refuses_all_but_its_diagnosis_and_an_amendment(desk):
    desk.post("/sign", examiner="A")
    assert desk.client.get("/api/state").json()["study"] is None
    for route, body, _ in [*ROUTES, ("undo", {}, [])]:
        if route not in ("diagnosis", "amend"):
            assert "signed and locked" in desk.post(f"/{route}", **body).json()["error"], route
    assert desk.post("/diagnosis", diagnosis="myopathic").is_success
    assert desk.post("/amend", reason="Words.").is_success


def test_the_scope_and_the_bedside_keep_each_others_keys_in_their_state(desk, tmp_path):
    client = TestClient(create_app(Scope(tmp_path, "none", None)), "http://127.0.0.1")
    scope, bedside = client.get("/api/state").json(), desk.client.get("/api/state").json()
    assert (scope.keys(), scope["place"].keys()) == (bedside.keys(), bedside["place"].keys())
    assert (scope["study"], bedside["bench"]) == (None, None)
    with client.websocket_connect("ws://127.0.0.1/live") as socket:
        assert socket.receive_json() == scope
