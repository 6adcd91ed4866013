"""The editor's searches add only the firings that a motor unit could have made."""

import numpy as np
import pytest

import needlemg
from editing import Editing
from needlemg.analysis.editing.firing_edits import DeleteFiring, MakeUnit, ResolveOverlap, SearchAgain
from needlemg.analysis.editing.trains import near
from needlemg.formats import eaf


@pytest.fixture(scope="module")
def r00108(data):
    return needlemg.read(data("r00108/R00108.hea"))


@pytest.fixture(scope="module")
def marks(data):
    return eaf.read(data("r00108/R00108.eaf"))


@pytest.fixture(scope="module")
def found(r00108):
    return needlemg.analyze(r00108).firings_s


def test_a_search_does_not_give_a_marked_unit_the_spikes_of_unmarked_ones(data, tmp_path):
    marks = eaf.read(data("diaphragm/diaphragm.eaf"))
    editing = Editing(tmp_path, needlemg.read(data("diaphragm/diaphragm.hea")), marks)
    editing.do(SearchAgain)
    editing.attempt(SearchAgain)
    unit = editing.analysis.units[1]
    assert near(marks[2], unit.firings_s, 0.002).all()
    assert np.count_nonzero(unit.firings_s < 3) > 15  # the first breath, in which it is not marked
    assert unit.firing_rate_hz == pytest.approx(16.3, abs=2)  # as marked
    assert np.diff(unit.firings_s).min() > 0.03


def test_a_search_finds_again_a_third_of_an_experts_marks(r00108, marks, tmp_path):
    editing = Editing(tmp_path, r00108, {unit: np.delete(own, slice(1, None, 3)) for unit, own in marks.items()})
    editing.do(SearchAgain)
    assert needlemg.compare(marks, editing.analysis).accuracy > 0.97


def test_a_search_finds_doublets_and_makes_no_triplet(emg, tmp_path):
    unit = max(emg.units, key=lambda each: np.ptp(each.template_uv))
    samples_uv, half = emg.recording.samples_uv.copy(), len(unit.template_uv) // 2
    given = needlemg.analyze(emg.recording).firings_s
    doublets_s = unit.firings_s[[5, 12, 20]] + [0.006, 0.011, 0.017]
    triplet_s = unit.firings_s[16] + np.array([0.009, 0.018])
    for at in np.rint(np.concatenate([doublets_s, triplet_s]) * emg.recording.rate_hz).astype(int):
        samples_uv[at - half : at - half + len(unit.template_uv)] += 0.8 * unit.template_uv
    editing = Editing(tmp_path, needlemg.Recording(samples_uv, emg.recording.rate_hz), given)
    editing.do(SearchAgain)
    assert near(doublets_s, editing.trains_s[1], 0.002).all()
    assert near(triplet_s, editing.trains_s[1], 0.002).sum() == 1


def test_a_superposition_with_one_wrong_unit_for_two_right_ones_is_resolved(r00108, marks, found, tmp_path):
    def missed():
        pooled_s = np.concatenate([own for unit, own in editing.trains_s.items() if unit <= len(marks)])
        marked_s = np.concatenate(list(marks.values()))
        return np.sum(np.abs(marked_s - 1.177) < 0.003) - np.sum(np.abs(pooled_s - 1.177) < 0.003)

    editing = Editing(tmp_path, r00108, found)
    before = needlemg.compare(marks, editing.analysis).accuracy
    assert missed() == 1
    editing.do(ResolveOverlap, at_s=1.177)
    assert missed() == 0
    assert needlemg.compare(marks, editing.analysis).accuracy > before


def test_resolving_says_why_it_changes_nothing(r00108, found, tmp_path):
    editing = Editing(tmp_path, r00108, found)
    with pytest.raises(needlemg.InputError, match=r"Nothing was changed.*real pause"):
        editing.do(ResolveOverlap, at_s=6.6443)  # a long interval in the expert's marks too
    editing.do(DeleteFiring, unit=1, at_s=found[1][5])
    with pytest.raises(needlemg.InputError, match="you edited a firing here"):
        editing.do(ResolveOverlap, at_s=found[1][5])


def test_a_faint_unit_is_made_whole_from_one_spike(r00108, marks, data, tmp_path):
    times_s, units = np.loadtxt(data("r00108/faint-units.csv"), delimiter=",", skiprows=1).T
    made = 0
    for number in (9, 10):
        faint_s = times_s[units == number]
        for at_s in faint_s[2:5]:
            (folder := tmp_path / f"{at_s}").mkdir()
            editing = Editing(folder, r00108, marks)
            if editing.attempt(MakeUnit, at_s=at_s):
                made += 1
                assert near(faint_s, editing.trains_s[9], 0.003).mean() > 0.75
                assert 70 < len(editing.trains_s[9]) < 115
    assert made >= 3


def test_no_unit_is_made_of_noise(r00108, found, tmp_path):
    editing = Editing(tmp_path, r00108, found)
    for at_s in (0.7, 2.3, 4.7, 8.3):
        with pytest.raises(needlemg.InputError, match="No unit was made"):
            editing.do(MakeUnit, at_s=at_s)
