"""Programs written against an earlier release keep working. What they could see of each is in stored/."""

import importlib
import inspect
import json
import re
from pathlib import Path

import pytest

import release_surface
from test_docs import run_python

RELEASES = [json.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("stored/*/surface.json"))]
# Those that the manual still has are run by its own tests.
EXAMPLES = sorted({code for each in RELEASES for code in each["examples"]} - set(release_surface.examples()))


def released(part):
    return [item for release in RELEASES for item in release.get(part, {}).items()]


def lost(part, today):
    return {(name, each) for name, known in released(part) for each in known if each not in today.get(name, ())}


def test_the_commands_flags():
    assert not lost("commands", release_surface.flags())


@pytest.mark.parametrize(("name", "known"), released("signatures"))
def test_a_public_names_arguments_and_their_order(name, known):
    module, _, attribute = name.rpartition(".")
    parameters = inspect.signature(getattr(importlib.import_module(module), attribute)).parameters
    added = [each for each in parameters.values() if each.name not in known]
    assert [each for each in parameters if each in known] == known
    assert all(each.kind == each.KEYWORD_ONLY and each.default is not each.empty for each in added)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    return release_surface.all_keys(tmp_path_factory.mktemp("keys"))


def test_json_keys_and_columns(keys):
    assert not lost("json", keys)


def test_the_manual_names_every_json_key(keys):
    """The page describes some objects as a whole, since their keys are names of features, options or subjects."""
    wholes = {"options", "features", "added_features", "summary", "grades", "suggested_grades", "answers", "metrics"}
    wholes |= {"intervals", "calibration", "consistent_with"}
    page = (Path(__file__).parents[1] / "docs" / "reference" / "json.md").read_text("utf-8")
    paths = [path.split(".") for name, own in keys.items() if not name.endswith((".csv", ".mat")) for path in own]
    printed = {path[-1] for path in paths if not wholes & set(path[:-1])}
    assert printed - set(re.findall(r"`\"?(\w+)", page)) == {"default"}  # which is a model's name


def test_the_endings_of_files():
    assert not lost("endings", release_surface.endings())


def test_routes_and_their_answers(tmp_path):
    assert not {route for each in RELEASES for route in each["routes"]} - set(release_surface.routes(tmp_path))


@pytest.mark.parametrize("code", EXAMPLES, ids=range(len(EXAMPLES)))
def test_a_documented_example(code, tmp_path):
    run_python(code, tmp_path)
