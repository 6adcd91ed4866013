"""The reasons for a finding, as a clinician reads them."""

import numpy as np
import pytest

from needlemg.diagnosis.finding.comparison import Comparison, Measurement
from needlemg.diagnosis.finding.explanation import explain
from needlemg.diagnosis.finding.normal_ranges import NormalValue


def duration(mean, *, units=20, above=0, too_many=False, judged=True):
    return NormalValue("deltoid", "duration_ms", "", 8, 13, mean, units, (4.2, 18.4), 0, above, too_many, judged)


@pytest.mark.parametrize(
    ("mean", "borderline"),
    [(7.4, False), (7.5, True), (7.9, True), (8, False), (13, False), (13.5, True), (13.6, False)],
)
def test_a_value_outside_its_range_by_a_tenth_of_the_width_or_less_is_borderline(mean, borderline):
    assert duration(mean).borderline == Measurement("duration_ms_mean", mean, 8, 13).borderline == borderline


@pytest.mark.parametrize(
    ("mean", "units", "above", "borderline"),
    [
        (12, 20, 3, True),
        (12, 20, 4, False),
        (12, 45, 5, True),
        (12, 45, 6, False),
        (13.2, 20, 6, False),
        (15, 20, 3, False),
    ],
)
def test_one_outlier_too_many_is_borderline_unless_the_mean_is_clearly_abnormal(mean, units, above, borderline):
    assert duration(mean, units=units, above=above, too_many=True).borderline == borderline


def test_a_value_that_is_not_judged_is_not_borderline():
    assert not duration(13.2, judged=False).borderline


def test_a_borderline_value_is_called_so_and_is_rounded_as_a_clinician_would_write_it():
    measured = Measurement("spike_duration_ms_mean", 7.14, 3.5, 7.06)
    assert measured.words == "the mean spike duration is borderline prolonged (7.1 ms; normal 3.5 to 7.1)"
    assert duration(13.04).words.startswith(
        "The mean duration of the simple units is 13.0 ms, and normal is 8.0 to 13.0"
    )
    assert duration(13.04).words.endswith("That is borderline.")


def pattern(turns_per_s=400, amplitude_per_turn_uv=500, spike_complexity=3.0):
    """In these training muscles, both diseases have more and larger turns than the healthy."""
    measurements = [
        Measurement("turns_per_s", turns_per_s, 300, 600),
        Measurement("amplitude_per_turn_uv", amplitude_per_turn_uv, 300, 800),
        Measurement("spike_complexity", spike_complexity, 2.4, 3.5),
    ]
    medians = {
        "turns_per_s": {"normal": 450, "myopathic": 700, "neurogenic": 650},
        "amplitude_per_turn_uv": {"normal": 500, "myopathic": 750, "neurogenic": 1100},
        "spike_complexity": {"normal": 3, "myopathic": 4, "neurogenic": 2.5},
    }
    groups = {name: {label: np.array([each]) for label, each in own.items()} for name, own in medians.items()}
    return [Comparison("dense_pattern", 1, measurements, groups)]


def test_a_reason_names_only_clinical_measures_and_keeps_the_technical_ones_as_data():
    reason, evidence = explain("myopathic", pattern(turns_per_s=750, spike_complexity=4.5))
    assert reason == (
        "In the interference pattern, the number of turns per second is increased (750; normal 300 to 600). "
        "That suggests a myopathic pattern."
    )
    assert [(each.feature, each.clinical) for each in evidence] == [("turns_per_s", True), ("spike_complexity", False)]


@pytest.mark.parametrize(
    ("measured", "rests_on"),
    [
        ({"spike_complexity": 4.5}, "the model's technical measures of the shape of the largest potentials"),
        ({"spike_complexity": 4.5, "turns_per_s": 610}, "the model's technical measures"),
        ({"spike_complexity": 3.52}, "the combination of all the model's measures"),
        ({}, "the combination of all the model's measures"),
    ],
)
def test_a_finding_with_no_clearly_abnormal_clinical_measure_says_what_it_rests_on(measured, rests_on):
    reason, _ = explain("myopathic", pattern(**measured))
    assert f"No clinical measure is clearly myopathic. The finding rests on {rests_on}" in reason
    assert "complexity" not in reason


def test_large_potentials_are_never_a_reason_for_myopathy_and_small_ones_are():
    reason, _ = explain("myopathic", pattern(turns_per_s=750, amplitude_per_turn_uv=950))
    assert reason.endswith("is increased (950 µV; normal 300 to 800). That is not typical of a myopathic pattern.")
    reason, _ = explain("myopathic", pattern(amplitude_per_turn_uv=200))
    assert reason.endswith("is reduced (200 µV; normal 300 to 800). That suggests a myopathic pattern.")


@pytest.mark.parametrize("finding", ["normal", "myopathic", "neurogenic"])
def test_no_finding_passes_over_a_usual_measure_that_is_abnormal(finding):
    reason, _ = explain(finding, pattern(turns_per_s=150, amplitude_per_turn_uv=950))
    assert "turns per second is reduced (150; normal 300 to 600)" in reason
    assert "amplitude per turn is increased (950 µV; normal 300 to 800)" in reason
