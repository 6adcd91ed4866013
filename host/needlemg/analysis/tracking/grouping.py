"""Joins the pairs of units that match between two recordings into groups, each of which is one motor unit.

The closest pairs are joined first, so the order of the recordings does not matter. Every two members of a group must be
alike, so a chain of small changes cannot join two unlike units.
"""

import itertools
from collections.abc import Sequence

from needlemg.analysis.tracking.comparisons import Comparisons, Member
from needlemg.analysis.tracking.pairing import MAX_DIFFERENCE


def groups_of(comparisons: Comparisons) -> list[tuple[Member, ...]]:
    """Return every unit once, in groups that are in order of their first recording and their unit there."""
    group_of: dict[Member, tuple[Member, ...]] = {each: (each,) for each in comparisons.members}
    pairs = [(one, other) for (one, _), other in comparisons.partners.items() if one < other]
    for one, other in sorted(pairs, key=lambda each: (comparisons.difference(*each), each)):
        if all(_may_be_one_unit(comparisons, *two) for two in itertools.product(group_of[one], group_of[other])):
            joined = tuple(sorted(group_of[one] + group_of[other]))
            group_of.update(dict.fromkeys(joined, joined))
    return sorted(set(group_of.values()))


def _may_be_one_unit(comparisons: Comparisons, one: Member, other: Member) -> bool:
    """Say whether two units of different recordings are alike, and neither has another partner in the other's
    recording.
    """
    return (
        one.recording != other.recording
        and comparisons.difference(one, other) < MAX_DIFFERENCE
        and comparisons.partners.get((one, other.recording), other) == other
        and comparisons.partners.get((other, one.recording), one) == one
    )


def broken_chains(comparisons: Comparisons, groups: Sequence[tuple[Member, ...]]) -> list[tuple[int, int]]:
    """Return the indices of every two groups of several members that a pair links, but that could not be joined."""
    index_of = {member: index for index, group in enumerate(groups) for member in group}
    linked = {(index_of[one], index_of[other]) for (one, _), other in comparisons.partners.items()}
    return sorted((one, other) for one, other in linked if one < other and groups[one][1:] and groups[other][1:])
