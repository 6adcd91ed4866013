"""Whether the needle jumped to other units at some moment. Then a track is less likely to go on.

At a jump some tracks end and others begin. They do that too when the needle is only nudged, and each unit looks a
little different; but then each new track carries on the rhythm of the old one that it is most like.
"""

from collections.abc import Iterable

import numpy as np

from needlemg.conditioning.windows import median
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.alignment import align
from needlemg.sorting.pursuit.tracks.rhythm import density
from needlemg.sorting.pursuit.tracks.track import Track

_SEAM_FIRINGS = 9  # either side, that give a unit's rate there
_OWN_RATE_SPREAD, _OTHER_RATE_SPREAD = 0.08, 0.25  # of the ratio of those rates: for one unit, and for two
_MAX_BREAK_SCORE = 3.0  # of one track, whose firings may be wrong


def jump_score(earlier: Track, later: Track, others: Iterable[Track]) -> float:
    """Against `later` being the same unit as `earlier`, which ends about where it begins; negative if in favour."""
    if min(len(earlier.train), len(later.train)) < settings.MIN_TRACK_FIRINGS:
        return 0
    moment, near = later.train[0], settings.JUMP_SAMPLES
    pieces = [piece for each in others for piece in _pieces(each, moment)]
    ending = [each for each in pieces if each.train[0] < moment - 2 * near and abs(each.train[-1] - moment) < near]
    beginning = [each for each in pieces if abs(each.train[0] - moment) < near and each.train[-1] > moment + near]
    going_on = sum(each.train[0] < moment - near and each.train[-1] > moment + near for each in pieces)
    if going_on > len(ending) and _rhythm_break(earlier, later) < 0:
        return -settings.CARRY_ON_SCORE
    if not ending or not beginning or sum(_break_score(each, [later, *beginning]) for each in (earlier, *ending)) <= 0:
        return 0
    return settings.JUMP_SCORE * min(len(ending), len(beginning)) / (1 + going_on)


def _pieces(track: Track, moment: float) -> tuple[Track, ...]:
    """A track can pass from a unit to a like one at the new site. Then its shape changes most at that moment."""
    if track.divisible and track.train[0] < moment < track.train[-1]:
        before, after = track.halves
        here = abs(after.train[0] - moment) < settings.JUMP_SAMPLES
        if here and before.score + after.score + settings.UNIT_COST > track.score:
            return before, after
    return (track,)


def _break_score(ended: Track, beginning: list[Track]) -> float:
    """Log odds that its unit is none of those that begin, from the rhythm of the one that is most like it."""
    likenesses = {each: align(ended, each).likeness for each in beginning}
    successor = max(likenesses, key=lambda each: likenesses[each])
    if likenesses[successor] < settings.TURN_LIKENESS:
        return _MAX_BREAK_SCORE
    return min(_rhythm_break(ended, successor), _MAX_BREAK_SCORE)


def _rhythm_break(earlier: Track, later: Track) -> float:
    """Log odds that they are two units, from their rates where they meet and from the interval between them."""
    before, after = _interval(earlier.train[-_SEAM_FIRINGS:]), _interval(later.train[:_SEAM_FIRINGS])
    by_rate = (np.log(after / before) / _OWN_RATE_SPREAD) ** 2 / 2 - np.log(_OTHER_RATE_SPREAD / _OWN_RATE_SPREAD)
    by_timing = -np.log(before * density(earlier.rhythm, before, later.train[0] - earlier.train[-1]))
    return float(by_rate + by_timing)


def _interval(train: Floats) -> float:
    return float(np.clip(median(np.diff(train)), *settings.USUAL_INTERVALS))
