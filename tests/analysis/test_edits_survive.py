"""An edit of a firing belongs to its moment in the signal, and a merge says what it drops."""

import json

import numpy as np
import pytest

import needlemg
from editing import Editing
from needlemg.analysis.editing import edits_file
from needlemg.analysis.editing.actions import Undo
from needlemg.analysis.editing.edits import JudgeUnit, MergeUnits, MoveCursors
from needlemg.analysis.editing.edits_file import EditsFile
from needlemg.analysis.editing.firing_edits import (
    AddFiring,
    DeleteFiring,
    MoveFiring,
    ReassignFiring,
    ResolveOverlap,
    SearchAgain,
    SplitUnit,
)
from needlemg.analysis.editing.log import Request
from needlemg.analysis.editing.review import reviewed
from needlemg.analysis.editing.trains import near

_MOMENT_S = 0.003


@pytest.fixture(scope="module")
def found(emg):
    return needlemg.analyze(emg.recording).firings_s


@pytest.fixture
def editing(emg, found, tmp_path):
    return Editing(tmp_path, emg.recording, found)


def firings_at(editing, at_s):
    """Return the time of every unit's firing at that moment."""
    pooled_s = np.concatenate(list(editing.trains_s.values()))
    return sorted(pooled_s[np.abs(pooled_s - at_s) < _MOMENT_S].tolist())


def lone_firing_s(found, unit, after_s):
    others_s = np.sort(np.concatenate([own for number, own in found.items() if number != unit]))
    return float(found[unit][(found[unit] > after_s) & ~near(found[unit], others_s, 0.015)][0])


@pytest.mark.parametrize("regrouping", ["split", "split and merge"])
@pytest.mark.parametrize("kind", ["delete", "add", "move", "reassign"])
def test_a_search_reverses_no_edit_after_its_unit_is_split_or_merged(editing, found, kind, regrouping):
    at_s = lone_firing_s(found, 1, 2.5)
    match kind:
        case "delete":
            editing.do(DeleteFiring, unit=1, at_s=at_s)
        case "add":
            editing.do(AddFiring, unit=1, at_s=(at_s := at_s + 0.011))
        case "move":
            editing.do(MoveFiring, unit=1, at_s=at_s, to_s=at_s + 0.0012)
        case "reassign":
            editing.do(ReassignFiring, unit=1, at_s=at_s, to_unit=2)
    as_edited = firings_at(editing, at_s)
    editing.do(SplitUnit, unit=1, at_s=2)
    if regrouping == "split and merge":
        editing.do(MergeUnits, unit=max(editing.trains_s), other=1)
    editing.attempt(SearchAgain)
    editing.attempt(ResolveOverlap, at_s=at_s)
    assert firings_at(editing, at_s) == pytest.approx(as_edited, abs=1e-4)
    assert near(np.array([at_s]), editing.trains_s[2], _MOMENT_S)[0] == (kind == "reassign")


@pytest.mark.parametrize(("unit", "other"), [(1, 2), (2, 1)])
def test_a_merge_brings_back_no_deleted_firing_and_keeps_a_reassigned_one(emg, found, tmp_path, unit, other):
    train_s = found[1]
    editing = Editing(tmp_path, emg.recording, {1: train_s[:12], 2: train_s[10:] + 0.002})
    deleted_s, given_s = float(train_s[11]), float(train_s[5])
    editing.do(DeleteFiring, unit=1, at_s=deleted_s)
    editing.do(ReassignFiring, unit=1, at_s=given_s, to_unit=2)
    words = editing.do(MergeUnits, unit=unit, other=other)
    assert (len(firings_at(editing, deleted_s)), len(firings_at(editing, given_s))) == (0, 1)
    assert len(editing.trains_s[unit]) == len(train_s) - 1
    assert "1 firing within 10 ms of another. That dropped 1 firing where one had been taken away by hand." in words
    assert "which dropped 2 firings" in editing.analysis.edits[unit]


def test_a_deletion_follows_a_merge_that_moves_the_firings_by_milliseconds(emg, found, tmp_path):
    first, second = found[1][found[1] < 2], found[1][found[1] >= 2]
    editing = Editing(tmp_path, emg.recording, {**found, 1: first, 9: second - 0.006})
    at_s = lone_firing_s(found, 1, 2.5)
    editing.do(DeleteFiring, unit=9, at_s=at_s - 0.006)
    editing.do(MergeUnits, unit=1, other=9)
    editing.attempt(SearchAgain)
    assert editing.trains_s[1] == pytest.approx(found[1][found[1] != at_s], abs=2e-4)


@pytest.mark.parametrize("seed", range(4))
def test_no_search_in_a_random_run_of_edits_changes_an_edited_moment_and_undo_takes_all_back(editing, found, seed):
    random, edited_s = np.random.default_rng(seed), []
    for _ in range(12):
        unit, other = random.choice(list(editing.trains_s), 2, replace=False).tolist()
        at_s = float(random.choice(editing.trains_s[unit]))
        kind, fields, times_s = [
            (DeleteFiring, {"at_s": at_s}, [at_s]),
            (AddFiring, {"at_s": at_s + 0.03}, [at_s + 0.03]),
            (MoveFiring, {"at_s": at_s, "to_s": at_s + 0.0008}, [at_s]),
            (ReassignFiring, {"at_s": at_s, "to_unit": other}, [at_s]),
        ][random.integers(4)]
        edited_s += times_s if editing.attempt(kind, unit=unit, **fields) else []
        if random.random() < 0.3:
            editing.attempt(SplitUnit, unit=unit, at_s=random.choice([None, random.uniform(1, 3)]))
        elif random.random() < 0.3 and len(editing.trains_s) > 2:
            editing.attempt(MergeUnits, unit=other, other=unit)
        before = [firings_at(editing, each) for each in edited_s]
        editing.attempt(SearchAgain)
        assert [firings_at(editing, each) for each in edited_s] == before
    replayed = edits_file.read(editing.file.path).analysis.all_firings_s
    assert {k: own.tolist() for k, own in replayed.items()} == {k: own.tolist() for k, own in editing.trains_s.items()}
    while undoable := editing.file.log.undoable():
        editing.file = editing.file.do([Undo(of=undoable[0].revision)], "", Request())
    assert all(editing.trains_s[unit] == pytest.approx(own) for unit, own in found.items())


def test_the_box_of_a_placed_firing_goes_with_it_in_a_split(editing):
    editing.do(AddFiring, unit=1, at_s=3.0)
    editing.do(SplitUnit, unit=1, at_s=2)
    by_hand_s = reviewed(editing.file.automatic, editing.file.site.edits).by_hand_s
    assert (by_hand_s[1].tolist(), by_hand_s[max(editing.trains_s)].tolist()) == ([], [3.0])


def test_a_merge_keeps_a_placed_firing_and_drops_the_one_beside_it(emg, found, tmp_path):
    editing = Editing(tmp_path, emg.recording, {**found, 1: found[1][::2], 9: found[1][1::2]})
    editing.do(AddFiring, unit=9, at_s=found[1][4] + 0.007)
    assert "dropped 1 firing within 10 ms" in editing.do(MergeUnits, unit=1, other=9)
    assert editing.trains_s[1][4] == pytest.approx(found[1][4] + 0.007, abs=1e-4)


def test_a_merge_counts_the_firings_that_it_drops_and_measures_what_is_explained(editing, emg, found):
    before = editing.analysis.explained
    words = editing.do(MergeUnits, unit=1, other=2)
    dropped = len(found[1]) + len(found[2]) - len(editing.trains_s[1])
    assert dropped > 1
    assert f"dropped {dropped} firings" in words
    assert f"dropped {dropped} firings" in editing.analysis.edits[1]
    afresh = needlemg.analyze(emg.recording, firings=editing.analysis).explained
    assert editing.analysis.explained == pytest.approx(afresh, abs=0.03)
    assert afresh < before - 0.06


@pytest.mark.parametrize("rejected", [1, 2])
def test_a_rejection_of_either_unit_outlasts_a_merge_and_a_split(editing, rejected):
    editing.do(JudgeUnit, unit=rejected, verdict="reject")
    assert "The merged unit is rejected" in editing.do(MergeUnits, unit=1, other=2)
    assert "rejected too" in editing.do(SplitUnit, unit=1, at_s=2)
    result = edits_file.read(editing.file.path).analysis
    parts = [1, max(editing.trains_s)]
    assert [unit.id for unit in result.units if unit.rejected] == parts
    assert all("rejected" in result.edits[each] for each in parts)


def test_a_merge_says_that_an_acceptance_and_cursors_are_dropped(editing):
    editing.do(JudgeUnit, unit=2, verdict="accept")
    editing.do(MoveCursors, unit=1, cursors=(300, 500))
    assert editing.do(MergeUnits, unit=1, other=2).endswith("no longer holds. Its cursors were placed afresh.")


def test_a_merge_in_a_file_of_format_1_replays_as_it_was_and_the_file_takes_more_edits(editing, emg, found):
    before = editing.analysis.explained
    editing.do(JudgeUnit, unit=1, verdict="reject")
    editing.do(MergeUnits, unit=1, other=2)
    about, rejection, merge = map(json.loads, editing.file.path.read_text().splitlines())
    merge["action"] = {name: merge["action"][name] for name in ("site", "unit", "kind", "other", "merged")}
    merge["action"]["merged"] |= {"grade": "fair", "flaw": ""}
    editing.file.path.write_text(
        "".join(f"{json.dumps(each)}\n" for each in ({**about, "format": 1}, rejection, merge))
    )
    editing.file = EditsFile.open(editing.file.path, emg.recording)
    result = editing.analysis
    assert (result.explained, result.units[0].grade, result.edits) == (before, "fair", {1: "merged with unit 2"})
    editing.do(MergeUnits, unit=1, other=3)
    editing.do(JudgeUnit, unit=1, verdict="accept")
    assert editing.file.path.read_bytes() == editing.file.content
    assert json.loads(editing.file.content.splitlines()[0])["format"] == 2
    assert "merged with unit 3" in edits_file.read(editing.file.path).analysis.edits[1]
