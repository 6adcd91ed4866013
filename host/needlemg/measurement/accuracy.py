"""Estimates how accurate a unit's train is, with no annotation to compare it with.

A missed firing leaves a long interval, and a false firing leaves a short one. Errors are also commoner when a unit's
firings look less like their average, and when its steepest edge stands out less from the noise. The weights of these
signs come from a logistic regression on pairs of N2001 recordings added together.

`twins` lowers the estimate for a unit that is reported as two, and `silences` lowers it for a unit that was lost for a
time.
"""

import math

import numpy as np
from scipy.special import expit

from needlemg.measurement.firing import (
    LONG_INTERVAL,
    PAUSE_INTERVAL,
    SHORT_INTERVAL,
    relative_intervals,
    usual_interval,
)
from needlemg.measurement.short_intervals import ShortIntervals

_INTERCEPT, _FOR_INTERVALS, _FOR_MISFIT, _FOR_STEEPNESS = -1.72, -0.38, -0.73, 0.57
_LEAST_MISFIT = 0.01
_UNSEEN_ERRORS = 0.01  # the share of firings that are taken to be errors that leave no trace in the intervals
_LONGEST_INTERVAL_S = 0.25  # a train that is usually slower holds only some of its unit's firings
_MIN_USUAL_INTERVALS = 12  # with fewer intervals near the commonest, there is no rhythm in which an error would show
_WRONG_PER_SHORT_INTERVAL = 2  # two trains of one rate, when mixed, have a quarter of their intervals short


def estimated_accuracy(train: ShortIntervals, shape_consistency: float, slope_to_noise: float) -> float | None:
    """Estimate hits / (hits + misses + false firings), or return None for a train that is too short to judge.

    `slope_to_noise` is the potential's steepest slope, in µV/ms, divided by the noise, in µV.
    """
    firings_s = train.without_doublets_s
    usual_s, usual_share = usual_interval(firings_s)
    if round(usual_share * (len(firings_s) - 1)) < _MIN_USUAL_INTERVALS:
        return None
    ratios = relative_intervals(firings_s)
    missed = float((np.rint(ratios[(ratios > LONG_INTERVAL) & (ratios < PAUSE_INTERVAL)]) - 1).sum())
    errors = 2 * np.mean(ratios < SHORT_INTERVAL) + missed / (len(ratios) + missed)
    unseen = _UNSEEN_ERRORS + 0.5 / len(firings_s)  # a few good intervals prove little
    by_intervals = _FOR_INTERVALS * math.log(errors + unseen)
    by_misfit = _FOR_MISFIT * math.log(1 - shape_consistency + _LEAST_MISFIT)
    by_steepness = _FOR_STEEPNESS * math.log(max(slope_to_noise, 1))
    estimate = float(expit(_INTERCEPT + by_intervals + by_misfit + by_steepness))
    estimate = min(estimate, max(1 - _WRONG_PER_SHORT_INTERVAL * train.mixed_share, 0))
    return round(estimate / 2 if usual_s > _LONGEST_INTERVAL_S else estimate, 3)
