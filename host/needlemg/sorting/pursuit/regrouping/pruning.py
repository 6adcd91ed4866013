"""Drops the tracks that fit or score poorly, and the firings that are only a part of a larger track's potential."""

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import HALF
from needlemg.sorting.pursuit.tracks.track import Track


def prune(tracks: list[Track]) -> list[Track]:
    kept: list[Track] = []
    for track in sorted(tracks, key=lambda each: -each.energy * len(each.train)):
        for larger in kept:
            if track.locked_to(larger, HALF):
                track = track.apart_from(larger, HALF)
        if len(track.train) < settings.MIN_TRACK_FIRINGS:
            continue
        score_a_firing = (track.score + settings.UNIT_COST) / len(track.train)
        if track.misfit < settings.MAX_TRACK_MISFIT and score_a_firing > settings.MIN_TRACK_SCORE:
            kept.append(track)
    return kept
