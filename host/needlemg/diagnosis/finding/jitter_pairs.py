"""Every pair of fibres at a muscle's jitter sites, with the reason why any does not count."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.pooling import same_unit
from needlemg.measurement.jitter import SAME_PAIR_MS, FibrePair
from needlemg.measurement.units import MotorUnit

_REPEATS = "repeats pair"
_UNMOVED_MS = 0.05  # a pair's interval changes less than this while the needle stays where it is


@dataclass(frozen=True, eq=False)
class ListedPair:
    site: int  # the position of its analysis
    number: int  # among the site's pairs, from 1
    unit: MotorUnit
    position: int  # among the unit's pairs, from 0
    excluded: str = ""  # why it does not count; empty if it does

    @property
    def pair(self) -> FibrePair:
        return self.unit.pairs[self.position]

    @property
    def reason(self) -> str:
        """Return why it does not count, in words that do not name another pair."""
        return "repeated at one needle position" if self.excluded.startswith(_REPEATS) else self.excluded


def listed_pairs(analyses: Sequence[Analysis]) -> list[ListedPair]:
    """List the pairs of sites that are in the order kept. A pair is a repeat only within one needle position."""
    listed: list[ListedPair] = []
    at_this_position: list[ListedPair] = []
    for site, analysis in enumerate(analyses):
        places = [(unit, position) for unit in analysis.units for position in range(len(unit.pairs))]
        own = [ListedPair(site, number, *place) for number, place in enumerate(places, 1)]
        if own and not _needle_stayed(at_this_position, own):
            at_this_position = []
        own = [replace(each, excluded=_exclusion(each, own, at_this_position, analyses)) for each in own]
        at_this_position += own
        listed += own
    return listed


def _needle_stayed(before: Sequence[ListedPair], now: Sequence[ListedPair]) -> bool:
    """Tell whether a site shows most of the pairs of the site before it again, or most of its own are from there."""
    last = [each for each in before if each.site == before[-1].site]
    again = sum(any(_kept_again(each, earlier) for earlier in last) for each in now)
    return again > min(len(last), len(now)) / 2


def _kept_again(one: ListedPair, earlier: ListedPair) -> bool:
    return abs(one.pair.interval_ms - earlier.pair.interval_ms) < _UNMOVED_MS and same_unit(one.unit, earlier.unit)


def _sorted_twice(one: ListedPair, other: ListedPair) -> bool:
    """A poor unit can be made of parts of a better one's discharges, and then shows its pair with false blocking."""
    alike = abs(one.pair.interval_ms - other.pair.interval_ms) < SAME_PAIR_MS
    return alike and one.unit.grade == "poor" and other.unit.grade != "poor"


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
            return f"{_REPEATS} {other.number}"
    for other in earlier:  # a rejected one too, so that it does not come back as its repeat
        if _kept_again(one, other):
            return f"{_REPEATS} {other.number} of {analyses[other.site].name}"
    return ""
