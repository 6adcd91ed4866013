"""Takes one stretch of signal through the stages: sharpening, seeding, matching, regrouping and selecting."""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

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
from needlemg.sorting.pursuit.settings import Band, Rounds
from needlemg.sorting.pursuit.sharpening import sway
from needlemg.sorting.pursuit.sharpening.sharpen import Sharpener
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track


class Decomposition(NamedTuple):
    """The units of one stretch, with the filter under which they were found."""

    units: list[Track]
    sharpener: Sharpener
    sways: bool  # the stretch swelled and shrank as a whole


def decompose(
    samples_uv: Floats, usable: Mask, first: float, band: Band, *, levelled: bool, beside: Sequence[Track] = ()
) -> Decomposition:
    """Find the units of a stretch that begins at sample `first`.

    With `levelled`, any swelling and shrinking of the whole signal is divided out. `beside` are units that have been
    subtracted from `samples_uv`. What their subtraction left behind must not be taken for new units.
    """
    sharpener, sharp = Sharpener.fit(samples_uv, usable, band, None)
    background = sway.background(sharp, usable, first)
    if levelled:
        sharp /= background.at(first + np.arange(len(sharp)))
    stretch = Stretch(sharp, first)
    tracks = attempts.until_agreed(functools.partial(refine, [], stretch, band), band.rounds)
    tracks = join(tracks, stretch)
    units = retrace(select(tracks, band, samples_uv, first, beside), tracks, stretch)
    return Decomposition(units, sharpener, sways=sway.share(tracks, background) > settings.SWAY_SHARE)


def refine(tracks: list[Track], stretch: Stretch, band: Band, rounds: Rounds) -> list[Track]:
    """Improve the known tracks. Each round proposes more tracks, matches all to the signal, and regroups them."""
    spikes = stretch.spikes(band)
    directions = itertools.cycle([spikes[::-1].copy(), spikes])  # so that templates adapt from both sides
    swept, unexplained = sweep(tracks, stretch, spikes)
    tracks, swept = list(swept.values()), {}
    tried: list[Track] = []
    for spread in rounds:
        proposed = split(tracks, tried, on_trial=spread is not None)
        if spread is not None:
            proposed += new_tracks(proposed, unexplained, spread, band.max_tracks)
        tried = tracks
        if set(proposed) == set(swept.values()):
            continue
        swept, unexplained = sweep(proposed, stretch, next(directions))
        tracks = exchange(list(swept.values()), stretch)
        tracks = join(tracks, stretch)
        tracks = prune(tracks)
    return tracks
