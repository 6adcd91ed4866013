"""Gives each motor unit of a live stream a number that stays the same while the sorter goes on learning.

Each round of learning may split, join or exchange tracks. So a unit's number does not stay with a track: it goes to the
track that contains that unit's most recent firings.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from needlemg.conditioning.windows import median
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats
from needlemg.sorting.live_tracks import KEPT_FIRINGS
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.track import MIN_LOCKED_FIRINGS, Track, most_at_one_lag

_SAME_SAMPLES = SAMPLES_PER_MS / 2
# The time in which a firing loses most of its weight in deciding which track gets a number.
_RECENT_SAMPLES = 1.5 * RATE_HZ


@dataclass(eq=False)
class NumberedUnit:
    """A unit that has been given a number, with the recent firings by which it is recognised."""

    number: int
    firings: Floats  # its latest firings, at the times at which they were first seen
    not_before: float  # earlier firings have been returned already, perhaps under another number
    lag: float = 0.0  # added to the track's times, since a track may come to centre on another spike
    retired: bool = False  # the needle has left it, so it is kept only to tell which firings were returned

    def take(self, train: Floats) -> list[float]:
        """Return the firings of the unit's track that have not been returned before."""
        self.note(train)
        new = []
        for time in (train + self.lag).tolist():
            if time > self.not_before:
                new.append(time)
                self.not_before = time + settings.SAME_FIRING
        return new

    def note(self, train: Floats) -> None:
        """Remember the train's new firings, without reporting them."""
        later = train[train + self.lag > self.firings[-1] + settings.SAME_FIRING] + self.lag
        self.firings = np.concatenate([self.firings, later])[-KEPT_FIRINGS:]


class _Claim(NamedTuple):
    track: Track
    unit: NumberedUnit
    lag: float
    held: Floats  # the unit's firings that the track has


class Numbers:
    """Decides after each round of learning which track carries which unit's number."""

    def __init__(self) -> None:
        self._units: list[NumberedUnit] = []
        self._given = 0

    def retire(self) -> None:
        """Stop giving any of the existing numbers to a track."""
        for unit in self._units:
            unit.retired = True

    def assign(self, tracks: list[Track], sure: list[Track], now: float) -> dict[Track, NumberedUnit]:
        """Return the numbered unit that each track stands for. Only the tracks in `sure` can get a new number."""
        self._units = [each for each in self._units if now - each.firings[-1] < settings.UNIT_MEMORY_SAMPLES]
        claims = [claim for track in tracks for unit in self._units if (claim := _claim(track, unit))]
        assigned: dict[Track, NumberedUnit] = {}
        for claim in sorted(claims, key=lambda each: -np.exp((each.held - now) / _RECENT_SAMPLES).sum()):
            if claim.track not in assigned and claim.unit not in assigned.values() and not claim.unit.retired:
                claim.unit.lag = claim.lag
                assigned[claim.track] = claim.unit
                if claim.track not in sure:  # so that the unit is still recognised after a long time unreported
                    claim.unit.note(claim.track.train)
        for track in (each for each in sure if each not in assigned):
            returned_until = max((each.held[-1] - each.lag for each in claims if each.track is track), default=-np.inf)
            self._given += 1
            assigned[track] = NumberedUnit(self._given, track.train, returned_until + settings.SAME_FIRING)
            self._units.append(assigned[track])
        return assigned


def _claim(track: Track, unit: NumberedUnit) -> _Claim | None:
    if most_at_one_lag(unit.firings, track.train, float(settings.MAX_LAG)) < MIN_LOCKED_FIRINGS:
        return None
    lags = unit.firings[:, None] - track.train
    firings, _ = near = np.nonzero(np.abs(lags) <= settings.MAX_LAG)
    alike = np.abs(lags[near][:, None] - lags[near]) <= _SAME_SAMPLES
    held = alike[alike.sum(axis=1).argmax()]
    return _Claim(track, unit, median(lags[near][held]), unit.firings[firings[held]])
