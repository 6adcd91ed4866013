"""Each unit's rate, variability and thresholds in each contraction, from trains and forces that are worked out here."""

from types import SimpleNamespace

import numpy as np
import pytest

from needlemg import Force
from needlemg.analysis.contractions.finding import find_contractions
from needlemg.analysis.contractions.membership import members
from needlemg.analysis.contractions.thresholds import thresholds
from needlemg.measurement.activity import Activity

TRIANGLE = Force(np.interp(np.arange(1000) / 100, [0, 5, 10], [0, 50, 0]), 100, "N", "Force", 0)


def on_the_triangle(firings_s):
    timeline = find_contractions(Activity(np.ones(1000), 0, 10), TRIANGLE)
    ((own, contraction),) = zip(members(firings_s, timeline), timeline.contractions, strict=True)
    return SimpleNamespace(**vars(thresholds(firings_s, own, contraction, timeline)))


def test_thresholds_on_a_triangle_of_force():
    found = on_the_triangle(np.linspace(2, 8.5, 53))
    assert (found.recruitment_force, found.derecruitment_force) == pytest.approx((20, 15))
    assert (found.recruitment_rate_hz, found.derecruitment_rate_hz, found.force_note) == (8, 8, "")


@pytest.mark.parametrize(
    ("firings_s", "known", "words"),
    [
        (np.arange(2, 4, 0.1), (True, False), "cut short"),
        (np.arange(6, 8, 0.1), (False, True), "cut short"),
        (np.arange(0.05, 9.99, 0.1), (False, False), "already firing"),
        (np.r_[np.arange(2, 7.5, 0.1), 8.5], (True, False), "stands alone"),
    ],
)
def test_a_train_that_is_cut_short_gets_no_false_threshold(firings_s, known, words):
    found = on_the_triangle(firings_s)
    assert (found.recruitment_force is not None, found.derecruitment_force is not None) == known
    assert words in found.force_note
