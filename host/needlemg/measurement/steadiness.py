"""Finds whether the needle moved, and where in its train each unit is steady and sharpest."""

from collections.abc import Sequence

import numpy as np

from needlemg.conditioning import windows
from needlemg.conditioning.windows import median
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Mask

_HALF_SAMPLES = 2 * SAMPLES_PER_MS  # half the length of the spike
_RUN_FIRINGS = 5  # the median of this many firings ignores an overlap or two
_MIN_FIRINGS = 15  # three such runs
_MOVED_RATIO = 1.4  # a unit has moved if its larger sizes are this many times its smaller sizes
_SLOW_RATIO = 3  # the slow change must be this many times the change from firing to firing, which is instability
_NEAR_SHARPEST_SHARE = 0.85  # about what a steady unit varies by
_MIN_KEPT_FIRINGS = 12  # enough firings for a quiet average
_JUMP_SAMPLES = 0.4 * RATE_HZ  # two intervals of a slow unit


def sizes(samples_uv: Floats, train: Floats) -> Floats | None:
    """Return the slow course of a unit's sharpness: a value around 1 for each firing.

    Return None if the unit holds still, or has too few firings to tell.
    """
    if len(train) < _MIN_FIRINGS:
        return None
    spikes_uv = windows.cut(samples_uv, np.rint(train).astype(np.int64) - _HALF_SAMPLES, 2 * _HALF_SAMPLES)
    slopes = spikes_uv[:, 4:] - spikes_uv[:, :-4]
    usual = slopes.mean(axis=0)
    each = np.maximum(slopes @ usual / (usual @ usual + 1e-9), 0.05)
    mirrored = np.concatenate([each[1::-1], each, each[:-3:-1]])
    course = np.sort(windows.cut(mirrored, np.arange(len(each)), _RUN_FIRINGS))[:, _RUN_FIRINGS // 2]
    low, high = np.sort(course)[[len(course) // 10, -1 - len(course) // 10]]
    moved = high > _MOVED_RATIO * low and np.log(high / low) > _SLOW_RATIO * median(np.abs(np.diff(np.log(each))))
    return course if moved else None


def sharpest(course: Floats) -> Mask:
    """Return a mask of the firings by which a moving unit is measured, which are its sharpest."""
    ordered = np.sort(course)
    return course >= min(_NEAR_SHARPEST_SHARE * ordered[-1 - len(course) // 10], ordered[-_MIN_KEPT_FIRINGS])


def gains(course: Floats) -> Floats:
    """Return each firing's size relative to the average of the `sharpest` firings."""
    best = sharpest(course)
    return np.where(best, 1, course / course[best].mean())


def jumped(trains: Sequence[Floats]) -> bool:
    """Say whether the needle jumped, so that most units end at one moment and others begin."""
    starts, ends = np.array([train[[0, -1]] for train in trains]).reshape(-1, 2).T
    for moment in ends.tolist():
        ending, beginning = np.abs(ends - moment) < _JUMP_SAMPLES, np.abs(starts - moment) < _JUMP_SAMPLES
        through = (starts < moment) & (ends > moment) & ~ending & ~beginning
        if min((ending & ~beginning).sum(), (beginning & ~ending).sum()) > through.sum():
            return True
    return False
