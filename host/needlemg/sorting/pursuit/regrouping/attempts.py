"""Decomposes a stretch several times where a single attempt is likely to confuse its units.

Confusion is likely where several similar units change shape quickly. Each attempt confuses some of them, but seldom the
same ones, so the tracks on which most attempts agree are kept.
"""

from collections.abc import Callable

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import Rounds
from needlemg.sorting.pursuit.tracks.alignment import align
from needlemg.sorting.pursuit.tracks.track import MIN_LOCKED_FIRINGS, Track

_REACH_SAMPLES = 60  # the greatest lag between two tracks of one unit
_SAME_SHARE = 0.3  # a track is a copy if one better track has this share of its firings
_TAKEN_SHARE = 0.5  # a track is also a copy if all the better tracks together have this share
_GOLDEN_SHARE = 0.618  # steps of this size spread any number of points evenly over a range


def until_agreed(attempt: Callable[[Rounds], list[Track]], rounds: Rounds) -> list[Track]:
    """Make attempts until several agree on each track that could be confused, and return the best supported tracks."""
    attempts = [best := attempt(rounds)]
    if len(_confusable(best)) < settings.CONFUSABLE_TRACKS:
        return best
    while len(attempts) < settings.MAX_ATTEMPTS:
        attempts.append(attempt(_varied(rounds, len(attempts))))
        support = {track: sum(_agreement(track, each) for each in attempts) for tracks in attempts for track in tracks}
        best = _without_copies(sorted(support, key=lambda track: -max(track.score, 1) * support[track]))
        if all(support[each] >= settings.AGREEING_ATTEMPTS for each in _confusable(best)):
            break
    return best


def _confusable(tracks: list[Track]) -> list[Track]:
    """Return the tracks that change quickly and look like another."""
    changing = (each for each in tracks if each.adaptation.memory <= settings.QUICK_MEMORY_SAMPLES)
    return [
        each
        for each in changing
        if any(other is not each and align(each, other).likeness > settings.CONFUSABLE_LIKENESS for other in tracks)
    ]


def _varied(rounds: Rounds, number: int) -> Rounds:
    """Return the rounds with tighter or looser seeds, so that each attempt begins with other tracks."""
    position = (0.5 + number * _GOLDEN_SHARE) % 1
    factor = settings.SPREAD_RANGE ** (2 * position - 1)
    loosest = max(spread for spread in rounds if spread is not None)
    return tuple(None if spread is None else min(spread * factor, loosest) for spread in rounds)


def _without_copies(best_first: list[Track]) -> list[Track]:
    """Return the tracks, leaving out any whose firings largely belong to better tracks."""
    kept: list[Track] = []
    for track in best_first:
        counts = (track.firings_locked_to(each, _REACH_SAMPLES) for each in kept)
        shared = [count for count in counts if count > MIN_LOCKED_FIRINGS]
        if max(shared, default=0) < _SAME_SHARE * len(track.train) and sum(shared) < _TAKEN_SHARE * len(track.train):
            kept.append(track)
    return kept


def _agreement(track: Track, others: list[Track]) -> float:
    """Return a track's best agreement with any of the others: their shared firings over the firings that either has."""
    counts = ((track.firings_locked_to(each, _REACH_SAMPLES), len(track.train) + len(each.train)) for each in others)
    return max((shared / max(total - shared, 1) for shared, total in counts), default=0)
