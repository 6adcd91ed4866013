"""The default method: templates that adapt as they go, matched on a sharpened signal with rhythm as a prior.

`decomposition` has the steps, and `settings` every setting. The live sorter takes the same steps.
"""

from dataclasses import dataclass, field

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.pieces import pieces
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.decomposition import Decomposition
from needlemg.sorting.pursuit.reunion import reunited
from needlemg.sorting.pursuit.settings import CONTEXT
from needlemg.sorting.pursuit.track import Track


@dataclass
class _Unit:
    """What the blocks so far have given of one unit."""

    parts: list[Floats] = field(default_factory=list)
    passed: int = 0  # its firings in the blocks in which it passed for a unit


def sort(signal: Signal) -> list[Floats]:
    """A track is a unit if it passes for one in the blocks that hold most of its firings."""
    decomposition, units = Decomposition(), dict[int, _Unit]()
    rounds = (*settings.SEED_SPREADS, *[None] * settings.SETTLING_ROUNDS)
    for start, end in pieces(len(signal.usable), settings.BLOCK_SAMPLES, "Finding motor units"):
        block = slice(max(start - CONTEXT, 0), end + CONTEXT)
        passed = decomposition.learn(signal.samples_uv[block], signal.usable[block], block.start, rounds)
        for track in decomposition.tracks:
            if track.identities:
                own = track.train[(track.train > start - CONTEXT / 2) & (track.train < end)]
                unit = _unit_of(track, units)
                unit.parts.append(own + track.identities[0].offset)
                unit.passed += len(own) if track in passed else 0
    trains = [
        np.sort(np.concatenate(unit.parts)) for unit in units.values() if unit.passed > sum(map(len, unit.parts)) / 2
    ]
    if len(signal.usable) > settings.BLOCK_SAMPLES:
        trains = reunited(trains, signal.samples_uv)
    return [train[np.diff(train, prepend=-np.inf) > settings.SAME_FIRING] for train in trains]


def _unit_of(track: Track, units: dict[int, _Unit]) -> _Unit:
    """If the track has joined several, the oldest takes over the others' firings."""
    oldest, *others = track.identities
    unit = units.setdefault(oldest.number, _Unit())
    for other in others:
        absorbed = units.pop(other.number, _Unit())
        unit.parts += [part - other.offset + oldest.offset for part in absorbed.parts]
        unit.passed += absorbed.passed
    return unit
