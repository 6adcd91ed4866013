"""The steps of the method. The batch and the live sorter both carry one Decomposition from stretch to stretch."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from needlemg.conditioning.peaks import spaced
from needlemg.recording import Floats, Indices, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.exchange import exchange
from needlemg.sorting.pursuit.joining import join
from needlemg.sorting.pursuit.pruning import prune
from needlemg.sorting.pursuit.seeds import new_tracks
from needlemg.sorting.pursuit.selection import select
from needlemg.sorting.pursuit.sharpen import Sharpener
from needlemg.sorting.pursuit.splitting import split
from needlemg.sorting.pursuit.sweep import sweep
from needlemg.sorting.pursuit.track import Identity, Track


class Decomposition:
    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._sharpener: Sharpener | None = None
        self._numbers_given = 0

    def follow(self, samples_uv: Floats, usable: Mask, first: float) -> None:
        """Find the known tracks in a stretch that begins at sample `first`."""
        if self.tracks and self._sharpener:
            sharp = self._sharpener.apply(samples_uv, usable)
            self.tracks, _ = sweep(self.tracks, sharp, first, _spikes(sharp, first))

    def learn(self, samples_uv: Floats, usable: Mask, first: float, rounds: Sequence[float | None]) -> list[Track]:
        """Decompose a stretch, starting from what is known, and return the tracks that are motor units in it.

        Each of `rounds` is the spread of the new shapes that it takes, or None if it takes none.
        """
        sharp = self._sharpen(samples_uv, usable)
        spikes = _spikes(sharp, first)
        directions = itertools.cycle([spikes[::-1].copy(), spikes])  # so that templates adapt from both sides
        tracks, unexplained = sweep(self._remembered(first), sharp, first, spikes)
        swept: list[Track] = []
        tried: list[Track] = []
        for spread in rounds:
            proposed = split(tracks, tried, on_trial=spread is not None)
            tried = tracks
            if spread is not None:
                proposed += new_tracks(proposed, unexplained, first, spread)
            if set(proposed) == set(swept):
                tracks = proposed
                continue
            swept, unexplained = sweep(proposed, sharp, first, next(directions))
            tracks = exchange(swept)
            tracks = join(tracks)
            tracks = prune(tracks)
        units = {each: self._identified(each) for each in sorted(select(tracks, samples_uv, first), key=tracks.index)}
        self.tracks = [units.get(each, each) for each in tracks]
        return list(units.values())

    def _sharpen(self, samples_uv: Floats, usable: Mask) -> Floats:
        """Shapes can be compared only under one filter, so it is kept for as long as a unit is known."""
        earlier = self._sharpener if any(each.identities for each in self.tracks) else None
        self._sharpener, sharp = Sharpener.fit(samples_uv, usable, earlier)
        if earlier:
            ratio = np.float32(earlier.scale / self._sharpener.scale)
            self.tracks = [dataclasses.replace(each, shapes=each.shapes * ratio) for each in self.tracks]
        else:
            self.tracks = []
        return sharp

    def _remembered(self, first: float) -> list[Track]:
        """Without what is too old to matter. Only a unit is remembered through a silence."""
        remembered = []
        for track in sorted(self.tracks, key=lambda each: -each.train[-1]):
            memory = settings.UNIT_MEMORY_SAMPLES if track.identities else settings.TRACK_MEMORY_SAMPLES
            if first - track.train[-1] < memory:
                forgotten = track.train.searchsorted(first) - settings.KEPT_FIRINGS
                remembered.append(track.only(slice(forgotten, None)) if forgotten > 0 else track)
        return remembered[: settings.MAX_TRACKS]

    def _identified(self, track: Track) -> Track:
        if track.identities:
            return track
        self._numbers_given += 1
        return track.identified_as((Identity(self._numbers_given, 0),))


def _spikes(sharp: Floats, first: float) -> Indices:
    places = np.flatnonzero(np.abs(sharp) > settings.SPIKE_DEVIATIONS)
    if first > 0:
        places = places[places > settings.CONTEXT / 2]
    return spaced(places, np.abs(sharp[places]), settings.REACH)
