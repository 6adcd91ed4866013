"""Defines the board's outline and regions, in mm from its top left corner."""

import math
from typing import NamedTuple

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> "Box":
        return cls(centre[0] - width / 2, centre[1] - height / 2, centre[0] + width / 2, centre[1] + height / 2)

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> list[Point]:
        return [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def moved(self, by: Point) -> "Box":
        return Box(self.left + by[0], self.top + by[1], self.right + by[0], self.bottom + by[1])

    def apart_mm(self, other: "Box") -> float:
        across = max(self.left - other.right, other.left - self.right, 0)
        return math.hypot(across, max(self.top - other.bottom, other.top - self.bottom, 0))

    def overlaps(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def holds(self, other: "Box") -> bool:
        """Say whether the other box lies wholly inside this one."""
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top
            and other.bottom <= self.bottom
        )


class Pad(NamedTuple):
    net: str  # empty if it has none
    box: Box
    drilled: bool


OUTLINE = Box(0, 0, 172, 84)
THICKNESS_MM = 1.6
BARRIER = Box(131.95, 0, 140.05, 84)  # no copper on any layer
LEADS_ALONE = Box(0, 8, 21.3, 43)  # no copper but the leads', on any layer
_EDGE_MM = 0.6
PATIENT_SIDE = Box(_EDGE_MM, _EDGE_MM, BARRIER.left, OUTLINE.bottom - _EDGE_MM)
HOST_SIDE = Box(BARRIER.right, _EDGE_MM, OUTLINE.right - _EDGE_MM, OUTLINE.bottom - _EDGE_MM)
GUARDED = Box(22.5, 14, 42.5, 34)  # where the copper under the inputs is GUARD
HOLES = ((4.5, 4.5), (4.5, 79.5), (167.5, 4.5), (167.5, 79.5))
SCREW_MM = 7  # kept free of copper, across each hole
FIDUCIALS = ((14, 79), (72, 5), (126, 79))
