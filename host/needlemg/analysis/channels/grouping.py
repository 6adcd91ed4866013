"""Gathers the channels' trains into groups, each of which is one motor unit. In doubt, two trains stay apart."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from needlemg.analysis.channels.coincidence import Link, Train, conflicts, links
from needlemg.recording import Floats

_MAX_CONFLICTS = 0.15  # for each shared firing; a train that holds two units at 10 Hz has 0.4 with either


@dataclass(frozen=True, eq=False)
class Group:
    lags_s: dict[Train, float]  # how long after the group's own clock each train fires

    def firings_s(self, train: Train) -> Floats:
        """Return a train's firings on the group's clock."""
        return train.unit.firings_s - self.lags_s[train]

    def fullest(self) -> dict[str, Train]:
        """Return the train that stands for the unit on each channel, where a sorter may have split it."""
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
        if conflicts(joined.firings_s(link.first), joined.firings_s(link.second)) > _MAX_CONFLICTS * link.shared:
            continue
        if all(_may_be_one(*pair, joined) for pair in itertools.product(first.lags_s, second.lags_s)):
            group_of.update(dict.fromkeys(joined.lags_s, joined))
    doubtful = [link for link in all_links if group_of[link.first] is not group_of[link.second]]
    return list(dict.fromkeys(group_of.values())), doubtful


def _may_be_one(first: Train, second: Train, group: Group) -> bool:
    """The parts of a split unit avoid each other, which two units do not. What the user left as two stays two."""
    if first.channel == second.channel and any(each.given or each.edits for each in (first, second)):
        return False
    first_s, second_s = group.firings_s(first), group.firings_s(second)
    return conflicts(first_s, second_s) <= _MAX_CONFLICTS * min(len(first_s), len(second_s))
