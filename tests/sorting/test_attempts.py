"""When further attempts at a decomposition are made, and when they stop."""

import numpy as np

from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.regrouping.attempts import until_agreed
from needlemg.sorting.pursuit.tracks.track import Track

ROUNDS = settings.SHARP_BAND.rounds


def track(train_s, *, swaying):
    size = 30 + 15 * np.sin(2 * train_s) if swaying else np.full(len(train_s), 30)
    shapes = (size[:, None] * np.sinc(np.arange(-settings.HALF, settings.HALF) / 6)).astype(np.float32)
    shapes += np.random.default_rng(0).normal(0, 1, shapes.shape).astype(np.float32)
    return Track(20_000 * train_s, shapes, np.zeros(len(train_s), np.float32))


def trains(seed):
    return np.cumsum(np.random.default_rng(seed).normal(0.1, 0.01, (3, 60)), axis=1)


def attempts_made(seeds, *, swaying=True):
    """Each attempt finds the three trains of the next seed. Return how many are made."""
    made = []

    def attempt(rounds):
        made.append(rounds)
        return [track(each, swaying=swaying) for each in trains(seeds[len(made) - 1])]

    until_agreed(attempt, ROUNDS)
    return len(made)


def test_steady_units_get_one_attempt():
    assert attempts_made(range(20), swaying=False) == 1


def test_attempts_stop_when_enough_agree():
    assert attempts_made([0] * 20) == settings.AGREEING_ATTEMPTS


def test_attempts_that_never_agree_stop_at_the_limit():
    assert attempts_made(range(20)) == settings.MAX_ATTEMPTS
