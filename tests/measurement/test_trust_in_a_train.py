"""What is said of a train that is half a unit, two units, very short, full of doublets, or too regular."""

import numpy as np
import pytest

import needlemg
from editing import Editing
from needlemg.analysis import unit_table
from needlemg.analysis.editing.edits import MergeUnits
from needlemg.analysis.editing.firing_edits import SplitUnit
from needlemg.analysis.editing.trains import as_rejected
from needlemg.analysis.one_channel import measure_units
from needlemg.conditioning import condition
from needlemg.measurement.recruitment import units_firing

RATE_HZ, SECONDS = 20_000, 10
TIMES_MS = np.arange(-200, 201) / 20
BIPHASIC_UV = -500 * TIMES_MS / 0.4 * np.exp(-0.5 * (TIMES_MS / 0.4) ** 2) + 80 * np.exp(-0.5 * (TIMES_MS / 2) ** 2)
TRIPHASIC_UV = -500 * (1 - (TIMES_MS / 0.5) ** 2) * np.exp(-0.5 * (TIMES_MS / 0.5) ** 2)


def train_s(rate_hz, variation=0.12, seed=0):
    intervals_s = np.random.default_rng(seed).normal(1, variation, 300) / rate_hz
    times_s = np.rint(np.cumsum(intervals_s) * RATE_HZ) / RATE_HZ
    return times_s[times_s < SECONDS - 0.1]


def recording_of(*units):
    samples_uv = np.random.default_rng(9).normal(0, 4, SECONDS * RATE_HZ)
    for waveform_uv, times_s in units:
        for at in np.rint(times_s * RATE_HZ).astype(int):
            samples_uv[at - 200 : at + 201] += waveform_uv
    return needlemg.Recording(samples_uv, RATE_HZ, polarity="true")


def measured(recording, *trains_s):
    return measure_units(condition(recording), [each * RATE_HZ for each in trains_s], "pursuit", "clinical")


def test_two_whole_units_are_both_trusted():
    first_s, second_s = train_s(10), train_s(12, seed=1)
    units = measured(recording_of((BIPHASIC_UV, first_s), (TRIPHASIC_UV, second_s)), first_s, second_s)
    assert min(unit.estimated_accuracy for unit in units) > 0.95


@pytest.mark.parametrize("parts", [(slice(0, 48), slice(48, 96)), (slice(0, 96, 2), slice(1, 96, 2))])
def test_each_half_of_a_unit_is_estimated_at_a_half(parts):
    times_s = train_s(10)[:96]
    units = measured(recording_of((BIPHASIC_UV, times_s)), *(times_s[part] for part in parts))
    assert [unit.estimated_accuracy for unit in units] == [0.5, 0.5]


def test_the_estimate_follows_a_split_and_a_merge_in_the_editor(tmp_path):
    times_s = train_s(10)[:96]
    editing = Editing(tmp_path, recording_of((BIPHASIC_UV, times_s)), {1: times_s})
    editing.do(SplitUnit, unit=1, at_s=times_s[72])
    assert [unit.estimated_accuracy for unit in editing.analysis.units] == [0.75, 0.25]
    editing.do(MergeUnits, unit=1, other=2)
    assert editing.analysis.units[0].estimated_accuracy > 0.95


@pytest.mark.parametrize(("size", "reported", "trusted"), [(0, False, True), (0.6, False, False), (0.5, True, False)])
def test_a_train_that_stops_is_trusted_only_if_its_potential_stops_too(size, reported, trusted):
    early_s, late_s = np.array_split(train_s(10), 2)
    other_s, changed_uv = train_s(12, seed=1), size * np.interp(0.8 * TIMES_MS, TIMES_MS, BIPHASIC_UV)
    recording = recording_of((BIPHASIC_UV, early_s), (changed_uv, late_s), (1.3 * BIPHASIC_UV, other_s))
    units = measured(recording, other_s, early_s, *([late_s] if reported else []))
    assert len(units[1].firings_s) == len(early_s)
    assert (units[1].estimated_accuracy > 0.95) == trusted


def test_the_plain_variation_keeps_every_interval_but_a_pause():
    times_s = np.cumsum([0.1, *[0.05, 0.15] * 20, 0.6])
    (unit,) = needlemg.analyze(recording_of((BIPHASIC_UV, times_s)), firings={1: times_s}).to_json()["units"]
    assert unit["plain_interval_cv"] == pytest.approx(0.5, abs=0.01)


def test_two_units_as_one_train_fire_too_soon_and_are_not_trusted():
    first_s, second_s = train_s(10), train_s(12, seed=1)
    (unit,) = measured(recording_of((BIPHASIC_UV, first_s), (TRIPHASIC_UV, second_s)), np.union1d(first_s, second_s))
    assert unit.estimated_accuracy < 0.65
    assert unit.flaw == "fires too soon"


@pytest.mark.parametrize(("second_uv", "own"), [(BIPHASIC_UV, True), (TRIPHASIC_UV, False)])
def test_a_doublet_is_no_error_only_if_it_has_the_units_shape(second_uv, own):
    firsts_s = train_s(10)
    seconds_s = firsts_s[::6] + 0.01
    (unit,) = measured(recording_of((BIPHASIC_UV, firsts_s), (second_uv, seconds_s)), np.union1d(firsts_s, seconds_s))
    assert unit.flaw == ("" if own else "fires too soon")
    assert unit.estimated_accuracy > 0.95 if own else unit.estimated_accuracy < 0.87


@pytest.mark.parametrize("firings", [1, 12])
def test_a_short_train_has_no_estimate(firings):
    times_s = train_s(10)[:firings]
    units = measured(recording_of((BIPHASIC_UV, times_s)), times_s)
    assert units[0].estimated_accuracy is None
    (table,) = unit_table.tables(units, None)
    (row,) = table.rows
    assert row[table.headings.index("est. accuracy")] == "–"


@pytest.mark.parametrize(
    ("rate_hz", "variation", "counts"), [(6, 0.008, False), (3, 0.04, False), (6, 0.045, True), (3.5, 0.15, True)]
)
def test_a_train_as_regular_as_a_fibrillation_does_not_count_however_long_its_potential(rate_hz, variation, counts):
    times_s = train_s(rate_hz, variation)
    (unit,) = measured(recording_of((BIPHASIC_UV, times_s)), times_s)
    assert unit.duration_ms > 5
    assert unit.flaw == ("" if counts else "regular, like a fibrillation")
    assert bool(units_firing([unit])) == counts


def test_a_rejected_fibrillation_is_still_no_unit_firing():
    times_s = train_s(6, 0.005)
    (unit,) = measured(recording_of((BIPHASIC_UV, times_s)), times_s)
    assert units_firing([as_rejected(unit)]) == []


@pytest.mark.parametrize("later_uv", [TRIPHASIC_UV, BIPHASIC_UV / 2], ids=["another shape", "another size"])
def test_a_train_that_changes_suddenly_gets_no_estimate(later_uv):
    times_s = train_s(10)
    (unit,) = measured(recording_of((BIPHASIC_UV, times_s[:45]), (later_uv, times_s[45:])), times_s)
    assert unit.estimated_accuracy is None


def test_a_fibrillation_that_slows_down_does_not_count():
    times_s = np.cumsum(np.linspace(0.14, 0.17, 60) * np.random.default_rng(0).normal(1, 0.005, 60))
    (unit,) = measured(recording_of((BIPHASIC_UV, times_s)), times_s)
    assert unit.flaw == "regular, like a fibrillation"
