"""Which folders of the page may load which. import-linter holds the server to the same."""

import re
from pathlib import Path

import pytest

import needlemg

PAGE = Path(needlemg.__file__).parent / "screens" / "page"
LOADS = {
    "shared": {"shared"},
    "scope": {"scope", "shared"},
    "editor": {"editor", "shared"},
    "bedside": {"bedside", "editor", "shared"},
}
_ADDRESS = re.compile(r'"([./][^"\n]*\.(?:js|css))"')  # in an import, a type's import, a script or a link


def loaded_by(path):
    addresses = _ADDRESS.findall(path.read_text("utf-8"))
    return {(PAGE / each[1:] if each[0] == "/" else path.parent / each).resolve() for each in addresses}


def files_in(folder):
    return {path.resolve() for path in (PAGE / folder).rglob("*") if path.is_file()}


def test_every_file_belongs_to_a_screen_or_is_shared():
    assert {path.name for path in PAGE.iterdir()} == set(LOADS)


@pytest.mark.parametrize("folder", LOADS)
def test_a_screen_loads_only_its_own_and_shared_code_but_the_bedside_opens_the_editor(folder):
    allowed = {path for each in LOADS[folder] for path in files_in(each)}
    loads = {(path, loaded) for path in files_in(folder) for loaded in loaded_by(path)}
    assert loads
    assert [f"{path} loads {loaded}" for path, loaded in loads if loaded not in allowed] == []
