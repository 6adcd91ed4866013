"""Splits a track in two, by shape or at a moment, where the parts score more than the whole."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import LENGTH
from needlemg.sorting.pursuit.tracks.template import Average
from needlemg.sorting.pursuit.tracks.track import Track
from needlemg.sorting.pursuit.tracks.vectors import add, dot

_CLUSTERING_TURNS = 8


class _Proposal(NamedTuple):
    parts: tuple[Track, Track]
    leeway: float  # how much less than the whole the parts may score, since matching them again may improve them


def split(tracks: list[Track], tried: Collection[Track], *, on_trial: bool) -> list[Track]:
    """Return the tracks, each split in two where that scores more.

    Tracks in `tried` stay as they are. With `on_trial`, a split may score a little less than the whole.
    """
    parts = []
    for track in tracks:
        if track in tried or not track.divisible:
            parts.append(track)
        else:
            parts += _best_parts(track, on_trial=on_trial)
    return parts


def _proposals(track: Track) -> Iterator[_Proposal]:
    yield _Proposal(track.halves, settings.SPLIT_LEEWAY)
    if track.rhythm_score < settings.REGULAR_SCORE * len(track.train):
        sides = _two_clusters(track.shapes, track.average)
        if min(np.count_nonzero(sides), np.count_nonzero(~sides)) >= settings.MIN_TRACK_FIRINGS:
            leeway = settings.SPLIT_LEEWAY + settings.CLUSTER_LEEWAY * len(track.train)
            yield _Proposal(track.parted(sides != sides[0]), leeway)


def _best_parts(track: Track, *, on_trial: bool) -> list[Track]:
    best, best_score = [track], track.score
    for (one, other), leeway in _proposals(track):
        score = one.score + other.score + (leeway if on_trial else 0)
        if score > best_score:
            best, best_score = [one, other], score
    return best


@compiled
def _deviations(shapes: Floats, usual: Average) -> Floats:
    """Return each shape's deviation from the average.

    Each deviation is limited to the typical size, so that an unresolved overlap does not make a cluster.
    """
    deviations, mean_logarithm = np.empty_like(shapes), 0.0
    for firing in range(len(shapes)):
        for at in range(LENGTH):
            deviations[firing, at] = (shapes[firing, at] - usual.shape[at]) * usual.adapting[at]
        mean_logarithm += np.log(dot(deviations[firing], deviations[firing]) + 1e-6) / len(shapes)
    for firing in range(len(shapes)):
        deviation = deviations[firing]
        shrinkage = min(1, np.sqrt(np.exp(mean_logarithm) / (dot(deviation, deviation) + 1e-6)))
        add(deviation, shrinkage - 1, deviation)
    return deviations


@compiled
def _two_clusters(shapes: Floats, usual: Average) -> Mask:
    """Divide the shapes into two clusters by k-means, starting from the direction in which they differ most."""
    deviations, sides = _deviations(shapes, usual), np.zeros(len(shapes), np.bool_)
    axis, boundary = np.zeros(LENGTH, np.float32), 0.0
    for firing in range(len(shapes)):
        add(axis, 1.0 if dot(axis, deviations[firing]) >= 0 else -1.0, deviations[firing])
    for _ in range(_CLUSTERING_TURNS):
        totals, beyond = np.zeros((2, LENGTH), np.float32), 0
        for firing in range(len(shapes)):
            sides[firing] = dot(deviations[firing], axis) > boundary
            add(totals[int(sides[firing])], 1.0, deviations[firing])
            beyond += sides[firing]  # adding the boolean saves a branch in this compiled loop
        boundary = 0.0
        for at in range(LENGTH):
            near_mean, far_mean = totals[0, at] / max(len(shapes) - beyond, 1), totals[1, at] / max(beyond, 1)
            axis[at] = far_mean - near_mean
            boundary += (far_mean**2 - near_mean**2) / 2
    return sides
