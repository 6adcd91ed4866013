"""The editor's buttons and keys do what they say, by touch and when keys follow each other quickly."""

import pytest
from bench.bedside_rig import press, tap

from editing import Editing
from needlemg.screens.editor.viewer import Viewer

pytestmark = pytest.mark.browser


@pytest.fixture
def viewer(page, serve, emg, tmp_path):
    viewer = Viewer(Editing(tmp_path, emg.recording).file, None)
    page.goto(serve(viewer))
    press(page)
    return viewer


def history(viewer):
    return [entry.words for entry in viewer.log("file").entries]


def test_by_touch_a_unit_is_rejected_and_merged_and_undo_names_each_edit(page, viewer):
    def touch(selector):
        tap(page, selector)
        return press(page)

    colours = "() => document.querySelector('[data-unit=\"1\"] canvas').toDataURL()"
    before = page.evaluate(colours)
    touch("#edit-reject")
    assert page.inner_text("#edit-reject") == "Accept"
    assert page.evaluate(colours) != before
    assert touch("#edit-merge") == "In the list of units, choose the one to merge into unit 1. Merge again cancels."
    assert "The merged unit is rejected" in touch("[data-unit='2']")
    assert page.inner_text("#edit-undo small") == "Merged unit 2 into unit 1."
    touch("#edit-undo")
    assert page.locator("#editor-reversals small").all_inner_texts() == [
        "Rejected unit 1.",
        "Merged unit 2 into unit 1.",
    ]
    touch("#edit-undo")
    assert page.is_disabled("#edit-undo")
    assert page.evaluate(colours) == before


def test_keys_act_on_what_the_last_one_left_and_no_control_takes_them(page, viewer):
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    press(page, "x", "x")
    assert history(viewer) == ["Rejected unit 1.", "Accepted unit 1."]
    page.focus("#export-edited")
    assert "a firing of unit 1" in press(page, "p", "l", "ArrowRight")
    page.click("#edit-remove")
    press(page, "j", "2")
    assert "Merged unit 2" in press(page, "Enter")
    assert not page.locator("#toast").count()
    assert not downloads


def test_the_page_rounds_a_figure_as_the_terminal_does(page, viewer):
    values = [9.25, 9.35, 9.45, 9.75, 0.125, 0.375, 2.5, 3.5, -0.25, 280.5]
    as_shown = """async (values) => {
      const { fixed } = await import("/shared/core/figures.js");
      return values.flatMap((each) => [0, 1, 2].map((decimals) => fixed(each, decimals)));
    }"""
    assert page.evaluate(as_shown, values) == [f"{each:.{places}f}" for each in values for places in range(3)]
