"""Decides the firings of given units again, as after a person has corrected them. It finds no new unit."""

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.pieces import pieces
from needlemg.recording import RATE_HZ, Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.matching.sweep import sweep
from needlemg.sorting.pursuit.sharpening.sharpen import Sharpener
from needlemg.sorting.pursuit.sharpening.subtraction import without_units
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track

_AROUND_SAMPLES = 2 * RATE_HZ  # the signal on each side of a span that gives the units' shapes and rhythms
_MIN_SHARP_ENERGY = 250  # a unit with less energy is sought in the slow band


def match_again(signal: Signal, trains: list[Floats], span: tuple[float, float] | None) -> list[Floats]:
    """Return the trains after matching their units to the signal again.

    If `span` is given, only the firings within it can change. All times are in samples.
    """
    trains = list(trains)
    for start, end in [span] if span else pieces(len(signal.usable), settings.BLOCK_SAMPLES, "Searching again"):
        first, last = max(int(start) - _AROUND_SAMPLES, 0), int(end) + _AROUND_SAMPLES
        samples_uv, usable = signal.samples_uv[first:last], signal.usable[first:last]
        waiting = {at: own for at, train in enumerate(trains) if len(own := train[(train >= first) & (train < last)])}
        for band, min_energy in ((settings.SHARP_BAND, _MIN_SHARP_ENERGY), (settings.SLOW_BAND, 0)):
            if not waiting or not usable.any():
                break
            stretch = Stretch(Sharpener.fit(samples_uv, usable, band, None)[1], first)
            tracks = {
                at: track for at, train in waiting.items() if (track := _track(train, stretch)).energy >= min_energy
            }
            found = {at: track.train for at, track in _swept(tracks, stretch, band, start, end).items()}
            for at in tracks:
                old, new = trains[at], found.get(at, np.zeros(0))
                trains[at] = np.union1d(old[(old < start) | (old >= end)], new[(new >= start) & (new < end)])
                del waiting[at]
            samples_uv = without_units(samples_uv, [train - first for train in found.values()])
    return trains


def _track(train: Floats, stretch: Stretch) -> Track:
    return Track(train, stretch.shapes_at(train), np.zeros(len(train), np.float32))


def _swept(
    tracks: dict[int, Track], stretch: Stretch, band: settings.Band, start: float, end: float
) -> dict[int, Track]:
    spikes = stretch.spikes(band)
    firings = np.rint(np.concatenate([[], *(each.train for each in tracks.values())]) - stretch.first).astype(np.int64)
    alone = spikes.searchsorted(firings - settings.HALF // 4) == spikes.searchsorted(firings + settings.HALF // 4)
    spikes = np.union1d(spikes, firings[alone & (firings < len(stretch.sharp))])  # a false firing may lie on no spike
    spikes = spikes[(spikes + stretch.first > start - settings.REACH) & (spikes + stretch.first < end + settings.REACH)]
    # With no spike to visit, a sweep only frees each firing's shape of those that overlap it.
    for visited in (spikes[:0], spikes, spikes[::-1].copy()):
        swept, _ = sweep(list(tracks.values()), stretch, visited)
        tracks = {at: swept[each] for at, each in tracks.items() if each in swept}
    return tracks
