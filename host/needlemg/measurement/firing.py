"""Statistics of a train of firings, robust to missed ones."""

import numpy as np

from needlemg.recording import Floats

REFRACTORY_S = 0.02  # in a steady contraction a unit does not fire again this soon


def usual_interval(train: Floats) -> tuple[float, float]:
    """The commonest interval, and the share of intervals within 30% of it; zeros for under three firings."""
    intervals = np.sort(np.diff(train))
    if len(intervals) < 2:
        return 0.0, 0.0
    starts, ends = np.searchsorted(intervals, [0.7 * intervals, 1.3 * intervals], "right")
    best = int(np.argmax(ends - starts))
    usual = intervals[min((starts[best] + ends[best]) // 2, len(intervals) - 1)]
    return float(usual), float((ends - starts)[best] / len(intervals))


def rate(firings_s: Floats) -> tuple[float, float]:
    """Firings a second, and the intervals' coefficient of variation. Pauses and misses are left out."""
    usual_s, _ = usual_interval(firings_s)
    intervals_s = np.diff(firings_s)
    steady_s = intervals_s[np.abs(intervals_s - usual_s) < 0.6 * usual_s]
    if not len(steady_s):
        return 0.0, 0.0
    return float(1 / steady_s.mean()), float(steady_s.std() / steady_s.mean())


def refractory_violations(firings_s: Floats) -> float:
    """The share of intervals that are too short for one unit."""
    return float(np.mean(np.diff(firings_s) < REFRACTORY_S)) if len(firings_s) > 1 else 0.0
