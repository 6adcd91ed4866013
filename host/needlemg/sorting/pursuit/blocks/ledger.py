"""Keeps each unit's firings over all the blocks of a recording."""

from dataclasses import dataclass, field

import numpy as np

from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.blocks.cutting import Block
from needlemg.sorting.pursuit.blocks.recognition import Match, Sighting, at_one_site, recognise


@dataclass(eq=False)
class _Account:
    parts: list[Floats] = field(default_factory=list)  # of its train, one for each block that has it
    lag: float = 0.0  # from the times of its latest sighting to its own, since each may centre on another spike
    energy: float = 0.0  # of its latest sighting


_Site = dict[Sighting, _Account]  # the units at one place of the needle, by their latest sighting


class Ledger:
    def __init__(self) -> None:
        self._accounts: list[_Account] = []
        self._sites: list[_Site] = []  # at which the needle has lately been, the latest last

    def enter(self, sightings: list[Sighting], block: Block) -> None:
        """Add each of a block's units to the account of the earlier unit that it is, or else to a new one."""
        self._forget(block.start - settings.UNIT_MEMORY_SAMPLES)
        site, matches = self._site_of(sightings, block)
        self._sites = [*(each for each in self._sites if each and each is not site), site]
        for match in matches:
            site[match.later] = site.pop(match.earlier)
            site[match.later].lag += match.lag
        for sighting in sightings:
            if sighting not in site:
                site[sighting] = _Account()
                self._accounts.append(site[sighting])
            account = site[sighting]
            own = (sighting.train > block.start - settings.CONTEXT / 2) & (sighting.train < block.end)
            account.parts.append(sighting.train[own] + account.lag)
            account.energy = float(sighting.shape @ sighting.shape)

    def _forget(self, before: float) -> None:
        self._sites = [{each: site[each] for each in site if each.train[-1] > before} for site in self._sites]

    def _site_of(self, sightings: list[Sighting], block: Block) -> tuple[_Site, list[Match]]:
        """Return the site that a block is at, and the units that are recognised. A move may lead back to an old one."""
        if self._sites and not block.after_move:
            return self._sites[-1], recognise(list(self._sites[-1]), sightings)
        tried = [(site, recognise(list(site), sightings)) for site in self._sites]
        known = [(site, matches) for site, matches in tried if at_one_site(matches)]
        return max(known, key=lambda each: each[1][0].likeness) if known else ({}, [])

    def trains(self) -> list[Floats]:
        """Return each unit's whole train.

        Each block has a small chance of a false unit, and a long recording must not collect them. So a train that is in
        few of the blocks of those that fire with it is left out, unless it is the largest.
        """
        trains = {each: train for each in self._accounts if len(train := _whole(each.parts))}
        kept = []
        for account, train in trains.items():
            beside = [each for each, other in trains.items() if other[0] <= train[-1] and train[0] <= other[-1]]
            lasting = len(account.parts) >= settings.MIN_BLOCK_SHARE * max(len(each.parts) for each in beside)
            if lasting or account.energy >= max(each.energy for each in beside):
                kept.append(train)
        return kept


def _whole(parts: list[Floats]) -> Floats:
    """Put the parts together. A firing that two blocks have, where they overlap, is taken once."""
    train = np.sort(np.concatenate(parts))
    return train[np.diff(train, prepend=-np.inf) > settings.SAME_FIRING]
