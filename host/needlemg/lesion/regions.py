"""This module counts the body's four regions as the Gold Coast criteria do (Shefner and others 2020).

Those are the criteria for amyotrophic lateral sclerosis. The regions are bulbar, cervical, thoracic and lumbosacral.
"""

import itertools
from collections.abc import Sequence

from needlemg.lesion.evidence import Sampled
from needlemg.lesion.locations import Location
from needlemg.lesion.paths import MUSCLES, MusclePath, Path

LIMBS = {"arm": ("girdle", "upper arm", "forearm", "hand"), "leg": ("thigh", "leg", "foot")}
_ZONES = {
    "bulbar": ("head",),
    "cervical": ("neck", *LIMBS["arm"]),  # the diaphragm is in the zone of the neck, whose roots supply it
    "thoracic": ("trunk",),
    "lumbosacral": ("back", "pelvis", *LIMBS["leg"]),
}
_REGIONS = {zone: region for region, zones in _ZONES.items() for zone in zones}
LIMB_OF = {"cervical": "arm", "lumbosacral": "leg"}
_FIRST_AFFECTED = ("hand", "leg")  # the zones in which a widespread disease most often shows
# the most needles that are advised to make a limb's region count; any other region gets one
_MOST_NEEDLES_IN_A_LIMB = 3


def region_of(path: Path) -> str:
    return _REGIONS[path.zone]


def limb_of(path: Path) -> str:
    """Return "arm" or "leg", or "" for the head and the trunk."""
    return next((limb for limb, zones in LIMBS.items() if path.zone in zones), "")


def of_a_root(root: Location) -> str:
    """Return the region of the muscles that the root supplies."""
    return next(region_of(path) for path in MUSCLES.values() if root in path.shares)


def involved(muscles: Sequence[Sampled]) -> list[str]:
    """Return the regions that count under the Gold Coast criteria.

    A muscle counts if it has chronic change together with fibrillations, positive sharp waves or fasciculations. A
    region with a limb needs two limb muscles that differ in root and in nerve. The other regions need one muscle.
    """
    counting = [each.path for each in muscles if each.chronic and (each.active or each.fasciculating)]
    found = []
    for region in _ZONES:
        own = [path for path in counting if _can_count(path, region)]
        if any(itertools.starmap(_apart, itertools.combinations(own, 2))) if region in LIMB_OF else own:
            found.append(region)
    return found


def not_sampled(muscles: Sequence[Sampled]) -> list[str]:
    sampled = {region_of(each.path) for each in muscles}
    return [region for region in _ZONES if region not in sampled]


def with_an_abnormal_muscle(muscles: Sequence[Sampled]) -> list[str]:
    abnormal = {region_of(each.path) for each in muscles if each.abnormal}
    return [region for region in _ZONES if region in abnormal]


def are_widespread(abnormal: Sequence[Sampled]) -> bool:
    """Return whether these abnormal muscles lie in three regions, or make two regions abnormal beyond doubt."""
    return len(with_an_abnormal_muscle(abnormal)) > 2 or len(affected(abnormal)) > 1


def affected(muscles: Sequence[Sampled]) -> list[str]:
    """Return the regions that are abnormal beyond doubt.

    That takes two abnormal muscles. In a region with no limb, one will do if the examiner has graded it neurogenic.
    """
    found = []
    for region in _ZONES:
        own = [each for each in muscles if each.abnormal and region_of(each.path) == region]
        graded = any(each.interpretation == "neurogenic" and not each.leans_on_suggestions for each in own)
        if len(own) > 1 or (graded and region not in LIMB_OF):
            found.append(region)
    return found


def spared(muscles: Sequence[Sampled]) -> list[str]:
    """Return the regions that were sampled well enough to call them normal.

    That takes one normal muscle, or two in a region with a limb. A region with a limb may also have one abnormal
    muscle, since a single nerve would explain that muscle.
    """
    found = []
    for region in _ZONES:
        own = [each for each in muscles if region_of(each.path) == region]
        abnormal, needed = sum(each.abnormal for each in own), 2 if region in LIMB_OF else 1
        if abnormal < needed <= len(own) - abnormal:
            found.append(region)
    return found


def to_complete(muscles: Sequence[Sampled], left: Sequence[tuple[MusclePath, str]]) -> list[tuple[MusclePath, str]]:
    """Return, for each region that does not count yet and has had few needles, a muscle of `left` that could help.

    The limbs come first and the tongue last, since that is the order in which patients bear them best.
    """
    counted, found = involved(muscles), []
    for region in (each for each in (*LIMB_OF, "thoracic", "bulbar") if each not in counted):
        own = [each.path for each in muscles if _can_count(each.path, region)]
        usual = sorted(
            (each for each in left if _can_count(each[0], region) and each[0].ease == 1),
            key=lambda each: each[0].zone not in _FIRST_AFFECTED,
        )
        if len(own) < (_MOST_NEEDLES_IN_A_LIMB if region in LIMB_OF else 1):
            found += [each for each in usual if all(_apart(each[0], other) for other in own)][:1]
    return found


def _can_count(path: MusclePath, region: str) -> bool:
    return path.zone in (LIMBS[LIMB_OF[region]] if region in LIMB_OF else _ZONES[region])


def _apart(one: MusclePath, other: MusclePath) -> bool:
    """Return whether two muscles differ in nerve, and have no chief root in common."""
    ours, theirs = (
        {root for root, share in each.roots.items() if share == max(each.roots.values())} for each in (one, other)
    )
    return one.nerve != other.nerve and not ours & theirs
