"""Puts each unit's train together from all the blocks of a recording, and keeps each site's units apart."""

from dataclasses import dataclass, field

import numpy as np

from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.blocks.cutting import Block
from needlemg.sorting.pursuit.blocks.recognition import Match, Sighting, at_one_site, recognise


@dataclass(eq=False)
class _Unit:
    latest: Sighting
    train: Floats
    blocks: int = 1  # the number of blocks in which the unit was found, apart from brief returns after a long silence
    lag: float = 0.0  # added to its latest sighting's times, since each sighting may centre on another spike

    @property
    def energy(self) -> float:
        return float(self.latest.shape @ self.latest.shape)

    def long_silent_at(self, block: Block) -> bool:
        return bool(self.latest.train[-1] <= block.start - settings.UNIT_MEMORY_SAMPLES)

    def go_on(self, match: Match, block: Block) -> None:
        """Add a block's firings. Where two blocks overlap, the later one takes over at its start."""
        # A false unit can recur by chance, so a few firings after a long silence do not show that a unit lasts.
        if not self.long_silent_at(block) or len(match.later.train) >= settings.CLEAR_FIRINGS:
            self.blocks += 1
        self.latest, self.lag = match.later, self.lag + match.lag
        earlier, later = self.train[self.train < block.start], match.later.train + self.lag
        self.train = np.concatenate([earlier, later[later > earlier.max(initial=-np.inf) + settings.SAME_FIRING]])


@dataclass(eq=False)
class _Site:
    units: list[_Unit] = field(default_factory=list)

    def recognised(self, sightings: list[Sighting], block: Block) -> list[Match]:
        """Return the matches between the site's units and a block's sightings.

        A unit may return after a long silence, which is taken for a rest, unless the block follows a move.
        """
        recent = [each.latest for each in self.units if not each.long_silent_at(block)]
        silent = [] if block.after_move else [each for each in self.units if each.long_silent_at(block)]
        silent.sort(key=lambda each: (each.blocks, each.latest.train[-1]))
        return recognise(recent, sightings, [each.latest for each in silent[-settings.MAX_SILENT_UNITS :]])

    def trains(self) -> list[Floats]:
        """Return the trains of the site's units.

        Each block has a small chance of a false unit, and a long recording must not collect false units. So a unit is
        left out if it is in far fewer blocks than a unit that fires at the same time, unless it is clear or is the
        largest.
        """
        kept = []
        for unit in self.units:
            beside = [
                each for each in self.units if each.train[0] <= unit.train[-1] and unit.train[0] <= each.train[-1]
            ]
            lasting = unit.blocks >= settings.MIN_BLOCK_SHARE * max(each.blocks for each in beside)
            clear = unit.energy >= settings.FAINT_ENERGY and len(unit.train) >= settings.CLEAR_FIRINGS
            if lasting or clear or unit is max(beside, key=lambda each: each.energy):
                kept.append(unit.train)
        return kept


class Ledger:
    """Collects the units of successive blocks into whole trains, site by site."""

    def __init__(self) -> None:
        self._sites: list[_Site] = []
        self._current: _Site | None = None

    def enter(self, sightings: list[Sighting], block: Block) -> None:
        """Add each of a block's units to the earlier unit that it matches, or else record it as a new unit."""
        self._current, matches = self._site_of(sightings, block)
        units = {each.latest: each for each in self._current.units}
        for match in matches:
            units[match.earlier].go_on(match, block)
        recognised = {match.later for match in matches}
        self._current.units += [_Unit(each, each.train) for each in sightings if each not in recognised]

    def trains(self) -> list[Floats]:
        return [train for site in self._sites for train in site.trains()]

    def _site_of(self, sightings: list[Sighting], block: Block) -> tuple[_Site, list[Match]]:
        """Return the site that a block is at, and the units that are recognised. A move may lead back to an old one."""
        if self._current and not block.after_move:
            return self._current, self._current.recognised(sightings, block)
        tried = [(site, site.recognised(sightings, block)) for site in self._sites]
        if known := [
            (site, matches) for site, matches in tried if at_one_site(matches, amid_recruitment=block.amid_recruitment)
        ]:
            return max(known, key=lambda each: each[1][0].likeness)
        self._sites.append(_Site())
        return self._sites[-1], []
