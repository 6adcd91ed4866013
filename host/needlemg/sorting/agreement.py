"""Measures how well two decompositions of one recording agree."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from needlemg.recording import Floats, Indices

TOLERANCE_S = 0.0005
MAX_OFFSET_S = 0.005
_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class UnitMatch:
    """A reference unit and its partner in the other decomposition.

    A unit with no partner has None on the other side.
    """

    reference: int | None
    other: int | None
    hits: int
    misses: int
    false_firings: int
    offset_ms: float

    @property
    def accuracy(self) -> float:
        return self.hits / max(1, self.hits + self.misses + self.false_firings)


@dataclass(frozen=True)
class Agreement:
    """The result of comparing two decompositions, unit by unit."""

    pairs: tuple[UnitMatch, ...]

    @property
    def counts(self) -> tuple[int, int, int]:
        """Hits, misses and false firings over all units, paired or not."""
        return (
            sum(pair.hits for pair in self.pairs),
            sum(pair.misses for pair in self.pairs),
            sum(pair.false_firings for pair in self.pairs),
        )

    @property
    def accuracy(self) -> float:
        """The hits as a share of the hits, misses and false firings. It is 1 if neither decomposition has a firing."""
        return self.counts[0] / sum(self.counts) if sum(self.counts) else 1.0

    def units_reaching(self, accuracy: float) -> int:
        return sum(pair.accuracy >= accuracy for pair in self.pairs)


def compare(reference: Mapping[int, Floats], other: Mapping[int, Floats]) -> Agreement:
    """Pair units one to one for the most hits. Both map a unit's number to its sorted firing times in s."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    ours, theirs = list(reference), list(other)
    matches = [[_hits(reference[a], other[b]) for b in theirs] for a in ours]
    hits = np.array([[count for count, _ in row] for row in matches]).reshape(len(ours), len(theirs))
    partners = dict(zip(*linear_sum_assignment(hits, maximize=True), strict=True))
    pairs = []
    for row, unit in enumerate(ours):
        count, offset_s = matches[row][partners[row]] if row in partners else (0, 0.0)
        partner = theirs[partners[row]] if count else None
        false_firings = len(other[partner]) - count if partner is not None else 0
        pairs.append(UnitMatch(unit, partner, count, len(reference[unit]) - count, false_firings, 1000 * offset_s))
    taken = {pair.other for pair in pairs}
    pairs += [UnitMatch(None, unit, 0, 0, len(other[unit]), 0.0) for unit in theirs if unit not in taken]
    return Agreement(tuple(pairs))


def near_pairs(first: Floats, second: Floats, reach: float) -> tuple[Indices, Indices]:
    """Return the positions (i, j) of every pair of times within `reach` of each other. `second` must be sorted."""
    starts = np.searchsorted(second, first - reach)
    counts = np.searchsorted(second, first + reach, "right") - starts
    rows = np.repeat(np.arange(len(first)), counts)
    return rows, np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts - starts, counts)


def _hits(reference_s: Floats, other_s: Floats) -> tuple[int, float]:
    """Return how many firings coincide at the best constant offset between two trains, and that offset in seconds."""
    rows, columns = near_pairs(reference_s, other_s, MAX_OFFSET_S + TOLERANCE_S + _ROUNDING_S)
    if not len(rows):
        return 0, 0.0
    lags_s = other_s[columns] - reference_s[rows]
    ordered = np.sort(lags_s)
    ends = np.searchsorted(ordered, ordered + 2 * TOLERANCE_S + _ROUNDING_S, "right")
    best = int(np.argmax(ends - np.arange(len(ordered))))
    offset_s = float(np.clip((ordered[best] + ordered[ends[best] - 1]) / 2, -MAX_OFFSET_S, MAX_OFFSET_S))
    close = np.abs(lags_s - offset_s) <= TOLERANCE_S + _ROUNDING_S
    count, last_row, last_column = 0, -1, -1
    for row, column in zip(rows[close].tolist(), columns[close].tolist(), strict=True):
        if row > last_row and column > last_column:  # no firing is used twice
            count, last_row, last_column = count + 1, row, column
    return count, float(np.median(lags_s[close])) if count else 0.0
