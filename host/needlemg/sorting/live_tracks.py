"""Keeps the tracks that the live sorter carries from one moment to the next, at one site of the needle."""

import dataclasses
from collections.abc import Collection

import numpy as np

from needlemg.recording import RATE_HZ, Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.decomposition import refine
from needlemg.sorting.pursuit.matching.sweep import sweep
from needlemg.sorting.pursuit.regrouping.joining import join
from needlemg.sorting.pursuit.settings import SHARP_BAND
from needlemg.sorting.pursuit.sharpening.sharpen import Sharpener
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track

KEPT_FIRINGS = 40  # how many old firings each track keeps, for its rhythm and its shape
_TRACK_MEMORY_SAMPLES = RATE_HZ  # a track that is not a unit is forgotten after this long a silence


class LiveTracks:
    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._sharpener: Sharpener | None = None

    def follow(self, samples_uv: Floats, usable: Mask, first: float) -> dict[Track, Track]:
        """Find the known tracks' firings in a stretch, which may be short. Return a map from old tracks to new."""
        if not self.tracks or not self._sharpener:
            return {}
        stretch = Stretch(self._sharpener.apply(samples_uv, usable), first)
        followed, _ = sweep(self.tracks, stretch, stretch.spikes(SHARP_BAND))
        self.tracks = list(followed.values())
        return followed

    def learn(self, samples_uv: Floats, usable: Mask, first: float, spread: float, units: Collection[Track]) -> None:
        """Run one round of the method over a stretch. The tracks among `units` are remembered through a silence.

        Shapes can be compared only under one filter, so the filter is kept for as long as any unit is known.
        """
        earlier = self._sharpener if units else None
        self._sharpener, sharp = Sharpener.fit(samples_uv, usable, SHARP_BAND, earlier)
        known = []
        if earlier:
            ratio = np.float32(earlier.scale / self._sharpener.scale)
            known = [dataclasses.replace(each, shapes=each.shapes * ratio) for each in self._remembered(first, units)]
        stretch = Stretch(sharp, first)
        self.tracks = join(refine(known, stretch, SHARP_BAND, (spread,)), stretch)

    def _remembered(self, first: float, units: Collection[Track]) -> list[Track]:
        """Return the tracks without what is too old to matter."""
        remembered = []
        for track in sorted(self.tracks, key=lambda each: -each.train[-1]):
            memory = settings.UNIT_MEMORY_SAMPLES if track in units else _TRACK_MEMORY_SAMPLES
            if first - track.train[-1] < memory:
                forgotten = track.train.searchsorted(first) - KEPT_FIRINGS
                remembered.append(track.only(slice(forgotten, None)) if forgotten > 0 else track)
        return remembered[: SHARP_BAND.max_tracks]
