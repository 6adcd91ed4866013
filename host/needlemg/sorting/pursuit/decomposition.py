"""The steps of the method. The batch and the live sorter both carry a Decomposition from stretch to stretch."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from needlemg.recording import Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.matching.sweep import sweep
from needlemg.sorting.pursuit.regrouping import attempts
from needlemg.sorting.pursuit.regrouping.exchange import exchange
from needlemg.sorting.pursuit.regrouping.joining import join
from needlemg.sorting.pursuit.regrouping.pruning import prune
from needlemg.sorting.pursuit.regrouping.splitting import split
from needlemg.sorting.pursuit.seeding import new_tracks
from needlemg.sorting.pursuit.selecting.retracing import retrace
from needlemg.sorting.pursuit.selecting.selection import select
from needlemg.sorting.pursuit.settings import Band
from needlemg.sorting.pursuit.sharpening import sway
from needlemg.sorting.pursuit.sharpening.sharpen import Sharpener
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track


class Decomposition:
    def __init__(self, band: Band, *, levelled: bool = False) -> None:
        """With `levelled`, a sway of the whole signal is divided out. That needs stretches of a second or more."""
        self.tracks: list[Track] = []
        self._band = band
        self._levelled = levelled
        self._sharpener: Sharpener | None = None
        self._background = sway.Background(np.ones(1), 0)
        self._stretch = Stretch(np.zeros(0, np.float32), 0)
        self._identities_given = 0
        self._passed: set[int] = set()

    @property
    def units(self) -> list[Track]:
        """The tracks that passed for a unit in the last stretch."""
        return [each for each in self.tracks if self._passed.intersection(each.identities)]

    @property
    def units_ever(self) -> list[Track]:
        """The tracks that have passed for a unit, in this stretch or an earlier one."""
        return [each for each in self.tracks if each.identities]

    def learn(
        self,
        samples_uv: Floats,
        usable: Mask,
        first: float,
        *,
        rounds: Sequence[float | None] = (),
        beside: Sequence[Track] = (),
    ) -> None:
        """Decompose a stretch that begins at sample `first`.

        It starts from the tracks that it knows. With `rounds` in place of the band's own, it makes one quick attempt,
        and retraces nothing. `beside` are units that were taken out of `samples_uv`, whose leavings must not pass for
        others.
        """
        stretch = self._stretch = self._sharpen(samples_uv, usable, first)
        remembered = self._remembered(first)
        tracks = self._refine(remembered, stretch, rounds or self._band.rounds)
        if not rounds and attempts.more_are_needed(tracks):
            further = [self._refine(remembered, stretch, each) for each in settings.FURTHER_ROUNDS]
            tracks = attempts.best_tracks([tracks, *further])
        tracks = join(tracks, stretch)
        selected = select(tracks, self._band, samples_uv, first, beside)
        retraced = {} if rounds else retrace(selected, tracks, stretch)
        units = {each: self._identified(retraced.get(each, each)) for each in selected}
        self.tracks = [units.get(each, each) for each in tracks]
        self.tracks += _lost_units(remembered, self.tracks, first)
        self._passed = {each.identities[0] for each in units.values()}

    def take_pieces_from(self, other: "Decomposition") -> None:
        """Where a track here lost its unit for a while, another band of the same stretch may have found the rest."""
        for theirs in other.units:
            here = theirs.only(theirs.train > self._stretch.decided_until)
            if len(here.train) < settings.MIN_TRACK_FIRINGS:
                continue
            piece, units = Track(here.train, self._stretch.shapes_at(here.train), here.misfits), self.units
            joined = join([*units, piece], self._stretch)
            if piece not in joined:
                self.tracks = joined + [each for each in self.tracks if each not in units]
                other.tracks.remove(theirs)

    def _refine(self, tracks: list[Track], stretch: Stretch, rounds: Sequence[float | None]) -> list[Track]:
        spikes = stretch.spikes(self._band)
        directions = itertools.cycle([spikes[::-1].copy(), spikes])  # so that templates adapt from both sides
        tracks, unexplained = sweep(tracks, stretch, spikes)
        swept: list[Track] = []
        tried: list[Track] = []
        for spread in rounds:
            proposed = split(tracks, tried, on_trial=spread is not None)
            if spread is not None:
                proposed += new_tracks(proposed, unexplained, spread)
            tried = tracks
            if set(proposed) == set(swept):
                continue
            swept, unexplained = sweep(proposed, stretch, next(directions))
            tracks = exchange(swept, stretch)
            tracks = join(tracks, stretch)
            tracks = prune(tracks)
        return tracks

    def follow(self, samples_uv: Floats, usable: Mask, first: float) -> None:
        """Only find the known tracks in a stretch, which may be short."""
        if self.tracks and self._sharpener:
            stretch = Stretch(self._sharpener.apply(samples_uv, usable), first)
            self.tracks, _ = sweep(self.tracks, stretch, stretch.spikes(self._band))

    def sways(self) -> bool:
        """Whether the last stretch swelled and shrank as a whole."""
        return sway.share(self.tracks, self._background) > settings.SWAY_SHARE

    def _sharpen(self, samples_uv: Floats, usable: Mask, first: float) -> Stretch:
        """Shapes can be compared only under one filter, so it is kept for as long as a unit is known."""
        earlier = self._sharpener if self.units_ever else None
        self._sharpener, sharp = Sharpener.fit(samples_uv, usable, self._band, earlier)
        if earlier:
            ratio = np.float32(earlier.scale / self._sharpener.scale)
            self.tracks = [dataclasses.replace(each, shapes=each.shapes * ratio) for each in self.tracks]
        else:
            self.tracks = []
        self._background = sway.background(sharp, usable, first)
        if self._levelled:
            sharp /= self._background.at(first + np.arange(len(sharp)))
        return Stretch(sharp, first)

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
        self._identities_given += 1
        return track.identified_as((self._identities_given,))


def _lost_units(remembered: list[Track], found: list[Track], first: float) -> list[Track]:
    """Those that this stretch dropped, as they were before it. If one comes back, it is joined like any other piece."""
    identities = {identity for track in found for identity in track.identities}
    lost = (each for each in remembered if each.identities and each.identities[0] not in identities)
    earlier = (each.only(each.train < first) for each in lost)
    return [each for each in earlier if len(each.train) >= settings.MIN_UNIT_FIRINGS]
