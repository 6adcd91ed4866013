"""List every pair of fibres at a muscle's jitter sites, and decide which pairs count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.pooling import same_unit
from needlemg.measurement.jitter import SAME_PAIR_MS, FibrePair
from needlemg.measurement.units import MotorUnit

_REPEATS = "repeats pair"
_UNMOVED_MS = 0.05  # a pair's interval changes less than this while the needle stays where it is
_JITTER_ERROR = 0.91  # the relative standard error of a mean consecutive difference, times the root of its count
_LIKE_JITTER_ERRORS = 3  # two measurements of one pair's jitter differ by fewer standard errors


@dataclass(frozen=True, eq=False)
class ListedPair:
    """One pair of fibres, with where it was found and whether it counts."""

    site: int  # the index of the site's analysis
    number: int  # among the site's pairs, from 1
    unit: MotorUnit
    position: int  # among the unit's pairs, from 0
    excluded: str = ""  # why it does not count; empty if it does

    @property
    def pair(self) -> FibrePair:
        return self.unit.pairs[self.position]

    @property
    def reason(self) -> str:
        """The reason why the pair does not count, in words that do not name another pair."""
        return "repeated at one needle position" if self.excluded.startswith(_REPEATS) else self.excluded


def listed_pairs(analyses: Sequence[Analysis]) -> list[ListedPair]:
    """List the pairs of every site. The analyses must be in the order in which the sites were kept.

    A pair is treated as a repeat only while the needle stays in one position.
    """
    listed: list[ListedPair] = []
    at_this_position: list[ListedPair] = []
    for site, analysis in enumerate(analyses):
        places = [(unit, position) for unit in analysis.units for position in range(len(unit.pairs))]
        own = [ListedPair(site, number, *place) for number, place in enumerate(places, 1)]
        if not _needle_stayed(at_this_position, own):
            at_this_position = []
        own = [replace(each, excluded=_exclusion(each, own, at_this_position, analyses)) for each in own]
        at_this_position += own
        listed += own
    return listed


def _needle_stayed(before: Sequence[ListedPair], now: Sequence[ListedPair]) -> bool:
    """Say whether the needle stayed in place, judging by the pairs that this site shares with the previous site.

    The shared pairs must be most of the pairs of either site. A site with no pairs therefore ends a position.
    """
    last = [each for each in before if each.site == before[-1].site]
    again = sum(any(_kept_again(each, earlier) for earlier in last) for each in now)
    return again > min(len(last), len(now)) / 2


def _kept_again(one: ListedPair, earlier: ListedPair) -> bool:
    unmoved = abs(one.pair.interval_ms - earlier.pair.interval_ms) < _UNMOVED_MS
    return unmoved and _like_jitter(one.pair, earlier.pair) and same_unit(one.unit, earlier.unit)


def _like_jitter(one: FibrePair, other: FibrePair) -> bool:
    intervals = (max(pair.discharges * (1 - pair.blocking), 1) for pair in (one, other))
    error = _JITTER_ERROR * math.sqrt(sum(1 / count for count in intervals))
    return abs(math.log(one.jitter_us / other.jitter_us)) < _LIKE_JITTER_ERRORS * error


def _sorted_twice(one: ListedPair, other: ListedPair) -> bool:
    """Say whether `one` is the pair `other`, found again in a poor unit.

    A poor unit can be made of parts of a better unit's potentials, and then shows the same pair with false blocking. A
    rejected unit has lost its original quality, and is assumed to be the better unit.
    """
    alike = abs(one.pair.interval_ms - other.pair.interval_ms) < SAME_PAIR_MS
    return alike and one.unit.grade == "poor" and (other.unit.grade != "poor" or other.unit.rejected)


def _stands_for(earlier: ListedPair, one: ListedPair) -> bool:
    """Say whether an earlier recording of a pair prevents this recording of it from counting.

    A rejected pair does, so that it cannot return as a repeat. A pair that was only badly recorded does not.
    """
    if earlier.excluded.startswith(_REPEATS):
        return not _sorted_twice(earlier, one)
    return not earlier.excluded or earlier.pair.verdict == "reject"


def _exclusion(
    one: ListedPair, of_site: Sequence[ListedPair], earlier: Sequence[ListedPair], analyses: Sequence[Analysis]
) -> str:
    if one.pair.verdict == "reject":
        return "rejected by the examiner"
    if not analyses[one.site].measurable:
        return "sampling too coarse"
    if not analyses[one.site].scale_known:
        return "the amplifier's gain is unknown"
    if one.unit.rejected:
        return "its unit is rejected"
    if one.pair.verdict == "accept":
        return ""
    for other in of_site:
        if _sorted_twice(one, other):
            return f"{_REPEATS} {other.number}{', whose unit is rejected' if other.unit.rejected else ''}"
    for other in earlier:
        if _kept_again(one, other) and _stands_for(other, one):
            rejected = ", which is rejected" if other.pair.verdict == "reject" else ""
            return f"{_REPEATS} {other.number} of {analyses[other.site].name}{rejected}"
    return ""
