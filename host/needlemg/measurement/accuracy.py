"""How accurate a unit's train is likely to be, with no marks to compare it with.

A missed firing leaves a long interval, and a false one a short interval; and errors are the commoner, the nearer a unit
lies to the noise. The weights are a logistic regression on pairs of N2001 recordings added together.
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
from needlemg.recording import Floats

_INTERCEPT, _FOR_INTERVALS, _FOR_NOISE = -3.54, -0.81, 1.39
_UNSEEN_ERRORS = 0.01  # the share that leave no trace in the intervals
_LONGEST_INTERVAL_S = 0.25  # a train that is usually slower holds only some of its unit's firings


def estimated_accuracy(firings_s: Floats, signal_to_noise: float) -> float:
    """Of hits / (hits + misses + false firings)."""
    ratios = relative_intervals(firings_s)
    missed = float((np.rint(ratios[(ratios > LONG_INTERVAL) & (ratios < PAUSE_INTERVAL)]) - 1).sum())
    errors = 2 * np.mean(ratios < SHORT_INTERVAL) + missed / (len(ratios) + missed) if len(ratios) else 1
    unseen = _UNSEEN_ERRORS + 0.5 / len(firings_s)  # a few good intervals prove little
    by_intervals, by_noise = math.log(errors + unseen), math.log(max(signal_to_noise, 1))
    estimate = float(expit(_INTERCEPT + _FOR_INTERVALS * by_intervals + _FOR_NOISE * by_noise))
    return round(estimate / 2 if usual_interval(firings_s)[0] > _LONGEST_INTERVAL_S else estimate, 3)
