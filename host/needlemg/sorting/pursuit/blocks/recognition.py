"""Decides which units of one stretch of signal are the same as units of an earlier stretch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.blocks.seams import MAX_BREAK_SCORE, break_score
from needlemg.sorting.pursuit.sharpening.sharpen import Sharpener
from needlemg.sorting.pursuit.tracks.rhythm import Rhythm
from needlemg.sorting.pursuit.tracks.track import Track


@dataclass(frozen=True, eq=False)
class Sighting:
    """A unit as it was found in one stretch of signal."""

    train: Floats
    rhythm: Rhythm
    shape: Floats  # its average after filtering by `sharpener`
    sharpener: Sharpener

    @classmethod
    def of(cls, track: Track, sharpener: Sharpener) -> Self:
        return cls(track.train, track.rhythm, track.average.shape, sharpener)


class Match(NamedTuple):
    """A pairing of an earlier sighting with a later one, and how alike their shapes are."""

    earlier: Sighting
    later: Sighting
    likeness: float
    correlation: float  # the likeness when the difference in size is ignored
    lag: float  # how many samples later the shape lies in the later sighting's window


def recognise(earlier: Sequence[Sighting], later: Sequence[Sighting], silent: Sequence[Sighting] = ()) -> list[Match]:
    """Pair earlier and later sightings one to one by their shapes, the most alike first.

    `silent` are earlier units that have not fired for a long time, as in a rest. They need a closer likeness.
    """
    matches = sorted(
        (_match(old, new) for old in (*earlier, *silent) for new in later), key=lambda each: -each.likeness
    )
    matches = [each for each in matches if each.likeness >= settings.SAME_UNIT_LIKENESS]
    closest = [each.likeness for each in _one_to_one(matches)[:3]]
    unmoved = len(closest) > 1 and np.mean(closest) >= settings.UNMOVED_LIKENESS
    needed = settings.RETURNING_AT_SITE_LIKENESS if unmoved else settings.RETURNING_LIKENESS
    return _one_to_one([each for each in matches if each.likeness >= needed or each.earlier not in silent])


def _one_to_one(best_first: list[Match]) -> list[Match]:
    pairs: list[Match] = []
    for match in best_first:
        if all(match.earlier is not each.earlier and match.later is not each.later for each in pairs):
            pairs.append(match)
    return pairs


def _match(earlier: Sighting, later: Sighting) -> Match:
    """Compare two sightings' shapes. Each is put through the other's filter, so that both are filtered alike."""
    old = np.convolve(earlier.shape, later.sharpener.taps / later.sharpener.scale)
    new = np.convolve(later.shape, earlier.sharpener.taps / earlier.sharpener.scale)
    likenesses = 2 * np.correlate(new, old, "full") / (old @ old + new @ new + 1e-30)
    best = int(likenesses[1:-1].argmax()) + 1
    before, top, after = likenesses[best - 1 : best + 2]
    between = 0.5 * (before - after) / min(before - 2 * top + after, -1e-9)
    correlation = top * (old @ old + new @ new) / (2 * np.sqrt((old @ old) * (new @ new)) + 1e-30)
    return Match(earlier, later, float(top), float(correlation), best - (len(old) - 1) + float(between))


def at_one_site(pairs: list[Match], *, amid_recruitment: bool) -> bool:
    """Say whether the needle is among the same units after a move, as it is after a nudge.

    Some of them must look as they did, apart from their size. They may differ more if the units keep their rhythms,
    or near an end of a contraction, where no rhythm holds.
    """
    if not pairs:
        return False
    correlation = float(np.mean(sorted(each.correlation for each in pairs)[-3:]))
    breaks = sum(break_score(each.earlier.rhythm, each.earlier.train, each.later.train) for each in pairs)
    keep_rhythms = breaks < -MAX_BREAK_SCORE  # one or two units can do so by chance
    return correlation >= (
        settings.NUDGED_CORRELATION if keep_rhythms or amid_recruitment else settings.SAME_SITE_CORRELATION
    )
