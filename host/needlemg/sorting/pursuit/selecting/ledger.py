"""Each unit's firings over all the blocks of a recording. A decomposition itself remembers only the latest."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.track import Track


@dataclass(eq=False)
class _Account:
    shape: Floats  # a running mean over the blocks
    parts: list[Floats] = field(default_factory=list)
    identity: int = 0  # of the track that was last entered in it
    end: int = 0  # of that block
    passed: int = 0  # its firings in the blocks in which it passed for a unit
    energy: float = 0.0


class _Match(NamedTuple):
    likeness: float
    lag: int  # by which the track's shape comes later than the account's


class _Entry(NamedTuple):
    train: Floats
    blocks: int
    energy: float


class Ledger:
    """Among like units, a track can pass from one to another. So each block's tracks are entered by their shapes."""

    def __init__(self) -> None:
        self._accounts: list[_Account] = []

    def enter(self, tracks: list[Track], passed: list[Track], start: int, end: int) -> None:
        """The firings from `start` to `end` of tracks that have identities, of which some `passed` in this block."""
        trains = {each: each.train[(each.train > start - settings.CONTEXT / 2) & (each.train < end)] for each in tracks}
        tracks = [each for each in tracks if len(trains[each])]
        recent = [each for each in self._accounts if start - each.end < settings.UNIT_MEMORY_SAMPLES]
        matches = {(track, account): _match(track, account) for track in tracks for account in recent}
        accounts: dict[Track, _Account] = {}
        for track, account in sorted(matches, key=lambda pair: -matches[pair].likeness):
            free = track not in accounts and account not in accounts.values()
            if free and matches[track, account].likeness >= settings.SAME_UNIT_LIKENESS:
                accounts[track] = account
        for track in tracks:
            if track in accounts:
                account, lag = accounts[track], matches[track, accounts[track]].lag
                account.shape += settings.SHAPE_RENEWAL * (np.roll(track.average.shape, -lag) - account.shape)
            else:
                account, lag = _Account(track.average.shape.copy()), 0
                self._accounts.append(account)
            account.parts.append(trains[track] + lag)
            account.identity, account.end = track.identities[0], end
            if track in passed:
                account.passed += len(trains[track])
                account.energy = track.energy

    def entries(self) -> list[_Entry]:
        """Of those that passed in the blocks that hold most of their firings."""
        found = []
        for account in self._accounts:
            train = np.sort(np.concatenate(account.parts))
            if account.passed > len(train) / 2:
                train = train[np.diff(train, prepend=-np.inf) > settings.SAME_FIRING]
                found.append(_Entry(train, len(account.parts), account.energy))
        return found


def _match(track: Track, account: _Account) -> _Match:
    shape = track.average.shape
    likenesses = 2 * np.correlate(shape, account.shape, "same") / (shape @ shape + account.shape @ account.shape + 1e-9)
    likeness = float(likenesses.max())
    if account.identity in track.identities:
        likeness += settings.GOING_ON_LIKENESS
    return _Match(likeness, int(likenesses.argmax()) - len(shape) // 2)


def whole_trains(sharp: Ledger, slow: Ledger) -> list[Floats]:
    """A train that is in few of the blocks of those that fire with it is a unit only if it is the largest."""
    entries = [*sharp.entries(), *(each._replace(energy=0.0) for each in slow.entries())]
    kept = []
    for entry in entries:
        beside = [each for each in entries if each.train[0] <= entry.train[-1] and entry.train[0] <= each.train[-1]]
        lasting = entry.blocks >= settings.MIN_BLOCK_SHARE * max(each.blocks for each in beside)
        if lasting or entry.energy >= max(each.energy for each in beside):
            kept.append(entry.train)
    return kept
