"""Each unit's firings over all the blocks of a recording. A decomposition itself remembers only the latest."""

from dataclasses import dataclass, field

import numpy as np

from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.track import Track


@dataclass
class _Account:
    parts: list[Floats] = field(default_factory=list)
    passed: int = 0  # its firings in the blocks in which it passed for a unit
    energy: float = 0.0


class Ledger:
    def __init__(self) -> None:
        self._accounts: dict[int, _Account] = {}

    def enter(self, tracks: list[Track], passed: list[Track], start: int, end: int) -> None:
        """The firings from `start` to `end` of tracks that have identities, of which some `passed` in this block."""
        for track in tracks:
            oldest, *joined = track.identities
            account = self._accounts.setdefault(oldest.number, _Account())
            for other in joined:
                closed = self._accounts.pop(other.number, _Account())
                account.parts += [part - other.offset + oldest.offset for part in closed.parts]
                account.passed += closed.passed
            own = track.train[(track.train > start - settings.CONTEXT / 2) & (track.train < end)]
            account.parts.append(own + oldest.offset)
            if track in passed:
                account.passed += len(own)
                account.energy = track.energy

    def trains(self) -> list[tuple[Floats, float]]:
        """Of those that passed in the blocks that hold most of their firings, each with its energy."""
        found = []
        for account in self._accounts.values():
            train = np.sort(np.concatenate(account.parts))
            if account.passed > len(train) / 2:
                found.append((train[np.diff(train, prepend=-np.inf) > settings.SAME_FIRING], account.energy))
        return found


def whole_trains(sharp: Ledger, slow: Ledger) -> list[Floats]:
    """As within a block, a train that is short beside those that fire with it is a unit only if it is the largest."""
    trains = [*sharp.trains(), *((train, 0.0) for train, _ in slow.trains())]
    kept = []
    for train, energy in trains:
        beside = [(len(other), size) for other, size in trains if other[0] <= train[-1] and train[0] <= other[-1]]
        longest, largest = np.max(beside, axis=0)
        if len(train) >= settings.MIN_TRAIN_SHARE * longest or energy >= largest:
            kept.append(train)
    return kept
