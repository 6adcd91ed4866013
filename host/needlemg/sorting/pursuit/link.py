"""Joins the pieces into which a moving needle breaks a unit."""

import itertools

import numpy as np

from needlemg.measurement.firing import usual_interval
from needlemg.recording import SAMPLES_PER_MS, Floats, Indices
from needlemg.sorting.agreement import near_pairs
from needlemg.sorting.pursuit.likeness import distances, steps
from needlemg.sorting.pursuit.track import Track

_KEY_FIRINGS = 4  # in a row, whose mean is one look of a unit
_MAX_KEYS = 16  # time grows with their square
_PRIOR_ODDS = 2.5  # in logarithms, for two tracks of one shape
_ODDS_PER_DISTANCE = 14.0  # so that shapes 0.2 apart need their timing to be joined
_UNLIKE_DISTANCE = 0.8  # another fibre nearest the needle can make one unit this different, so more counts no further
SAME_FIRING = 5 * SAMPLES_PER_MS  # samples; nearer firings are one potential
_ACTIVE_TOGETHER_SAMPLES = 300 * SAMPLES_PER_MS  # a few intervals
_CLASH_SHARE = 0.4  # of the usual interval: one unit hardly ever fires again that soon
_CLASH_SHARE_IF_ONE = 0.15  # of those expected by chance; they are false firings
_NEVER_CLASHES = 4  # with this many, and half as many as chance gives, two tracks are two units
_SMOOTH_DISTANCE = 0.2  # from one firing to the next, that a moving needle may add
_VARIATION_SHARE = 0.2  # of the interval, for a unit whose effort changes
_JOIN_DISTANCE = 0.3  # with no timing to go by


def link(tracks: list[Track]) -> list[Track]:
    """The likeliest pair first, until no pair is likelier one unit than two."""
    tracks = list(tracks)
    keys = {track: looks(track) for track in tracks}
    odds: dict[tuple[Track, Track], tuple[float, int]] = {}
    while len(tracks) > 1:
        pairs = list(itertools.combinations(sorted(tracks, key=lambda each: -len(each.train)), 2))
        odds |= {pair: _odds(*pair, keys[pair[0]], keys[pair[1]]) for pair in pairs if pair not in odds}
        major, minor = max(pairs, key=lambda pair: odds[pair][0])
        if odds[major, minor][0] <= 0:
            break
        joined = major.plus(_besides(minor.slid(odds[major, minor][1]), major)).refreshed()
        tracks = [joined, *(each for each in tracks if each not in (major, minor))]
        keys[joined] = looks(joined)
    return tracks


def looks(track: Track) -> Floats:
    """A few of the shapes that it has had."""
    count = min(_KEY_FIRINGS, len(track.train))
    starts = np.unique(np.linspace(0, len(track.train) - count, _MAX_KEYS).astype(int) // 2 * 2)
    middle = np.sort(track.shapes[starts[:, None] + np.arange(count)], axis=1)[:, (count - 1) // 2 : count // 2 + 1]
    return middle.mean(axis=1)


def _least(apart: Floats, lags: Indices) -> tuple[float, int]:
    """Of the `distances` between two sets of `looks`: the least, and its lag."""
    return float(apart.min()), int(lags.flat[apart.argmin()])


def continuations(earlier: list[Track], later: list[Track]) -> dict[int, tuple[int, int]]:
    """By position in `later`, the earlier track that it goes on from, and its lag. The two do not overlap in time."""
    if not earlier:
        return {}
    olds, news = ([np.vstack([each.template, looks(each)]) for each in tracks] for tracks in (earlier, later))
    edges, pairs = np.cumsum([len(each) for each in olds])[:-1], []
    for new, keys in enumerate(news):
        by_old = zip(*(np.split(each, edges) for each in distances(np.vstack(olds), keys)), strict=True)
        pairs += [(*_least(apart, lags), old, new) for old, (apart, lags) in enumerate(by_old)]
    found: dict[int, tuple[int, int]] = {}
    for distance, lag, old, new in sorted(pairs):
        if distance < _JOIN_DISTANCE and new not in found and all(old != taken for taken, _ in found.values()):
            found[new] = old, lag
    return found


def _odds(major: Track, minor: Track, major_looks: Floats, minor_looks: Floats) -> tuple[float, int]:
    """Log odds that they are one unit, and the lag that aligns the minor one."""
    usual = usual_interval(major.train)[0] or 100.0 * SAMPLES_PER_MS
    reach = min(_CLASH_SHARE * usual, _ACTIVE_TOGETHER_SAMPLES / 6)
    rows, columns = near_pairs(major.train, minor.train, _ACTIVE_TOGETHER_SAMPLES)
    apart = np.abs(major.train[rows] - minor.train[columns])
    # Where one look gives way to the next, both may claim the same potential.
    clashes = np.count_nonzero((apart < reach) & (apart > SAME_FIRING))
    by_chance = len(rows) * reach / _ACTIVE_TOGETHER_SAMPLES + 1e-9
    if clashes >= max(_NEVER_CLASHES, by_chance / 2):
        return -np.inf, 0
    distance, lag = _least(*distances(major_looks, minor_looks))
    distance = min(distance, _UNLIKE_DISTANCE)
    if_one = min(_CLASH_SHARE_IF_ONE * by_chance + 0.1, by_chance)
    timing = clashes * np.log(if_one / by_chance) + by_chance - if_one
    return _PRIOR_ODDS - _ODDS_PER_DISTANCE * distance + timing + _handovers(major, minor.slid(lag), usual), lag


def _besides(track: Track, other: Track) -> Track:
    """Without the firings that `other` has too."""
    own = np.ones(len(track.train), bool)
    own[near_pairs(track.train, other.train, SAME_FIRING)[0]] = False
    return track.only(own)


def _handovers(first: Track, second: Track, usual: float) -> float:
    """Log odds from the places where one takes over from the other: in step and in shape, or not."""
    both = first.plus(_besides(second, first))
    owners, intervals = np.isin(both.train, second.train), np.diff(both.train) / usual
    changes = np.flatnonzero((owners[1:] != owners[:-1]) & (intervals < 1.6))
    if not len(changes):
        return 0
    moves = steps(both.shapes)
    usual_move = np.median(moves[owners[1:] == owners[:-1]]) if (owners[1:] == owners[:-1]).any() else 0
    in_shape = np.clip(np.log((usual_move + _SMOOTH_DISTANCE) / (moves[changes] + 1e-6)), -0.5, 1)
    in_step = np.clip(1 - 0.5 * ((intervals[changes] - 1) / _VARIATION_SHARE) ** 2, -2, 1)
    return float((in_shape + in_step).sum())
