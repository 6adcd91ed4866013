"""An uncertain duration never makes an answer narrower."""

import dataclasses
from types import SimpleNamespace

import pytest

import needlemg
from needlemg.diagnosis.finding.abstentions import about_normal_values
from needlemg.diagnosis.finding.normal_ranges import normal_values
from needlemg.diagnosis.reference.choice import choose
from needlemg.diagnosis.reference.values import UNITS
from needlemg_sim.synthesis import synthesize


@pytest.mark.parametrize(
    ("durations_ms", "left"),
    [([18] * 20, ["neurogenic"]), ([3] * 20, ["myopathic"]), ([25] * 3 + [8] * 17, ["neurogenic"]), ([10] * 20, [])],
)
def test_durations_leave_the_same_disease_beside_normal_whether_or_not_they_are_certain(durations_ms, left):
    unit = needlemg.analyze(synthesize("normal", units=1, seed=0).recording).units[0]
    for error_uv in (0, unit.amplitude_uv / 10):
        simple = dataclasses.replace(unit, phases=3, turns=3, average_error_uv=error_uv)
        units = [dataclasses.replace(simple, duration_ms=each) for each in durations_ms]
        values = normal_values(
            choose("biceps brachii", 30, (), ()), SimpleNamespace(units=units, observations={UNITS}), {}
        )
        assert any(each.uncertain for each in values) == bool(error_uv)
        found = about_normal_values(values, SimpleNamespace(finding="normal"))
        assert [label for each in found for label in each.leaves] == left
