"""This module lists the causes that a lesion can consist of, such as a damaged root.

It says how common each cause is, and how often each cause makes a finding abnormal.
"""

import functools
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from needlemg.lesion.figures import EXPECTED_SHARE, SLIGHTEST_SHARE
from needlemg.lesion.findings import Change, Finding
from needlemg.lesion.locations import DISEASES, FOCAL, ROOTS, Disease, Focal, Location
from needlemg.lesion.paths import Path

# A second root multiplies a lesion's commonness by the first factor, and each further root by the second. The starting
# value is the geometric mean of the roots' own commonness.
_SECOND_ROOT, _FURTHER_ROOT = 0.2, 0.5
# How common a lesion is on both sides, relative to one side. What presses on several roots is often in the midline.
_ONE_ROOT_ON_BOTH_SIDES, _SEVERAL_ON_BOTH_SIDES = 0.1, 0.3
# For each kind of disease, how often an affected muscle shows each change, relative to the disease's usual change.
_CHANGES: dict[str, dict[Change, float]] = {
    "neurogenic": {"neurogenic": 1.0, "myopathic": 0.02, "either": 1.0},
    "myopathic": {"neurogenic": 0.05, "myopathic": 1.0, "either": 1.0},
    "mixed": {"neurogenic": 0.7, "myopathic": 0.7, "either": 1.0},
}


class Part(NamedTuple):
    """One location on one side. The side is empty for a disease, and where the table states no side."""

    location: Location
    side: str

    def share(self, finding: Finding) -> float:
        """Return how often this part affects the finding, or 0 if that is too seldom or is the wrong kind of change."""
        on_the_other_side = self.side and finding.side and self.side != finding.side
        if on_the_other_side or _share_of_change(self.location, finding.change) < EXPECTED_SHARE:
            return 0.0
        share = finding.path.shares.get(self.location, 0.0)
        return share if share >= SLIGHTEST_SHARE else 0.0


@dataclass(frozen=True, eq=False)
class Cause:
    """One cause of a lesion: damage at one location, damage to neighbouring roots, or a disease of the whole body."""

    parts: tuple[Part, ...]
    commonness: float

    @property
    def location(self) -> Location:
        """The first of the cause's locations, which are all of one kind."""
        return self.parts[0].location

    @functools.cached_property
    def sides(self) -> frozenset[str]:
        return frozenset(part.side for part in self.parts)

    @property
    def is_a_disease(self) -> bool:
        return isinstance(self.location, Disease)


def _share_of_change(location: Location, change: Change) -> float:
    return _CHANGES.get(location.kind, _CHANGES["neurogenic"])[change]


def runs_of_roots() -> Iterator[tuple[Focal, ...]]:
    """Yield every run of one or more neighbouring roots."""
    for first in ROOTS:
        run: tuple[Focal, ...] = (first,)
        yield run
        while run[-1].next_root:
            run = (*run, FOCAL[run[-1].next_root])
            yield run


def _of_roots(run: Sequence[Focal], sides: Sequence[str]) -> Cause:
    commonness = statistics.geometric_mean(root.commonness for root in run)
    if len(run) > 1:
        commonness *= _SECOND_ROOT * _FURTHER_ROOT ** (len(run) - 2)
    if len(sides) > 1:
        commonness *= _SEVERAL_ON_BOTH_SIDES if len(run) > 1 else _ONE_ROOT_ON_BOTH_SIDES
    return Cause(tuple(Part(root, side) for side in sides for root in run), commonness)


def _all_causes() -> Iterator[Cause]:
    for sides in (("right",), ("left",), ("",), ("right", "left")):
        yield from (_of_roots(run, sides) for run in runs_of_roots())
    for side in ("right", "left", ""):
        yield from (Cause((Part(each, side),), each.commonness) for each in FOCAL.values() if each.kind != "root")
    yield from (Cause((Part(disease, ""),), disease.commonness) for disease in DISEASES)


CAUSES = tuple(_all_causes())
_COLUMNS = {location: column for column, location in enumerate((*FOCAL.values(), *DISEASES))}


class Reach:
    """A table of how often each of the given causes, when it is severe, makes a finding abnormal."""

    def __init__(self, causes: Sequence[Cause]) -> None:
        self._parts = {side: np.array([_parts_on(cause, side) for cause in causes]) for side in ("right", "left", "")}
        self._changes = {
            change: np.array([_share_of_change(cause.location, change) for cause in causes])
            for change in get_args(Change)
        }

    def of(self, findings: Sequence[Finding]) -> NDArray[np.float64]:
        """Return how often each cause (a row) makes each finding (a column) abnormal.

        The parts of a cause act independently.
        """
        log_spared = np.array([_log_spared(each.path) for each in findings]).T
        shares = np.empty((len(self._parts[""]), len(findings)))
        for side, parts in self._parts.items():
            own = [column for column, each in enumerate(findings) if each.side == side]
            shares[:, own] = -np.expm1(parts @ log_spared[:, own])
        return shares * np.array([self._changes[each.change] for each in findings]).T


@functools.cache
def _parts_on(cause: Cause, side: str) -> NDArray[np.float64]:
    """Return the number of the cause's parts that are at each location and could affect that side."""
    own = [_COLUMNS[part.location] for part in cause.parts if part.side == side or not (part.side and side)]
    return np.bincount(own, minlength=len(_COLUMNS)).astype(float)


@functools.cache
def _log_spared(path: Path) -> NDArray[np.float64]:
    return np.log1p([-path.shares.get(location, 0.0) for location in _COLUMNS])
