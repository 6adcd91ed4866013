"""Decides which tracks are motor units."""

from collections.abc import Sequence

import numpy as np

from needlemg.conditioning import windows
from needlemg.conditioning.mains import locked_to_mains
from needlemg.measurement.averaging import levelled_mid_mean, spread
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.settings import HALF, LENGTH, Band
from needlemg.sorting.pursuit.tracks.track import Track

_AVERAGED_FIRINGS = 40


def select(tracks: list[Track], band: Band, samples_uv: Floats, first: float, beside: Sequence[Track]) -> list[Track]:
    """Return the tracks that are motor units and fire in `samples_uv`, the largest first.

    `samples_uv` begins at sample `first`. `beside` are units that are known already.
    """
    tracks = [each for each in tracks if len(each.train) >= settings.MIN_UNIT_FIRINGS and each.train[-1] > first]
    tracks = [each for each in tracks if _passes_for_a_unit(each, band)]
    tracks = [each for each in tracks if not any(each.locked_to(unit, settings.SATELLITE_SAMPLES) for unit in beside)]
    tracks.sort(key=lambda each: -np.ptp(mean_spike_uv(each, samples_uv, first)))
    return _without_satellites(tracks)


def _passes_for_a_unit(track: Track, band: Band) -> bool:
    """Say whether a track is a motor unit.

    A regular train is enough however faint the unit is, and an exactly recurring shape is enough however it fires.
    """
    evidence = _regularity(track) + settings.SHAPE_WEIGHT * track.shape_score
    needed = settings.UNIT_EVIDENCE + band.evidence_a_firing * len(track.train)
    return (
        evidence >= needed and track.misfit <= settings.MAX_UNIT_MISFIT and not locked_to_mains(track.train / RATE_HZ)
    )


def _regularity(track: Track) -> float:
    """Return the log odds that the track's intervals come from a rhythm, and not from random spikes.

    The random spikes are given the track's own rate, so that a slow unit does not score less for being slow.
    """
    intervals = np.minimum(np.diff(track.train), settings.PAUSE_SAMPLES)
    return track.rhythm_score + len(intervals) * (float(np.log(intervals.mean() * settings.CHANCE_RATE)) + 1)


def mean_spike_uv(track: Track, samples_uv: Floats, first: float) -> Floats:
    """Return the track's average spike in the wide-band signal, which begins at sample `first`."""
    train = spread(track.train[track.train > first], _AVERAGED_FIRINGS) - first
    return levelled_mid_mean(windows.cut(samples_uv, np.rint(train).astype(np.int64) - HALF, LENGTH))


def _without_satellites(largest_first: list[Track]) -> list[Track]:
    """Return one track for each potential.

    Tracks that fire at a fixed lag from each other are parts of one potential, and the largest is kept. But if the
    largest has only some of a smaller track's firings, the smaller and more complete track replaces it.
    """
    kept: list[Track] = []
    for track in largest_first:
        if not any(track.locked_to(other, settings.SATELLITE_SAMPLES) for other in kept):
            kept = [other for other in kept if not other.locked_to(track, settings.SATELLITE_SAMPLES)]
            kept.append(track)
    return kept
