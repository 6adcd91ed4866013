"""Joins the pieces of a unit, where they score more as one."""

import itertools
from typing import NamedTuple

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.regrouping.needle_jump import jump_score
from needlemg.sorting.pursuit.tracks.alignment import align, clashes
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track


class _Union(NamedTuple):
    gain: float  # in score
    track: Track


def join(tracks: list[Track], stretch: Stretch) -> list[Track]:
    """The best pair first, until no pair gains."""
    unions: dict[tuple[Track, Track], _Union] = {}
    while len(tracks) > 1:
        pairs = list(itertools.combinations(sorted(tracks, key=lambda each: -len(each.train)), 2))
        for pair in pairs:
            if pair not in unions:
                unions[pair] = _union(*pair, tracks, stretch)
        best = max(pairs, key=lambda pair: unions[pair].gain)
        if unions[best].gain <= 0:
            break
        tracks = [unions[best].track, *(each for each in tracks if each not in best)]
    return tracks


def _union(longer: Track, shorter: Track, tracks: list[Track], stretch: Stretch) -> _Union:
    clash_share = (clashes(longer, shorter) - 1) / len(shorter.train)
    if clash_share > settings.MAX_CLASHES:
        return _Union(0, longer)
    alignment = align(longer, shorter)
    if alignment.likeness < settings.JOIN_LIKENESS:
        return _Union(0, longer)
    both = longer.plus(shorter.apart_from(longer, settings.SAME_FIRING).shifted(alignment.lag, stretch))
    gain = both.score - longer.score - shorter.score
    rhythm_gain = both.rhythm_score - longer.rhythm_score - shorter.rhythm_score
    # Only a unit itself fills its own gaps, however its shape may change from firing to firing.
    gain += settings.FILLING_WEIGHT * max(0, rhythm_gain)
    if clash_share <= settings.TURN_CLASHES:
        # A unit's rate changes with the effort, so two rhythms one after the other are no sign of two units.
        gain += max(0, -rhythm_gain)
        gain += settings.TURN_SCORE * max(0, alignment.likeness - settings.TURN_LIKENESS) / (1 - settings.TURN_LIKENESS)
    earlier, later = sorted((longer, shorter), key=lambda each: each.train[0])
    if earlier.train[-1] < later.train[0] + settings.JUMP_SAMPLES:
        gain -= jump_score(earlier, later, (each for each in tracks if each not in (longer, shorter)))
    return _Union(gain, both)
