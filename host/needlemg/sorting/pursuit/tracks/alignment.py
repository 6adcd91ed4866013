"""Compares two tracks: finds the lag that best aligns their shapes, and counts the firings that clash."""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled, compiled_in_place
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import LENGTH, MAX_LAG
from needlemg.sorting.pursuit.tracks.track import Track
from needlemg.sorting.pursuit.tracks.vectors import add, correlate, dot


class Alignment(NamedTuple):
    lag: int  # by which the other track must be shifted
    likeness: float  # from 0 to 1


def align(track: Track, other: Track) -> Alignment:
    """Return the best alignment of two tracks.

    Shapes count most where the tracks fire closest in time, since both may change.
    """
    return Alignment(*_align(track.train, track.shapes, other.train, other.shapes, track.rhythm.interval))


def clashes(track: Track, other: Track) -> int:
    """Return how many firings of `other` are too near a firing of `track` to belong to the same unit."""
    return _clashes(track.train, other.train, track.rhythm.interval)


@compiled_in_place
def _nearest(train: Floats, time: float, at: int) -> int:
    """Return the position of the firing nearest to `time`, searching forward from position `at`."""
    while at + 1 < len(train) and train[at + 1] - time < time - train[at]:
        at += 1
    return at


@compiled_in_place
def _clashes(train: Floats, others: Floats, interval: float) -> int:
    nearest = count = 0
    for time in others:
        nearest = _nearest(train, time, nearest)
        # Adding the boolean saves a branch in this compiled loop.
        count += settings.SAME_FIRING < abs(train[nearest] - time) < settings.CLASH_SHARE * interval
    return count


@compiled
def _align(train: Floats, shapes: Floats, others: Floats, other_shapes: Floats, interval: float) -> tuple[int, float]:
    own, theirs = np.zeros(LENGTH + 2 * MAX_LAG, np.float32), np.zeros(LENGTH, np.float32)
    nearest = 0
    for firing in range(len(others)):
        nearest = _nearest(train, others[firing], nearest)
        weight = 1 / (1 + ((train[nearest] - others[firing]) / interval) ** 2)
        add(own[MAX_LAG:], weight, shapes[nearest])
        add(theirs, weight, other_shapes[firing])
    products = np.empty(2 * MAX_LAG, np.float32)
    correlate(own, theirs, products)
    best = int(np.argmax(products))
    return best - MAX_LAG, 2 * dot(theirs, own[best:]) / (dot(own, own) + dot(theirs, theirs) + 1e-30)
