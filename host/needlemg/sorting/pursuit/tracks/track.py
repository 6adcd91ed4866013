"""Defines the track, which is a candidate motor unit: when it fired, and how it looked each time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import SAMPLES_PER_MS, Floats, Indices, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import LENGTH, Adaptation
from needlemg.sorting.pursuit.tracks import template
from needlemg.sorting.pursuit.tracks.likeness import greatest_change, shape_score
from needlemg.sorting.pursuit.tracks.rhythm import Rhythm, fit_rhythm
from needlemg.sorting.pursuit.tracks.stretch import Stretch

_LOCK_SAMPLES = SAMPLES_PER_MS  # lags within this range count as the same; it is more than a fibre jitters
MIN_LOCKED_FIRINGS = 3


@dataclass(frozen=True, eq=False)
class Track:
    """A candidate motor unit, with the time, the shape and the misfit of each firing."""

    train: Floats  # in samples, in order
    shapes: Floats  # (firings, LENGTH): each as it would look alone and on time
    misfits: Floats

    @cached_property
    def average(self) -> template.Average:
        return template.average(self.shapes)

    @cached_property
    def energy(self) -> float:
        return float(self.average.shape @ self.average.shape)

    @cached_property
    def misfit(self) -> float:
        """The median of the firings' misfits."""
        return float(np.sort(self.misfits)[len(self.misfits) // 2])

    @cached_property
    def adaptation(self) -> Adaptation:
        return template.best_adaptation(self.average, self.train, self.shapes, self.misfits)

    @cached_property
    def _fitted_rhythm(self) -> tuple[Rhythm, float]:
        return fit_rhythm(self.train)

    @property
    def rhythm(self) -> Rhythm:
        return self._fitted_rhythm[0]

    @property
    def rhythm_score(self) -> float:
        return self._fitted_rhythm[1]

    @cached_property
    def shape_score(self) -> float:
        return shape_score(self.train, self.shapes)

    @property
    def score(self) -> float:
        """Log odds that these spikes are one unit's and not chance, from their rhythm and their shapes."""
        return settings.RHYTHM_WEIGHT * self.rhythm_score + self.shape_score - settings.UNIT_COST

    @property
    def divisible(self) -> bool:
        return len(self.train) >= 2 * settings.MIN_TRACK_FIRINGS

    @cached_property
    def halves(self) -> tuple["Track", "Track"]:
        """The track's parts before and after its greatest sudden change of shape. The track must be `divisible`."""
        return self.parted(np.arange(len(self.train)) >= greatest_change(self.shapes))

    def parted(self, leaving: Mask) -> tuple["Track", "Track"]:
        return self.only(~leaving), self.only(leaving)

    def only(self, kept: Mask | Indices | slice) -> "Track":
        return Track(self.train[kept], self.shapes[kept], self.misfits[kept])

    def apart_from(self, other: "Track", reach: float) -> "Track":
        """Return the track without the firings that are within `reach` of a firing of `other`."""
        return self.only(other.train.searchsorted(self.train - reach) == other.train.searchsorted(self.train + reach))

    def plus(self, other: "Track") -> "Track":
        """Return a track with the firings of both tracks, which must already be aligned."""
        both = Track(
            np.concatenate([self.train, other.train]),
            np.concatenate([self.shapes, other.shapes]),
            np.concatenate([self.misfits, other.misfits]),
        )
        return both.only(np.argsort(both.train))

    def shifted(self, lag: int, stretch: Stretch) -> "Track":
        """Return the track with its shapes `lag` samples later in their window, and its firings as much earlier."""
        if not lag:
            return self
        shapes = stretch.shapes_at(self.train - lag)  # for the part of the window that is new
        shapes[:, max(lag, 0) : LENGTH + min(lag, 0)] = self.shapes[:, max(-lag, 0) : LENGTH - max(lag, 0)]
        return Track(self.train - lag, shapes, self.misfits)

    def locked_to(self, other: "Track", reach: float) -> bool:
        """Say whether the track fires at a fixed lag from `other`, as another spike of the same potential does."""
        needed = max(MIN_LOCKED_FIRINGS, settings.LOCKED_SHARE * len(self.train))
        return self.firings_locked_to(other, reach) >= needed

    def firings_locked_to(self, other: "Track", reach: float) -> int:
        """Return the greatest number of firings that share one lag, of up to `reach`, from firings of `other`."""
        return most_at_one_lag(self.train, other.train, float(reach))


@compiled
def most_at_one_lag(train: Floats, others: Floats, reach: float) -> int:
    counts = np.zeros(int(2 * reach) + _LOCK_SAMPLES + 1, np.int64)
    first = most = 0
    for time in train:
        while first < len(others) and others[first] < time - reach:
            first += 1
        for other in others[first:]:
            if other > time + reach:
                break
            lag = int(other - time + reach)
            for near in range(lag, lag + _LOCK_SAMPLES):
                counts[near] += 1
                most = max(most, counts[near])
    return most
