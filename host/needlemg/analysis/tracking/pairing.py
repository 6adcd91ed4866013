"""Pairs the units of two recordings, given the difference of every unit of one from every unit of the other.

The limits were chosen on eight of N2001's subjects, and `bench.tracking` scores them on the others.
"""

import math
from dataclasses import dataclass

import numpy as np

from needlemg.recording import Floats

CLOSE = 0.06  # a difference under this needs no support from other units
MAX_DIFFERENCE = 0.2
MIN_EVIDENCE = math.log(MAX_DIFFERENCE / CLOSE)  # what one close pair gives
_EVIDENCE_PER_LOST_UNIT = 0.5  # more is needed for each unit that could have had a partner and has none
_RIVAL_RATIO, _RIVAL_MARGIN = 1.5, 0.003  # the next candidate must differ by this much more
# A pair may differ by this multiple of the other pairs' median, since a needle movement that left the other potentials
# unchanged cannot have changed one potential much.
_MAX_RATIO_TO_OTHERS = 8
_LEAST_DIFFERENCE = 0.003  # usual for one unit at a still needle; to be closer still is no further evidence

Cell = tuple[int, int]  # a row and a column of the differences


@dataclass(frozen=True)
class Pairing:
    cells: frozenset[Cell]
    # The evidence that the needle did not move: the sum of log(MAX_DIFFERENCE / difference) over the pairs.
    evidence: float


def pair(differences: Floats) -> Pairing:
    """Pair the units that are clearly each other's nearest, if together they are more alike than chance makes them."""
    nearest = {
        (row, column): float(differences[row, column])
        for row, column in np.argwhere(differences < MAX_DIFFERENCE).tolist()
        if not has_rival(differences, (row, column))
    }
    supported = {cell: own for cell, own in nearest.items() if own < _limit_among(nearest, cell)}
    evidence = sum(math.log(MAX_DIFFERENCE / max(each, _LEAST_DIFFERENCE)) for each in supported.values())
    lost = min(differences.shape) - len(supported)
    return Pairing(frozenset(supported if evidence >= MIN_EVIDENCE + _EVIDENCE_PER_LOST_UNIT * lost else ()), evidence)


def has_rival(differences: Floats, cell: Cell) -> bool:
    """Say whether either unit of a pair has another candidate that is nearer, or nearly as near."""
    row, column = cell
    return bool(
        len(candidates_as_near(differences[row], column)) or len(candidates_as_near(differences.T[column], row))
    )


def candidates_as_near(differences: Floats, chosen: int) -> list[int]:
    """Return the positions of one unit's other candidates that the chosen one does not clearly beat."""
    near = np.flatnonzero(differences <= _RIVAL_RATIO * differences[chosen] + _RIVAL_MARGIN)
    return [int(each) for each in near if each != chosen]


def _limit_among(nearest: dict[Cell, float], cell: Cell) -> float:
    others = [difference for each, difference in nearest.items() if each != cell]
    return max(CLOSE, _MAX_RATIO_TO_OTHERS * float(np.median(others))) if others else CLOSE
