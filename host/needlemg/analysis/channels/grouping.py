"""Gathers the channels' trains into groups, each of which is one motor unit. Doubtful trains are kept separate."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.analysis.channels.coincidence import SAME_FIRING_S, Link, Train, conflicts, links
from needlemg.analysis.editing.trains import near
from needlemg.measurement.firing import usual_interval
from needlemg.recording import Floats

_TOO_SOON = 0.4  # two firings closer than this share of the unit's usual interval cannot both be the unit's
_MAX_TOO_SOON_S = 0.05
# The usual interval of the shared firings is limited to this multiple of the longer train's, since an interval between
# a few shared firings may span several true intervals.
_MAX_INTERVAL_RATIO = 1.5
# A train is a fragment if it shares less than this part of the longer train's firings in the same period.
_FRAGMENT_SHARE = 1 / 3
# The conflicts allowed for each shared firing; an equal mix of two units has 0.8 with either unit.
_MAX_CONFLICTS = 0.45


@dataclass(frozen=True, eq=False)
class Group:
    """The trains, from one or more channels, that belong to one motor unit."""

    lags_s: dict[Train, float]  # how long after the group's own clock each train fires

    def firings_s(self, train: Train) -> Floats:
        """Return a train's firings on the group's clock."""
        return train.unit.firings_s - self.lags_s[train]

    def longest(self) -> Train:
        return max(self.lags_s, key=lambda each: len(each.unit.firings_s))

    def largest_uv(self) -> float:
        return max(each.unit.amplitude_uv for each in self.fullest().values())

    def fullest(self) -> dict[str, Train]:
        """Return the unit's longest train on each channel. A channel has several if the sorter split the unit."""
        return {each.channel: each for each in sorted(self.lags_s, key=lambda each: len(each.unit.firings_s))}


def grouped(trains: Sequence[Train]) -> tuple[list[Group], list[Link]]:
    """Return the groups, and the links between trains that were left in different groups."""
    group_of = {train: Group({train: 0.0}) for train in trains}
    all_links = links(trains)
    for link in all_links:
        first, second = group_of[link.first], group_of[link.second]
        if first is second or not link.distinct:
            continue
        shift_s = first.lags_s[link.first] + link.lag_s - second.lags_s[link.second]
        joined = Group(first.lags_s | {train: lag_s + shift_s for train, lag_s in second.lags_s.items()})
        if _is_large_fragment(link, first, second):
            continue
        if _is_one_unit(joined, link, itertools.product(first.lags_s, second.lags_s)):
            group_of.update(dict.fromkeys(joined.lags_s, joined))
    doubtful = [link for link in all_links if group_of[link.first] is not group_of[link.second]]
    return list(dict.fromkeys(group_of.values())), doubtful


def _is_large_fragment(link: Link, first: Group, second: Group) -> bool:
    """Say whether one group is a few large potentials that should not be joined to the other group's full train.

    A sorter loses a unit's firings where the unit is small, not where it is large. So a few large potentials may belong
    to another unit, and be in the train by mistake.
    """
    fragment, whole = sorted([first, second], key=lambda each: len(each.longest().unit.firings_s))
    if fragment.fullest().keys() <= whole.fullest().keys():
        return False  # it is a part of a split unit
    shorter_s, longer_s = sorted([link.first.unit.firings_s, link.second.unit.firings_s], key=len)
    few = link.shared < _FRAGMENT_SHARE * int(np.ptp(longer_s.searchsorted(shorter_s[[0, -1]])))
    return few and fragment.largest_uv() > whole.largest_uv()


def _is_one_unit(group: Group, link: Link, pairs: Iterable[tuple[Train, Train]]) -> bool:
    """Say whether the joined trains could be one unit, which never fires twice within a fraction of its interval."""
    first_s, second_s = group.firings_s(link.first), group.firings_s(link.second)
    of_shared_s, _ = usual_interval(first_s[near(first_s, second_s, SAME_FIRING_S)])
    of_longer_s, _ = usual_interval(max(first_s, second_s, key=len))
    reach_s = min(_TOO_SOON * min(of_shared_s, _MAX_INTERVAL_RATIO * of_longer_s), _MAX_TOO_SOON_S)
    if conflicts(first_s, second_s, reach_s) > _MAX_CONFLICTS * link.shared:
        return False
    for pair in pairs:
        if pair[0].channel == pair[1].channel and any(each.given or each.edits for each in pair):
            return False  # what the user left as two units stays two
        first_s, second_s = map(group.firings_s, pair)
        if conflicts(first_s, second_s, reach_s) > _MAX_CONFLICTS * min(len(first_s), len(second_s)):
            return False
    return True
