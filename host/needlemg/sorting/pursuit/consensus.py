"""Where several like units change quickly, each decomposition confuses some of them, but seldom the same ones.

So the stretch is decomposed several times, and the tracks that come out most alike each time are kept.
"""

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.track import MIN_LOCKED_FIRINGS, Track

_REACH_SAMPLES = 60  # between the centres of two tracks of one unit
_SAME_SHARE = 0.3  # of a track's firings, that a kept one may have
_TAKEN_SHARE = 0.5  # and that all the kept ones may


def is_needed(tracks: list[Track]) -> bool:
    changing = sum(each.adaptation.memory <= settings.QUICK_MEMORY_SAMPLES for each in tracks)
    return changing >= settings.CONSENSUS_TRACKS


def consensus(attempts: list[list[Track]]) -> list[Track]:
    support = {
        track: sum(_best_agreement(track, other) ** 2 for other in attempts if other is not attempt)
        for attempt in attempts
        for track in attempt
    }
    kept: list[Track] = []
    for track in sorted(support, key=lambda each: -support[each]):
        shared = [count for each in kept if (count := _shared(track, each)) > MIN_LOCKED_FIRINGS]
        if max(shared, default=0) < _SAME_SHARE * len(track.train) and sum(shared) < _TAKEN_SHARE * len(track.train):
            numbers = {identity.number for each in kept for identity in each.identities}
            kept.append(track.identified_as(tuple(each for each in track.identities if each.number not in numbers)))
    return kept


def _shared(track: Track, other: Track) -> int:
    return track.firings_locked_to(other, _REACH_SAMPLES)


def _best_agreement(track: Track, others: list[Track]) -> float:
    counts = ((_shared(track, other), len(track.train) + len(other.train)) for other in others)
    return max((shared / max(total - shared, 1) for shared, total in counts), default=0)
