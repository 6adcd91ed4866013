"""The one rule that scores every lesion, and the muscle that would tell most next. docs/lesion.md explains both."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from needlemg.lesion import regions
from needlemg.lesion.evidence import Interpretation, Sampled
from needlemg.lesion.locations import LOCATIONS, PATHS, Location, MusclePath

TIE = 10  # lesions whose scores differ by less than this factor are tied
EXPECTED_SHARE = 0.3  # a muscle that a lesion affects this often is expected to be abnormal

# How an affected muscle looks, with disease of its nerve and with its own.
_OUTCOMES: tuple[Interpretation | None, ...] = ("normal", "neurogenic", "myopathic", "unspecific")
_IF_NEUROGENIC, _IF_MYOPATHIC = np.array([0, 0.7, 0.01, 0.29]), np.array([0, 0.02, 0.7, 0.28])
_SIZE_PENALTY = 0.75  # of two lesions that fit alike, the one that affects fewer muscles comes first
_SECOND_LESION, _MIRRORED_LESION = 0.1, 0.2  # the price of another lesion; of the same one on the other side
_RIVALS = 200  # lesions that the next muscle is chosen between
_WORTH_A_NEEDLE_BITS = 0.02


@dataclass(frozen=True, eq=False)
class Lesion:
    """At one location or two, or at none."""

    parts: tuple[tuple[Location, str], ...]  # each with its side, which is empty for a disease of both

    def share(self, path: MusclePath, side: str, *, myopathic: bool | None = None) -> float:
        """How often it affects that muscle: by any kind of location, or only by those that are or are not myopathic."""
        spared = 1.0
        for location, own_side in self.parts:
            if (own_side == side or not (own_side and side)) and myopathic in (None, location.kind == "myopathic"):
                spared *= 1 - path.shares.get(location.name, 0)
        return 1 - spared


@dataclass(frozen=True, eq=False)
class Scored:
    lesion: Lesion
    fit: float  # the logarithm of the table's chance, with that lesion
    score: float  # that, and the lesion's own weight

    def ties_with(self, leader: "Scored") -> bool:
        """Being rarer does not part two lesions that fit the table alike."""
        as_simple = len(self.lesion.parts) <= len(leader.lesion.parts)
        return self.score > leader.score - math.log(TIE) or (as_simple and self.fit > leader.fit - math.log(TIE))


def ranked(muscles: Sequence[Sampled]) -> list[Scored]:
    """Likeliest first: no lesion, each that could lie where muscles were sampled, and pairs.

    In a pair, each must explain a muscle that the other does not.
    """
    sides = sorted({each.side for each in muscles} - {""}) or [""]
    singles = [
        Lesion(((location, side),)) for location in LOCATIONS.values() for side in (sides if location.focal else [""])
    ]
    examined = {(regions.region_of(each.path), each.side) for each in muscles}
    nearby = [(path, side) for region, side in examined for path in PATHS.values() if regions.region_of(path) == region]
    singles = [lesion for lesion in singles if any(lesion.share(*each) >= EXPECTED_SHARE for each in nearby)]
    abnormal = [(each.path, each.side) for each in muscles if each.abnormal]
    explained = {
        lesion: {at for at, each in enumerate(abnormal) if lesion.share(*each) >= EXPECTED_SHARE} for lesion in singles
    }
    pairs = [
        Lesion(one.parts + other.parts)
        for one, other in itertools.combinations(singles, 2)
        if explained[one] - explained[other] and explained[other] - explained[one]
    ]
    lesions = [Lesion(()), *singles, *pairs]
    chances = _chances(lesions, [(each.path, each.side) for each in muscles])
    seen = [
        _OUTCOMES.index("unspecific" if each.interpretation == "doubtful" else each.interpretation) for each in muscles
    ]
    fits = np.log(chances[:, np.arange(len(muscles)), seen]) @ [each.weight for each in muscles]
    scored = (Scored(lesion, fit, fit + math.log(_weight(lesion))) for lesion, fit in zip(lesions, fits, strict=True))
    return sorted(scored, key=lambda each: -each.score)


def _chances(lesions: Sequence[Lesion], muscles: Sequence[tuple[MusclePath, str]]) -> NDArray[np.float64]:
    """By lesion, muscle and outcome."""

    @functools.cache
    def spared_by(name: str, side: str) -> NDArray[np.float64]:
        alone = Lesion(((LOCATIONS[name], side),))
        return 1 - np.array(
            [[alone.share(*each, myopathic=myopathic) for each in muscles] for myopathic in (False, True)]
        )

    whole = np.ones((2, len(muscles)))
    spared = np.array(
        [math.prod((spared_by(location.name, side) for location, side in each.parts), start=whole) for each in lesions]
    )
    by_nerve, by_muscle = 1 - spared[:, 0, :, None], 1 - spared[:, 1, :, None]
    in_health = np.array([[1 - path.in_health, *[path.in_health / 3] * 3] for path, _ in muscles])
    return by_nerve * _IF_NEUROGENIC + (1 - by_nerve) * (by_muscle * _IF_MYOPATHIC + (1 - by_muscle) * in_health)


def _weight(lesion: Lesion) -> float:
    names = [location.name for location, _ in lesion.parts]
    if len(names) == 2 and names[0] == names[1]:
        return _location_weight(names[0]) * _MIRRORED_LESION
    return math.prod(map(_location_weight, names)) * (_SECOND_LESION if len(names) == 2 else 1)


@functools.cache
def _location_weight(name: str) -> float:
    reach = sum(path.shares.get(name, 0) for path in PATHS.values() if path.ease) * (1 if LOCATIONS[name].focal else 2)
    return LOCATIONS[name].commonness / max(reach, 1) ** _SIZE_PENALTY


def unsampled(muscles: Sequence[Sampled]) -> list[tuple[MusclePath, str]]:
    """Those that could be advised, on the examined side first."""
    taken = {(each.path.name, each.side) for each in muscles if each.interpretation}
    sides = list(dict.fromkeys(each.side for each in muscles if each.side))
    sides = list(dict.fromkeys([*sides, "right", "left"])) if sides else [""]
    return [
        (path, side)
        for side in sides
        for path in PATHS.values()
        if path.ease and not {(path.name, side), (path.name, "")} & taken
    ]


def most_telling(ranking: Sequence[Scored], muscles: Sequence[Sampled]) -> list[tuple[MusclePath, str]]:
    """Those worth a needle, by how much each is expected to tell of which lesion it is."""
    if not (candidates := unsampled(muscles)):
        return []
    rivals = ranking[:_RIVALS]
    weights = np.exp([each.score - ranking[0].score for each in rivals])
    weights /= weights.sum()
    chances = _chances([each.lesion for each in rivals], candidates)
    told_bits = _bits(np.tensordot(weights, chances, 1)) - weights @ _bits(chances)
    worth = told_bits * [path.ease for path, _ in candidates]
    order = np.argsort(-worth.round(9), kind="stable")
    return [candidates[at] for at in order if worth[at] >= _WORTH_A_NEEDLE_BITS]


def _bits(chances: NDArray[np.float64]) -> NDArray[np.float64]:
    return -(chances * np.log2(chances)).sum(axis=-1)
