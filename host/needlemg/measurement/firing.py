"""Works out the statistics of a train of firings. Most of them are robust to missed firings."""

import numpy as np

from needlemg.recording import Floats

REFRACTORY_S = 0.02  # in a steady contraction a unit does not fire again this soon

# Limits on an interval, as a multiple of the intervals around it. An interval under the first suggests a false firing,
# one over the second suggests a missed firing, and one over the third is a pause.
SHORT_INTERVAL, LONG_INTERVAL, PAUSE_INTERVAL = 0.6, 1.6, 4.5
PAUSE_S = 0.5  # the plain rate and variation leave out longer intervals, and trust all the rest
_NEAR_INTERVALS = 4  # an interval is compared with this many on each side
_MAX_RATE_CHANGE = 1.4  # the nearby intervals are believed only within this factor of the unit's usual interval
_FIBRILLATION_CV = 0.03  # intervals that vary less are a fibrillation's; N2001's voluntary units begin at 0.036
# The limit for a slow train. A unit is least steady when slow: under 5 Hz, N2001's units begin at 0.065.
_SLOW_HZ, _SLOW_FIBRILLATION_CV = 4, 0.06
# A train changes smoothly if successive intervals differ by under this share, and it has this many intervals.
_SMOOTH_CHANGE, _MIN_SMOOTH_INTERVALS = 0.015, 12
_MIN_REGULAR_INTERVALS, _MIN_REGULAR_SHARE = 5, 0.7  # a train with fewer intervals can be that regular by chance


def usual_interval(train: Floats) -> tuple[float, float]:
    """Return the commonest interval, and the share of intervals within 30% of it.

    Both are 0 for under three firings.
    """
    intervals = np.sort(train[1:] - train[:-1])
    if len(intervals) < 2:
        return 0.0, 0.0
    starts, ends = intervals.searchsorted(0.7 * intervals, "right"), intervals.searchsorted(1.3 * intervals, "right")
    best = (ends - starts).argmax()
    usual = intervals[min((starts[best] + ends[best]) // 2, len(intervals) - 1)]
    return float(usual), float((ends[best] - starts[best]) / len(intervals))


def relative_intervals(train: Floats) -> Floats:
    """Return each interval as a multiple of the median of its neighbours, or nothing for under three firings."""
    intervals, (usual, _) = train[1:] - train[:-1], usual_interval(train)
    if not usual:
        return np.zeros(0)
    last = len(intervals) - 1
    around = np.arange(len(intervals))[:, None] + np.arange(-_NEAR_INTERVALS, _NEAR_INTERVALS + 1)
    mirrored = last - np.abs(around % (2 * last) - last)
    near = np.sort(intervals[mirrored])[:, _NEAR_INTERVALS]
    return intervals / near.clip(usual / _MAX_RATE_CHANGE, usual * _MAX_RATE_CHANGE)


def rate(firings_s: Floats) -> tuple[float, float]:
    """Return the firings a second, and the intervals' coefficient of variation.

    Pauses and missed firings are left out.
    """
    usual_s, _ = usual_interval(firings_s)
    intervals_s = np.diff(firings_s)
    steady_s = intervals_s[np.abs(intervals_s - usual_s) < 0.6 * usual_s]
    if not len(steady_s):
        return 0.0, 0.0
    mean_s = float(steady_s.mean())
    return 1 / mean_s, float(steady_s.std()) / mean_s


def plain_rate_hz(firings_s: Floats) -> float | None:
    """Return one over the mean interval, without pauses; None if there is no such interval."""
    intervals_s = intervals_without_pauses_s(firings_s)
    return float(1 / intervals_s.mean()) if intervals_s.any() else None


def plain_interval_cv(firings_s: Floats) -> float | None:
    """Return the intervals' standard deviation over their mean, without pauses; None for under two intervals."""
    intervals_s = intervals_without_pauses_s(firings_s)
    return float(intervals_s.std(ddof=1) / intervals_s.mean()) if len(intervals_s) > 1 and intervals_s.any() else None


def intervals_without_pauses_s(firings_s: Floats) -> Floats:
    intervals_s = np.diff(firings_s)
    return intervals_s[intervals_s <= PAUSE_S]


def like_a_fibrillation(firings_s: Floats) -> bool:
    """Say whether a train is more regular than a voluntary motor unit can be."""
    rate_hz, interval_cv = rate(firings_s)
    steady = interval_cv < (_SLOW_FIBRILLATION_CV if rate_hz < _SLOW_HZ else _FIBRILLATION_CV)
    if not steady and not _changes_smoothly(np.diff(firings_s)):
        return False
    _, share = usual_interval(firings_s)
    return share >= _MIN_REGULAR_SHARE and round(share * (len(firings_s) - 1)) >= _MIN_REGULAR_INTERVALS


def _changes_smoothly(intervals_s: Floats) -> bool:
    """Say whether each interval is nearly the same as the last, as when a fibrillation slows down."""
    if len(intervals_s) < _MIN_SMOOTH_INTERVALS:
        return False
    return bool(np.median(np.abs(np.diff(intervals_s))) < _SMOOTH_CHANGE * np.median(intervals_s))


def refractory_violations(firings_s: Floats) -> float:
    """Return the share of intervals that are too short for one unit."""
    return float(np.mean(np.diff(firings_s) < REFRACTORY_S)) if len(firings_s) > 1 else 0.0
