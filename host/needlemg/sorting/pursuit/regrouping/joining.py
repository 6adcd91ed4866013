"""Joins tracks that are pieces of one unit, where they score more together than apart."""

import itertools
from typing import NamedTuple

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.alignment import align, clashes
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track


class _Union(NamedTuple):
    gain: float  # in score
    track: Track


def join(tracks: list[Track], stretch: Stretch) -> list[Track]:
    """Join pairs of tracks, the best pair first, until no joining raises the score."""
    unions: dict[tuple[Track, Track], _Union] = {}
    while len(tracks) > 1:
        pairs = list(itertools.combinations(sorted(tracks, key=lambda each: -len(each.train)), 2))
        for pair in pairs:
            if pair not in unions:
                unions[pair] = _union(*pair, stretch)
        best = max(pairs, key=lambda pair: unions[pair].gain)
        if unions[best].gain <= 0:
            break
        tracks = [unions[best].track, *(each for each in tracks if each not in best)]
    return tracks


def _union(longer: Track, shorter: Track, stretch: Stretch) -> _Union:
    # Firings that come too soon mostly mean two units. But the halves of a unit that fires irregularly clash too.
    clashing = clashes(longer, shorter) - 1 > settings.MAX_CLASHES * len(shorter.train)
    alignment = align(longer, shorter)
    if alignment.likeness < (settings.TWIN_LIKENESS if clashing else settings.JOIN_LIKENESS):
        return _Union(0, longer)
    both = longer.plus(shorter.apart_from(longer, settings.SAME_FIRING).shifted(alignment.lag, stretch))
    return _Union(both.score - longer.score - shorter.score, both)
