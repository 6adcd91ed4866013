"""On a busy baseline a duration holds steady, is marked as uncertain, and is not judged long or short."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
from bench import duration

import needlemg
from needlemg.analysis import unit_table
from needlemg.diagnosis.finding.normal_ranges import normal_values
from needlemg.diagnosis.reference.choice import choose
from needlemg.diagnosis.reference.values import UNITS
from needlemg.formats import eaf
from needlemg_sim.synthesis import synthesize


def test_the_halves_of_r00108_agree_on_each_duration_and_call_it_uncertain(data):
    whole, marks = needlemg.read(data("r00108/R00108.hea")), eaf.read(data("r00108/R00108.eaf"))
    halves = []
    for start_s, samples_uv in zip((0, 5), np.split(whole.samples_uv, 2), strict=True):
        firings = {unit: each[(each > start_s) & (each < start_s + 5)] - start_s for unit, each in marks.items()}
        halves.append(needlemg.analyze(needlemg.Recording(samples_uv, whole.rate_hz), firings=firings).units)
    counted = [pair for pair in zip(*halves, strict=True) if not pair[0].flaw and not pair[1].flaw]
    assert len(counted) >= 7
    assert max(abs(first.duration_ms - second.duration_ms) for first, second in counted) <= 3
    assert all(unit.duration_uncertain for pair in counted for unit in pair)


def test_potentials_planted_on_a_busy_baseline_keep_their_mean_duration(data):
    busy_uv, random = duration.background_uv(data("r00108/R00108.hea")), np.random.default_rng(0)
    quiet = [unit for unit in needlemg.analyze(data("n2001/C01/N2001C01BB53.hea")).units if not unit.flaw] * 10
    busy = [duration.planted_in(busy_uv * unit.amplitude_uv / 1400, unit.waveform_uv, random) for unit in quiet]
    true_ms, found_ms = ([unit.duration_ms for unit in units] for units in (quiet, busy))
    assert np.mean(found_ms) == pytest.approx(np.mean(true_ms), abs=1)


def test_no_duration_is_marked_on_a_quiet_baseline():
    analysis = needlemg.analyze(synthesize("normal", units=3, seed=0).recording)
    assert {unit["duration_uncertain"] for unit in analysis.to_json()["units"]} == {False}


def test_the_mark_is_shown_until_the_examiner_places_the_cursors():
    quiet = needlemg.analyze(synthesize("normal", units=1, seed=0).recording).units[0]
    busy = dataclasses.replace(quiet, average_error_uv=quiet.amplitude_uv / 10)
    (table,) = unit_table.tables([busy, busy.with_cursors(*busy.cursors)], None)
    assert [row[-1] for row in table.rows] == [f"{quiet.grade}; duration uncertain", quiet.grade]


@pytest.mark.parametrize(
    ("uncertain", "certain_ms", "departure"), [(0, 18, "above"), (4, 18, "above"), (20, 18, ""), (8, 10, "")]
)
def test_long_durations_are_judged_only_if_the_certain_ones_are_long_too(uncertain, certain_ms, departure):
    analysis = needlemg.analyze(synthesize("normal", units=1, seed=0).recording)
    long = dataclasses.replace(analysis.units[0], duration_ms=18.0, phases=3, turns=3)
    busy = dataclasses.replace(long, average_error_uv=long.amplitude_uv / 10)
    certain = dataclasses.replace(long, duration_ms=certain_ms)
    evidence = SimpleNamespace(units=[busy] * uncertain + [certain] * (20 - uncertain), observations={UNITS})
    values = normal_values(choose("biceps brachii", 30, (), ()), evidence, {})
    (value,) = (each for each in values if each.parameter == "duration_ms")
    assert (value.departure, value.uncertain) == (departure, not departure)
    assert ("too uncertain to judge" in value.words) == (not departure)
