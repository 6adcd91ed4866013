"""How two tracks stand to each other: the lag that best aligns their shapes, and whether their firings clash."""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import LENGTH
from needlemg.sorting.pursuit.track import Track
from needlemg.sorting.pursuit.vectors import add, dot


class Alignment(NamedTuple):
    lag: int  # by which the other track must be shifted
    likeness: float  # from 0 to 1
    clashes: int  # firings of the other that are too near the first's for one unit


def align(track: Track, other: Track) -> Alignment:
    """Shapes count most where the two fire closest in time, since both may change."""
    return Alignment(*_align(track.train, track.shapes, other.train, other.shapes, track.rhythm.interval))


@compiled
def _align(
    train: Floats, shapes: Floats, others: Floats, other_shapes: Floats, interval: float
) -> tuple[int, float, int]:
    own, theirs = np.zeros(LENGTH, np.float32), np.zeros(LENGTH, np.float32)
    nearest = clashes = 0
    for firing in range(len(others)):
        while nearest + 1 < len(train) and train[nearest + 1] - others[firing] < others[firing] - train[nearest]:
            nearest += 1
        apart = abs(train[nearest] - others[firing])
        if settings.SAME_FIRING < apart < settings.CLASH_SHARE * interval:
            clashes += 1
        weight = 1 / (1 + (apart / interval) ** 2)
        add(own, weight, shapes[nearest])
        add(theirs, weight, other_shapes[firing])
    best_lag, highest = 0, -1e30
    for lag in range(-settings.MAX_LAG, settings.MAX_LAG + 1):
        product = dot(own[max(lag, 0) : LENGTH + min(lag, 0)], theirs[max(-lag, 0) :])
        if product > highest:
            best_lag, highest = lag, product
    return best_lag, 2 * highest / (dot(own, own) + dot(theirs, theirs) + 1e-30), clashes
