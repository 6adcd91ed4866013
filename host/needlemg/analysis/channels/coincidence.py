"""Finds the trains on different channels that fire together, as the trains of one motor unit do.

One unit reaches two electrodes with a fixed lag, so the two trains' cross-correlogram has one narrow peak. Chance
gives a flat correlogram, synchrony a low and wide peak, and two regular units of one rate a peak at every interval.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.analysis.editing.trains import near
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats
from needlemg.sorting.agreement import TOLERANCE_S, near_pairs

MAX_LAG_S = 0.02  # 7 cm along fibres that conduct at 3.5 m/s
SAME_FIRING_S = 0.002  # a sorter misplaces an overlapped firing by up to this

_CORRELOGRAM_S = 0.25  # the correlogram's reach on either side, which covers the interval of a slow unit
_MIN_SHARED_FIRINGS = 6
_MIN_SHARED_SHARE = 0.25  # the share of the shorter train that must coincide; two units at 10 Hz share 0.01 by chance
_MIN_PEAK_RATIO = 3  # the ratio of a distinct peak to the correlogram's highest count at any other lag


@dataclass(frozen=True, eq=False)
class Train:
    """One unit as it was found on one channel."""

    channel: str
    unit: MotorUnit
    edits: str = ""  # a description of the user's edits to this unit
    given: bool = False  # its firings were corrected or imported by the user

    def __str__(self) -> str:
        return f"unit {self.unit.id} of channel {self.channel}"


@dataclass(frozen=True)
class Link:
    """Two trains that share many firings."""

    first: Train
    second: Train
    lag_s: float  # how long after the first train the second train fires
    shared: int
    distinct: bool  # whether they share far more at this lag than at any other

    @property
    def agreement(self) -> float:
        return self.shared / (len(self.first.unit.firings_s) + len(self.second.unit.firings_s) - self.shared)


def links(trains: Sequence[Train]) -> list[Link]:
    """Return the links between trains of different channels, the closest agreement first."""
    found = [link for first, second in _candidates(trains) if (link := _link(first, second))]
    return sorted(found, key=lambda link: -link.agreement)


def conflicts(first_s: Floats, second_s: Floats, reach_s: float) -> int:
    """Count the pairs of firings, one from each train, that lie within `reach_s` of each other.

    A pair is not counted if both its firings are in both trains. The trains must be on the same clock.
    """
    first_own_s = first_s[~near(first_s, second_s, SAME_FIRING_S)]
    in_both = near(second_s, first_s, SAME_FIRING_S)
    pairs = ((first_own_s, second_s[in_both]), (first_s, second_s[~in_both]))
    return sum(len(near_pairs(*each, reach_s)[0]) for each in pairs)


def _candidates(trains: Sequence[Train]) -> Iterator[tuple[Train, Train]]:
    """Yield the pairs of trains, on different channels, that may share enough firings to be linked.

    Each train's lags to all the others are binned at once, since comparing pair by pair is slow for many channels.
    """
    counts = np.array([len(each.unit.firings_s) for each in trains], int)
    pooled_s = np.concatenate([np.zeros(0), *(each.unit.firings_s for each in trains)])
    order = np.argsort(pooled_s)
    pooled_s, owners = pooled_s[order], np.repeat(np.arange(len(trains)), counts)[order]
    bins = round(MAX_LAG_S / TOLERANCE_S) + 2
    for at, train in enumerate(trains):
        pooled_s, owners = pooled_s[owners > at], owners[owners > at]
        rows, columns = near_pairs(train.unit.firings_s, pooled_s, MAX_LAG_S)
        places = ((pooled_s[columns] - train.unit.firings_s[rows] + MAX_LAG_S) / (2 * TOLERANCE_S)).astype(int)
        binned = np.bincount(owners[columns] * bins + places, minlength=len(trains) * bins).reshape(-1, bins)
        most = (binned[:, 1:] + binned[:, :-1]).max(axis=1)
        enough = most >= np.maximum(_MIN_SHARED_FIRINGS, _MIN_SHARED_SHARE * np.minimum(counts, counts[at]))
        others = [trains[other] for other in np.flatnonzero(enough).tolist()]
        yield from ((train, other) for other in others if other.channel != train.channel)


def _link(first: Train, second: Train) -> Link | None:
    first_s, second_s = first.unit.firings_s, second.unit.firings_s
    lags_s = np.sort(_lags_s(first_s, second_s, _CORRELOGRAM_S))
    peak_s = _densest(lags_s[np.abs(lags_s) <= MAX_LAG_S])
    if len(peak_s) < max(_MIN_SHARED_FIRINGS, _MIN_SHARED_SHARE * min(len(first_s), len(second_s))):
        return None
    lag_s = float(peak_s[len(peak_s) // 2])
    elsewhere = len(_densest(lags_s[np.abs(lags_s - lag_s) > SAME_FIRING_S]))
    shared = min(len(peak_s), len(first_s), len(second_s))
    return Link(first, second, lag_s, shared, distinct=shared >= _MIN_PEAK_RATIO * elsewhere)


def _lags_s(first_s: Floats, second_s: Floats, reach_s: float) -> Floats:
    rows, columns = near_pairs(first_s, second_s, reach_s)
    return second_s[columns] - first_s[rows]


def _densest(lags_s: Floats) -> Floats:
    """Return the largest group of these sorted lags that lie within the tolerance of one value."""
    if not len(lags_s):
        return lags_s
    ends = lags_s.searchsorted(lags_s + 2 * TOLERANCE_S, "right")
    start = int(np.argmax(ends - np.arange(len(lags_s))))
    return lags_s[start : ends[start]]
