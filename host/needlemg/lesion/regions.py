"""The body's four regions, as the Gold Coast criteria count them (Shefner and others 2020)."""

import itertools
from collections.abc import Sequence

from needlemg.lesion.evidence import Sampled
from needlemg.lesion.locations import MusclePath

_SEGMENTS = {
    "bulbar": ("head",),
    "cervical": ("neck", "girdle", "upper arm", "forearm", "hand"),
    "thoracic": ("trunk",),
    "lumbosacral": ("back", "thigh", "leg", "foot", "pelvis"),
}
_LIMB_REGIONS = ("cervical", "lumbosacral")


def region_of(path: MusclePath) -> str:
    return next(region for region, segments in _SEGMENTS.items() if path.segment in segments)


def involved(muscles: Sequence[Sampled]) -> list[str]:
    """A muscle counts with chronic change beside fibrillations, positive waves or fasciculations."""
    counting = [each.path for each in muscles if each.chronic and (each.active or each.fasciculating)]
    found = []
    for region in _SEGMENTS:
        own = [path for path in counting if region_of(path) == region]
        if any(itertools.starmap(_apart, itertools.combinations(own, 2))) if region in _LIMB_REGIONS else own:
            found.append(region)
    return found


def not_sampled(muscles: Sequence[Sampled]) -> list[str]:
    sampled = {region_of(each.path) for each in muscles}
    return [region for region in _SEGMENTS if region not in sampled]


def to_complete(muscles: Sequence[Sampled], left: Sequence[tuple[MusclePath, str]]) -> list[tuple[MusclePath, str]]:
    """For each region that does not count yet and has had few needles, a muscle of `left` that could make it."""
    counted, found = involved(muscles), []
    for region in (each for each in _SEGMENTS if each not in counted):
        own = [each.path for each in muscles if region_of(each.path) == region]
        usual = (each for each in left if region_of(each[0]) == region and each[0].ease == 1)
        if len(own) < (3 if region in _LIMB_REGIONS else 1):
            found += [each for each in usual if all(_apart(each[0], other) for other in own)][:1]
    return found


def _apart(one: MusclePath, other: MusclePath) -> bool:
    """They differ in nerve, and have no chief root in common."""
    ours, theirs = (
        {root for root, share in each.roots.items() if share == max(each.roots.values())} for each in (one, other)
    )
    return one.nerve != other.nerve and not ours & theirs
