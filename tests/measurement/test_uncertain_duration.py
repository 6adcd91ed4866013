"""A duration that the baseline's noise could move far is marked as uncertain."""

import dataclasses

import numpy as np

import needlemg
from needlemg.analysis import unit_table
from needlemg.formats import eaf
from needlemg_sim.synthesis import synthesize


def test_a_duration_that_differs_between_the_halves_of_r00108_is_marked(data):
    whole, marks = needlemg.read(data("r00108/R00108.hea")), eaf.read(data("r00108/R00108.eaf"))
    halves = []
    for start_s, samples_uv in zip((0, 5), np.split(whole.samples_uv, 2), strict=True):
        firings = {unit: each[(each > start_s) & (each < start_s + 5)] - start_s for unit, each in marks.items()}
        halves.append(needlemg.analyze(needlemg.Recording(samples_uv, whole.rate_hz), firings=firings).units)
    differing = [pair for pair in zip(*halves, strict=True) if abs(pair[0].duration_ms - pair[1].duration_ms) > 3]
    assert differing
    assert all(first.duration_uncertain or second.duration_uncertain for first, second in differing)


def test_no_duration_is_marked_on_a_quiet_baseline():
    analysis = needlemg.analyze(synthesize("normal", units=3, seed=0).recording)
    assert {unit["duration_uncertain"] for unit in analysis.to_json()["units"]} == {False}


def test_the_mark_is_shown_until_the_examiner_places_the_cursors():
    quiet = needlemg.analyze(synthesize("normal", units=1, seed=0).recording).units[0]
    busy = dataclasses.replace(quiet, average_error_uv=quiet.amplitude_uv / 10)
    _, rows = unit_table.of_units([busy, busy.with_cursors(*busy.cursors)])
    assert [row[-1] for row in rows] == [f"{quiet.grade}; duration uncertain", quiet.grade]
