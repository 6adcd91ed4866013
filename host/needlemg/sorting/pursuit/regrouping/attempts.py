"""Where several like units change quickly, each decomposition confuses some of them, but seldom the same ones.

So the stretch is decomposed several times, and the best tracks of all the attempts are kept.
"""

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.track import MIN_LOCKED_FIRINGS, Track

_REACH_SAMPLES = 60  # between the centres of two tracks of one unit
_SAME_SHARE = 0.3  # of a track's firings, that a kept one may have
_TAKEN_SHARE = 0.5  # and that all the kept ones may


def more_are_needed(tracks: list[Track]) -> bool:
    changing = sum(each.adaptation.memory <= settings.QUICK_MEMORY_SAMPLES for each in tracks)
    return changing >= settings.CHANGING_TRACKS


def best_tracks(attempts: list[list[Track]]) -> list[Track]:
    """The best first, passing over any whose firings a better one has. Of like scores, the commoner track is better."""
    worths = {
        track: track.score * (1 + settings.AGREEMENT_WEIGHT * sum(_agreement(track, each) ** 2 for each in attempts))
        for attempt in attempts
        for track in attempt
    }
    kept: list[Track] = []
    for track in sorted(worths, key=lambda each: -worths[each]):
        counts = (track.firings_locked_to(each, _REACH_SAMPLES) for each in kept)
        shared = [count for count in counts if count > MIN_LOCKED_FIRINGS]
        if max(shared, default=0) < _SAME_SHARE * len(track.train) and sum(shared) < _TAKEN_SHARE * len(track.train):
            taken = {identity for each in kept for identity in each.identities}
            kept.append(track.identified_as(tuple(each for each in track.identities if each not in taken)))
    return kept


def _agreement(track: Track, attempt: list[Track]) -> float:
    """With the attempt's nearest track: the firings that both have, over those that either has."""
    counts = ((track.firings_locked_to(each, _REACH_SAMPLES), len(track.train) + len(each.train)) for each in attempt)
    return max((shared / max(total - shared, 1) for shared, total in counts), default=0)
