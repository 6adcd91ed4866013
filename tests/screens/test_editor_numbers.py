"""A unit's number is typed in full before it edits anything, and the editor's words are true."""

import pytest
from bench.bedside_rig import press

import needlemg
from editing import Editing
from needlemg.analysis.editing.firing_edits import Change, SearchAgain
from needlemg.screens.editor.viewer import Viewer


@pytest.mark.browser
def test_a_number_waits_while_it_could_begin_another_and_another_tab_outdates_the_status(page, serve, emg, tmp_path):
    found = needlemg.analyze(emg.recording).all_firings_s.values()
    trains = dict(zip((1, 5, 10), found, strict=False))
    viewer = Viewer(Editing(tmp_path, emg.recording, trains).file, None)
    page.goto(serve(viewer))
    press(page)
    assert "unit 10" in press(page, "1", "0")
    assert "unit 1_" in press(page, "5", "j", "1")
    assert "unit 132_" in press(page, "3", "2")
    assert not viewer.log("file").entries
    assert "Merged unit 10 into unit 5" in press(page, "Backspace", "Backspace", "0")
    press(page, "z")
    assert "Merged unit 1 into unit 5" in press(page, "j", "1", "Enter")
    other = page.context.new_page()
    other.goto(page.url)
    press(other)
    press(other, "x")
    page.wait_for_selector("#editor-status >> text=Merged", state="detached")


def test_a_search_counts_a_firing_that_shifted_a_little_as_moved():
    shifted = Change(unit=1, added_s=(0.5, 1.0004, 2.9995), removed_s=(1, 2, 3), measured=None)
    of_another_unit = Change(unit=2, added_s=(2,), removed_s=(), measured=None)
    search = SearchAgain(site="epoch-001", changes=(shifted, of_another_unit))
    assert search.outcome == "2 firings placed, 2 moved and 1 taken away"
