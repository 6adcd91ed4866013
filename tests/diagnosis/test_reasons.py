"""The reasons for a finding, as a clinician reads them."""

import pytest

from needlemg.diagnosis.finding.explanation import Measurement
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
