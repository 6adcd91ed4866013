"""This module searches for the likeliest lesions, by adding one cause at a time to the most promising
sets of causes.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from needlemg.lesion.causes import Cause
from needlemg.lesion.likelihood import ARRANGEMENTS, Floats, Likelihood
from needlemg.lesion.locations import Pattern

_EXTENDED = 15  # the number of sets of each size to which a further cause is added
_KEPT = 80
_NEGLIGIBLE = math.log(500)  # a lesion that scores this much less than the best is dropped


@dataclass(frozen=True, eq=False)
class Lesion:
    """A set of causes, which is empty for a healthy person."""

    positions: tuple[int, ...]  # the indices of the lesion's causes in `Likelihood.causes`
    causes: tuple[Cause, ...]
    pattern: Pattern | None  # the pattern that the lesion's nerves form, if it has several
    score: float  # the logarithm of its prior weight times the chance of the findings


def likeliest(likelihood: Likelihood, without: Collection[str] = ()) -> list[Lesion]:
    """Return the lesions that are worth considering, the likeliest first.

    The list includes the empty lesion of a healthy person. `without` names the locations that no lesion may include.
    """
    found: list[Lesion] = []
    best = likelihood.of_no_lesion
    allowed = np.array([each.location.name not in without for each in likelihood.causes], bool)
    sets = np.flatnonzero(allowed)[:, None]
    while len(sets):
        scores, promise = likelihood.scores(sets)
        best = max(best, scores.max())
        found += _lesions(likelihood, sets, scores, best - _NEGLIGIBLE)
        rows = np.argsort(-promise, kind="stable")[:_EXTENDED]
        sets = _extended(likelihood, sets[rows[promise[rows] > best - _NEGLIGIBLE]])
        sets = sets[allowed[sets].all(axis=1)]
    kept = sorted((each for each in found if each.score > best - _NEGLIGIBLE), key=lambda each: -each.score)[:_KEPT]
    return sorted([*kept, Lesion((), (), None, likelihood.of_no_lesion)], key=lambda each: -each.score)


def _lesions(likelihood: Likelihood, sets: NDArray[np.intp], scores: Floats, least: float) -> Iterator[Lesion]:
    candidates = np.flatnonzero(scores > least)
    for at in candidates[np.argsort(-scores.flat[candidates], kind="stable")[:_KEPT]].tolist():
        row, column = divmod(at, len(ARRANGEMENTS))
        positions, score = tuple(sets[row].tolist()), float(scores[row, column])
        yield Lesion(positions, tuple(likelihood.causes[each] for each in positions), ARRANGEMENTS[column], score)


def _extended(likelihood: Likelihood, sets: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return each set with one more cause, where every cause then explains a finding that no other does as well."""
    covers = likelihood.covers
    counts = covers[sets].sum(axis=1)
    its_own = np.where((counts == 1)[:, None], covers[sets], 0.0)  # by set, cause and finding
    adds_something = (counts == 0) @ covers.T > 0
    leaves_all_needed = (its_own @ (1 - covers).T > 0).all(axis=1)
    rows, added = np.nonzero(adds_something & leaves_all_needed)
    longer = np.sort(np.column_stack([sets[rows], added]), axis=1)
    longer = longer[np.lexsort(longer.T)]
    return longer[np.diff(longer, axis=0, prepend=-1).any(axis=1)]
