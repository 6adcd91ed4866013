"""Reassigns all the firings of two similar units at once, since a sweep cannot mend two tracks that swapped units."""

import itertools

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import RATE_HZ, Floats, Indices
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.alignment import align
from needlemg.sorting.pursuit.tracks.likeness import likeness
from needlemg.sorting.pursuit.tracks.rhythm import Rhythm, density
from needlemg.sorting.pursuit.tracks.stretch import Stretch
from needlemg.sorting.pursuit.tracks.track import Track

# The longest run of one unit's firings that is a separate state; of longer runs, only the likeliest is kept.
_RUN_FIRINGS = 5
_NONE = -1


def exchange(tracks: list[Track], stretch: Stretch) -> list[Track]:
    """Return the tracks, with firings reassigned within each similar pair where that raises the score."""
    tracks = list(tracks)
    for first, second in itertools.combinations(range(len(tracks)), 2):
        tracks[first], tracks[second] = _exchanged(tracks[first], tracks[second], stretch)
    return tracks


def _exchanged(one: Track, other: Track, stretch: Stretch) -> tuple[Track, Track]:
    alignment = align(one, other)
    if alignment.likeness <= settings.CONFUSABLE_LIKENESS:
        return one, other
    aligned = other.shifted(alignment.lag, stretch)
    both = one.plus(aligned)
    owners = _deal(both.train, both.shapes, (one.rhythm, aligned.rhythm))
    if np.array_equal(both.train[owners == 0], one.train) or owners.all() or not owners.any():
        return one, other
    first, second = both.parted(owners == 1)
    gain = first.score + second.score - one.score - other.score
    shape_gain = first.shape_score + second.shape_score - one.shape_score - other.shape_score
    if min(gain, shape_gain) <= 0:  # the shapes must gain too: any two mixtures can be dealt into better rhythms
        return one, other
    return first, second.shifted(-alignment.lag, stretch)


@compiled
def _deal(train: Floats, shapes: Floats, rhythms: tuple[Rhythm, Rhythm]) -> Indices:
    """Return each firing's owner, 0 or 1, by Viterbi's algorithm.

    A state is a firing's owner, and how many firings that owner has had in a row.
    """
    states = 2 * _RUN_FIRINGS
    scores = np.full((len(train), states), -1e30)
    earlier_states = np.zeros((len(train), states), np.int64)
    others_last = np.full((len(train), states), _NONE)  # the last firing of the unit that is not the owner
    scores[0, 0] = scores[0, _RUN_FIRINGS] = 0
    for firing in range(1, len(train)):
        for owner in range(2):
            following = _link(train, shapes, firing - 1, firing, rhythms[owner])
            for earlier in range(states):
                if earlier // _RUN_FIRINGS == owner:
                    state, other = min(earlier + 1, (owner + 1) * _RUN_FIRINGS - 1), others_last[firing - 1, earlier]
                    link = following
                else:
                    state, other = owner * _RUN_FIRINGS, firing - 1
                    link = _link(train, shapes, others_last[firing - 1, earlier], firing, rhythms[owner])
                if scores[firing - 1, earlier] + link > scores[firing, state]:
                    scores[firing, state] = scores[firing - 1, earlier] + link
                    earlier_states[firing, state], others_last[firing, state] = earlier, other
    owners, state = np.zeros(len(train), np.int64), 0
    for each in range(states):
        if scores[-1, each] > scores[-1, state]:
            state = each
    for firing in range(len(train) - 1, -1, -1):
        owners[firing] = state // _RUN_FIRINGS
        state = earlier_states[firing, state]
    return owners


@compiled
def _link(train: Floats, shapes: Floats, last: int, firing: int, rhythm: Rhythm) -> float:
    """Return the score of `firing` as the next firing after `last`, for a unit with this rhythm."""
    interval, like_last = float(RATE_HZ), 0.0
    if last != _NONE:
        interval, like_last = train[firing] - train[last], likeness(shapes[firing], shapes[last])
    return np.log(density(rhythm, rhythm.interval, interval) * (settings.NOVEL_SHARE + like_last))
