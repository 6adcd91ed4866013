"""A malformed request is told which field is wrong, and by which rule."""

import pytest

from desk import Desk

NOTES = {"kind": "notes", "value": "Words."}
FIRING = {"kind": "add_firing", "site": "epoch-001", "unit": 1, "at_s": 1}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Desk(tmp_path_factory.mktemp("studies")).client


@pytest.mark.parametrize(
    ("changed", "sentence"),
    [
        ({"id": ...}, "The id is missing."),
        ({"id": "seven-7"}, "The id must have at least 8 characters."),
        ({"id": "x" * 65}, "The id can have at most 64 characters."),
        ({"id": 12345678}, "The id must be text."),
        ({"seen": 1.5}, "The seen must be a whole number."),
        ({"confirmed": "perhaps"}, "The confirmed must be true or false."),
        ({"actions": []}, "The list of actions is missing."),
        ({"actions": [NOTES] * 11}, "The list of actions can have at most 10 entries."),
        ({"actions": ["notes"]}, "An entry of the list of actions must be a JSON object."),
        ({"actions": [{}]}, "The kind of an action is missing."),
        ({"actions": [{"kind": "dance"}]}, "There is no action of the kind 'dance'."),
        ({"actions": [{**NOTES, "age": 3}]}, "That action takes no 'age'."),
        ({"actions": [{"kind": "subject", "value": "  "}]}, "The subject code is missing."),
        ({"actions": [{**FIRING, "at_s": -1}]}, "The at_s must be at least 0."),
        ({"actions": [{**FIRING, "reach_s": 1}]}, "The reach_s can be at most 0.05."),
        ({"actions": [{"kind": "add_muscle", "name": "x", "side": "up"}]}, "The side must be 'left' or 'right'."),
        (
            {"actions": [{"kind": "plan", "side": "left", "names": ["x" * 65]}]},
            "An entry of the names can have at most 64 characters.",
        ),
    ],
)
def test_a_request_for_actions(client, changed, sentence):
    body = {"id": "any-unique-text", "seen": 0, "actions": [NOTES], **changed}
    answer = client.post("/api/studies/any/actions", json={key: each for key, each in body.items() if each is not ...})
    assert (answer.status_code, answer.json()) == (400, {"error": sentence})


@pytest.mark.parametrize(
    ("route", "content", "sentence"),
    [
        ("studies", "{", "The request is not valid JSON."),
        ("studies", "", "The request's body is missing."),
        ("studies", "[1]", "The request's body must be a JSON object."),
        ("studies/any/import", '{"files": {"a.hea": "A"}}', "An entry of the files must be in Base64."),
        ("clock", '{"now": "noon"}', "The time must be written as in 2027-01-31T14:05."),
    ],
)
def test_a_body_of_another_route(client, route, content, sentence):
    answer = client.post(f"/api/{route}", content=content, headers={"content-type": "application/json"})
    assert (answer.status_code, answer.json()) == (400, {"error": sentence})
