"""Statistics of a train of firings, robust to missed ones."""

import numpy as np

from needlemg.recording import Floats

REFRACTORY_S = 0.02  # in a steady contraction a unit does not fire again this soon

# Beside the intervals around it: one with a false firing, one with a firing missed, and a pause
SHORT_INTERVAL, LONG_INTERVAL, PAUSE_INTERVAL = 0.6, 1.6, 4.5
PAUSE_S = 0.5  # for the plain rate and variation, which trust every other interval
_NEAR_INTERVALS = 4  # either side
_MAX_RATE_CHANGE = 1.4  # from the unit's usual rate, that those intervals are believed for
_FIBRILLATION_CV = 0.03  # of the intervals; N2001's voluntary units begin at 0.036
_SLOW_HZ, _SLOW_FIBRILLATION_CV = 4, 0.06  # a unit is least steady when slow: under 5 Hz, N2001's begin at 0.065
_SMOOTH_CHANGE, _MIN_SMOOTH_INTERVALS = 0.015, 12  # of an interval, from one to the next
_MIN_REGULAR_INTERVALS, _MIN_REGULAR_SHARE = 5, 0.7  # fewer can be that regular by chance


def usual_interval(train: Floats) -> tuple[float, float]:
    """The commonest interval, and the share of intervals within 30% of it; zeros for under three firings."""
    intervals = np.sort(train[1:] - train[:-1])
    if len(intervals) < 2:
        return 0.0, 0.0
    starts, ends = intervals.searchsorted(0.7 * intervals, "right"), intervals.searchsorted(1.3 * intervals, "right")
    best = (ends - starts).argmax()
    usual = intervals[min((starts[best] + ends[best]) // 2, len(intervals) - 1)]
    return float(usual), float((ends[best] - starts[best]) / len(intervals))


def relative_intervals(train: Floats) -> Floats:
    """Each as a multiple of the median of those around it; none for under three firings."""
    intervals, (usual, _) = train[1:] - train[:-1], usual_interval(train)
    if not usual:
        return np.zeros(0)
    last = len(intervals) - 1
    around = np.arange(len(intervals))[:, None] + np.arange(-_NEAR_INTERVALS, _NEAR_INTERVALS + 1)
    mirrored = last - np.abs(around % (2 * last) - last)
    near = np.sort(intervals[mirrored])[:, _NEAR_INTERVALS]
    return intervals / near.clip(usual / _MAX_RATE_CHANGE, usual * _MAX_RATE_CHANGE)


def rate(firings_s: Floats) -> tuple[float, float]:
    """Firings a second, and the intervals' coefficient of variation. Pauses and misses are left out."""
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
    """The share of intervals that are too short for one unit."""
    return float(np.mean(np.diff(firings_s) < REFRACTORY_S)) if len(firings_s) > 1 else 0.0
