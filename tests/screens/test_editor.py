"""Correcting firings: through the routes, and by keys in a real browser."""

import shutil

import numpy as np
import pytest
from bench import bedside_rig
from bench.bedside_rig import press, tap
from bench.editor import spoilt
from fastapi.testclient import TestClient

import needlemg
from desk import create_app
from needlemg.analysis.editing import edits_file
from needlemg.analysis.editing.edits_file import SITE, EditsFile
from needlemg.analysis.editing.trains import near
from needlemg.analysis.firings_files import EDITS_ENDING
from needlemg.formats import eaf
from needlemg.screens.editor.viewer import Viewer
from needlemg.sorting.agreement import compare
from needlemg.study import saved_edits


class Editor:
    def __init__(self, folder, recording, firings=None):
        self.edits = folder / f"a{EDITS_ENDING}"
        self.viewer = Viewer(EditsFile(self.edits, recording, needlemg.analyze(recording, firings=firings)), None)
        self.client = TestClient(create_app(self.viewer), base_url="http://127.0.0.1")

    def get(self, path="", **query):
        return self.client.get(f"/api/studies/file/editor/{SITE}{path}", params=query).json()

    def act(self, kind, seen=None, **fields):
        revision = self.viewer.log("file").revision
        action = {"kind": kind, **({} if kind in ("undo", "redo") else {"site": SITE}), **fields}
        body = {"id": f"{revision} {action}"[:60], "seen": seen or revision, "actions": [action]}
        return self.client.post("/api/studies/file/actions", json=body)

    @property
    def saved(self):
        return edits_file.read(self.edits).analysis.firings_s


@pytest.fixture(scope="module")
def found(emg):
    return needlemg.analyze(emg.recording).firings_s


@pytest.fixture
def editor(emg, found, tmp_path):
    return Editor(tmp_path, emg.recording, found)


def test_a_deleted_firing_shows_in_the_residual_and_the_key_leads_back_to_it(editor, found):
    def left_uv():
        stretch = editor.get("/stretch", start_s=at_s - 0.003, end_s=at_s + 0.003, columns=200, band="spikes")
        return np.ptp(stretch["residual_uv"])

    at_s = float(found[1][10])
    before_uv = left_uv()
    assert editor.act("delete_firing", unit=1, at_s=at_s).is_success
    assert left_uv() > 4 * before_uv
    place = editor.get("/doubtful", after_s=at_s - 0.05, backward=False, unit=1)
    assert (place["kind"], place["time_s"]) == ("long", pytest.approx(at_s, abs=1e-4))
    assert editor.act("add_firing", unit=1, at_s=at_s + 0.001, reach_s=0.002).is_success
    assert editor.saved[1] == pytest.approx(found[1], abs=5e-5)
    assert "already where" in editor.act("move_firing", unit=1, at_s=at_s, to_s=at_s, reach_s=0.002).json()["error"]


def test_a_search_mends_what_the_user_did_not_mark_and_leaves_what_they_did(emg, found, tmp_path):
    editor = Editor(
        tmp_path, emg.recording, {**found, 1: np.union1d(np.delete(found[1], [5, 20]), [found[1][12] + 0.04])}
    )
    editor.act("delete_firing", unit=2, at_s=found[2][7])
    assert editor.act("resolve_overlap", at_s=found[1][5]).is_success
    assert near(found[1][[5, 20]], editor.saved[1], 2e-4).tolist() == [True, False]
    assert editor.act("search_again").is_success
    assert editor.saved[1] == pytest.approx(found[1], abs=2e-4)
    assert not near(found[2][7:8], editor.saved[2], 0.004).any()


def test_a_unit_is_made_from_a_spike_and_a_mixture_is_split(emg, found, tmp_path):
    editor = Editor(tmp_path, emg.recording, {2: np.union1d(found[2], found[3]), 4: found[4]})
    assert editor.act("make_unit", at_s=found[1][4]).is_success
    assert editor.act("split_unit", unit=2).is_success
    assert compare(found, editor.saved).units_reaching(0.8) == 4


def test_edits_are_undone_and_survive_a_kill_in_the_middle_of_a_write(editor, emg, found):
    editor.act("reassign_firing", unit=1, at_s=found[1][3], to_unit=2)
    moved = editor.act("move_firing", unit=1, at_s=found[1][8], to_s=found[1][8] + 0.0005).json()["revision"]
    assert editor.saved[1][7] == pytest.approx(found[1][8] + 0.0005)
    editor.act("undo", of=moved)
    with editor.edits.open("ab") as file:
        file.write(b'{"revision": 6, "act')
    assert editor.saved[1] == pytest.approx(np.delete(found[1], 3), abs=1e-6)
    assert len(editor.saved[2]) == len(found[2]) + 1
    editor.viewer = Viewer(EditsFile.open(editor.edits, emg.recording), None)
    editor.client = TestClient(create_app(editor.viewer), base_url="http://127.0.0.1")
    assert editor.act("redo", of=moved).is_success
    assert editor.saved[1][7] == pytest.approx(found[1][8] + 0.0005)
    with pytest.raises(needlemg.InputError, match="another signal"):
        EditsFile.open(editor.edits, needlemg.Recording(-emg.recording.samples_uv, 20_000))


def test_what_cannot_be_done_is_refused_and_changes_nothing(editor, found):
    seen = editor.get()["revision"]
    editor.act("delete_firing", unit=1, at_s=found[1][3])
    before = editor.edits.read_bytes()
    assert editor.act("delete_firing", seen, unit=1, at_s=found[1][4]).json()["stale"]
    assert "no firing" in editor.act("delete_firing", unit=1, at_s=found[1][3]).json()["error"]
    assert "already has" in editor.act("add_firing", unit=1, at_s=found[1][4]).json()["error"]
    assert "no usable signal" in editor.act("add_firing", unit=1, at_s=9).json()["error"]
    assert "no longer there" in editor.act("split_unit", unit=99).json()["error"]
    assert "Only its units" in editor.act("discard_site").json()["error"]
    assert editor.edits.read_bytes() == before


def test_the_key_leads_to_errors_that_are_planted_in_an_experts_marks(data, tmp_path):
    truth = eaf.read(data("r00108/R00108.eaf"))
    marks, errors = spoilt(truth, list(truth), 7)
    editor, places_s, after_s = Editor(tmp_path, needlemg.read(data("r00108/R00108.hea")), marks), [], 0
    while place := editor.get("/doubtful", after_s=after_s, backward=False):
        after_s = place["key_s"]
        places_s.append(place["time_s"])
    assert near(np.array([time_s for _, _, time_s in errors]), np.sort(places_s), 0.005).sum() >= 18
    assert len(places_s) < 80


@pytest.mark.browser
def test_a_file_is_corrected_by_keys_in_two_tabs_and_exported(page, record_path, tmp_path):
    file = shutil.copytree(record_path.parent, tmp_path / "copy") / record_path.name
    before = {path: path.read_bytes() for path in file.parent.iterdir()}
    with bedside_rig.editor(file) as (url, process):
        page.goto(url)
        (other := page.context.new_page()).goto(url)
        press(page)
        count = int(page.inner_text("[data-unit='1'] small").split()[0])
        assert "a firing of unit 1" in press(page, "l", "ArrowRight", "ArrowRight", "ArrowRight")
        assert "Undone: Deleted" in press(page, "d", "ArrowRight", "ArrowRight", "ArrowRight", "d", "z")
        assert "may have missed" in press(page, "Home", "n")
        assert "Gave a firing of unit 1 to unit 2" in press(page, "a", "r", "2")
        other.wait_for_selector(f"[data-unit='1'] >> text={count - 1} firings")
        with page.expect_download() as download:
            page.select_option("#export-edited", ".firings.csv")
        download.value.save_as(tmp_path / "out.csv")
        process.kill()
        page.wait_for_selector("text=needlemg is not running")
    saved = edits_file.read(file.with_name(file.name + EDITS_ENDING))
    assert len(saved[1]) == count - 1
    assert needlemg.compare(saved, tmp_path / "out.csv").accuracy == 1
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.browser
def test_a_kept_site_is_corrected_by_touch_in_review(page, served, emg):
    desk = served.desk
    desk.start("S", None, "biceps brachii")
    desk.take_in([emg.recording])
    count = len(desk.get().json()["sites"][0]["units"][0]["firings_s"])
    page.goto(f"{served.url}#review")
    tap(page, "#firings")
    press(page)
    press(page, "1", "l", "ArrowRight")
    tap(page, "#edit-remove")
    assert "Deleted a firing of unit 1" in press(page)
    tap(page, "#editor [data-close]")
    page.wait_for_selector("#undo >> text=Deleted a firing")
    assert len(saved_edits.of_record(desk.folder, desk.folder / f"{SITE}.hea")[1]) == count - 1
