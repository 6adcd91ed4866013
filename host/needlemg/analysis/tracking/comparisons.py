"""Compares every two recordings of a series, on one scale."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from needlemg.analysis.tracking.gains import best_link, common_scale, pairs_at
from needlemg.analysis.tracking.shapes import Likeness, Shapes
from needlemg.recording import Floats


class Member(NamedTuple):
    """One unit of one recording. Both are positions, counted from 0."""

    recording: int
    unit: int


@dataclass(frozen=True, eq=False)
class Comparisons:
    shapes: Sequence[Shapes]
    gains: Sequence[float]  # the gain of each recording
    # `likenesses` and `differences` have an entry for every two recordings, in both orders.
    likenesses: Mapping[tuple[int, int], Likeness]
    differences: Mapping[tuple[int, int], Floats]
    # A unit's partner in another recording, by the unit and that recording.
    partners: Mapping[tuple[Member, int], Member]

    @classmethod
    def of(cls, shapes: Sequence[Shapes], signs: Sequence[object]) -> Self:
        """Compare every two recordings, and pair their units.

        `signs` says which polarity each recording was given. It matters only whether two signs are equal.
        """
        couples = list(itertools.combinations(range(len(shapes)), 2))
        likenesses = {(one, other): Likeness.between(shapes[one], shapes[other]) for one, other in couples}
        links = {
            (one, other): best_link(likenesses[one, other], signs_judged_apart=signs[one] != signs[other])
            for one, other in couples
        }
        gains, partners = common_scale(links, len(shapes)), {}
        for one, other in couples:
            likenesses[other, one] = likenesses[one, other].transposed()
            for row, column in pairs_at(likenesses[one, other], gains[other] / gains[one]):
                partners[Member(one, row), other] = Member(other, column)
                partners[Member(other, column), one] = Member(one, row)
        differences = {(a, b): each.differences(gains[b] / gains[a]) for (a, b), each in likenesses.items()}
        return cls(shapes, gains, likenesses, differences, partners)

    @property
    def members(self) -> list[Member]:
        return [Member(at, unit) for at, each in enumerate(self.shapes) for unit in range(len(each.sizes))]

    def gain(self, one: int, other: int) -> float:
        return self.gains[other] / self.gains[one]

    def difference(self, one: Member, other: Member) -> float:
        return float(self.differences[one.recording, other.recording][one.unit, other.unit])

    def delay_ms(self, one: Member, other: Member) -> float:
        """Return how much later, from its firing's instant, the other's potential comes."""
        couple = one.recording, other.recording
        return 0.0 if one == other else self.likenesses[couple].delay_ms(one.unit, other.unit, self.gain(*couple))
