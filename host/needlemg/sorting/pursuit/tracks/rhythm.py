"""Models a unit's firing as a renewal process, with a usual interval, missed firings and irregular intervals."""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.compiled import compiled_in_place
from needlemg.recording import SAMPLES_PER_MS, Floats
from needlemg.sorting.pursuit import settings

_FREEDOM = 7  # the degrees of freedom of the Student's t that an interval's logarithm nearly follows
_T_HEIGHT = 0.38  # the density of that distribution at its centre
_LONE_CHANCE = 1e-5  # the chance of a firing in each sample, for a unit with no other firing
_FIRST_GUESS_SAMPLES = 100.0 * SAMPLES_PER_MS
_GUESSES, _GUESS_INTERVALS = 14, 40  # how many guesses of the usual interval are tried, and on how many intervals
_MAX_MISSED_SHARE, _MIN_IRREGULAR_SHARE = 0.4, 0.02


class Rhythm(NamedTuple):
    """The fitted model of when a unit fires."""

    interval: float  # the usual one, in samples
    variation: float  # the intervals' standard deviation, as a share of the usual interval
    missed: float  # the share of the unit's firings that the train lacks
    irregular: float  # the share of its intervals that keep no rhythm


class _Densities(NamedTuple):
    """The probability densities of an interval as an irregular one, and as one, two and three usual intervals."""

    irregular: float
    single: float
    double: float
    triple: float


@compiled_in_place
def _relative_difference(first: float, second: float) -> float:
    """Return nearly the logarithm of the ratio of two values, at much less cost."""
    return 2 * (first - second) / (first + second)


@compiled_in_place
def _as_multiple(rhythm: Rhythm, ratio: float, count: int, root: float) -> float:
    """Return the unscaled density of an interval of `ratio` usual intervals, taken as the sum of `count` intervals.

    `root` is the square root of `count`: a sum of intervals varies less in proportion to its length.
    """
    deviations = root * _relative_difference(ratio, count) / rhythm.variation
    return root / (1 + deviations**2 / _FREEDOM) ** 4


@compiled_in_place
def _densities(rhythm: Rhythm, usual: float, interval: float) -> _Densities:
    interval = max(interval, 1.0)
    recovered = max(min(1.0, interval / settings.REFRACTORY_SAMPLES) ** 2, 0.01)
    regular = (1 - rhythm.irregular) * (1 - rhythm.missed) * _T_HEIGHT / (rhythm.variation * interval)
    return _Densities(
        rhythm.irregular * recovered * settings.PAUSE_SAMPLES / (settings.PAUSE_SAMPLES + interval) ** 2,
        regular * _as_multiple(rhythm, interval / usual, 1, 1.0),
        regular * rhythm.missed * _as_multiple(rhythm, interval / usual, 2, 2**0.5),
        regular * rhythm.missed**2 * _as_multiple(rhythm, interval / usual, 3, 3**0.5),
    )


@compiled_in_place
def density(rhythm: Rhythm, usual: float, interval: float) -> float:
    """Return the probability density of `interval`, at a moment when the unit's usual interval is `usual`."""
    parts = _densities(rhythm, usual, interval)
    return parts.irregular + parts.single + parts.double + parts.triple


@compiled_in_place
def local_interval(usual: float, train: Floats, before: int, after: int, ahead: int) -> float:
    """Return the unit's interval near a place in its train.

    It is a weighted mean of `usual`, the intervals just before position `before`, and `ahead` intervals from position
    `after` on.
    """
    total, weights = usual, 1.0
    for at in range(max(before - settings.NEAR_INTERVALS, 1), min(after + ahead + 1, len(train))):
        if not before <= at <= after:
            interval = train[at] - train[at - 1]
            weight = 1 / (1 + (_relative_difference(interval, usual) / settings.NEAR_INTERVAL_SPREAD) ** 6)
            total += weight * interval
            weights += weight
    return total / weights


@compiled_in_place
def _within(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])


@compiled_in_place
def _first_guess(train: Floats) -> Rhythm:
    """Return a starting rhythm.

    Its interval is whichever of a sample of the train's intervals best explains the rest.
    """
    guess = Rhythm(_FIRST_GUESS_SAMPLES, settings.VARIATION, settings.MISSED_SHARE, 3 * settings.IRREGULAR_SHARE)
    best, highest = guess.interval, -1.0
    for first in range(1, len(train), len(train) // _GUESSES + 1):
        # Evenly spaced candidates could all be the short intervals of a unit that fires a doublet every few firings.
        doublet = train[first] - train[first - 1] < settings.USUAL_INTERVALS[0]
        candidate = min(first + 1, len(train) - 1) if doublet else first
        usual, likelihood = _within(train[candidate] - train[candidate - 1], settings.USUAL_INTERVALS), 1.0
        for at in range(1, len(train), len(train) // _GUESS_INTERVALS + 1):
            likelihood *= 1e3 * density(guess, usual, train[at] - train[at - 1])
        if likelihood > highest:
            best, highest = usual, likelihood
    return Rhythm(best, guess.variation, guess.missed, guess.irregular)


@compiled_in_place
def _improved(rhythm: Rhythm, train: Floats) -> tuple[Rhythm, float]:
    """Return the rhythm after one step of expectation and maximisation, and the log likelihood before that step."""
    regular, firings, bias, squares, likelihood = 1e-9, 0.0, 0.0, 0.0, 0.0
    for at in range(1, len(train)):
        interval, usual = train[at] - train[at - 1], local_interval(rhythm.interval, train, at, at, 0)
        irregular, single, double, triple = _densities(rhythm, usual, interval)
        total, error = irregular + single + double + triple, _relative_difference(interval, usual)
        robustness = (_FREEDOM + 1) / (_FREEDOM + (error / rhythm.variation) ** 2)
        regular += 1 - irregular / total
        firings += (single + 2 * double + 3 * triple) / total
        bias += single / total * _relative_difference(interval, rhythm.interval)
        squares += (single * robustness * error**2 + (double + triple) * rhythm.variation**2) / total
        likelihood += np.log(total)
    prior = settings.PRIOR_FIRINGS
    variation = np.sqrt((squares + prior * settings.VARIATION**2) / (regular + prior))
    missed = (firings - regular + prior * settings.MISSED_SHARE) / (firings + prior)
    irregular = (len(train) - 1 - regular + prior * settings.IRREGULAR_SHARE) / (len(train) + prior)
    improved = Rhythm(
        _within(rhythm.interval * (1 + bias / (regular + 1)), settings.USUAL_INTERVALS),
        _within(variation, settings.VARIATION_LIMITS),
        min(missed, _MAX_MISSED_SHARE),
        max(irregular, _MIN_IRREGULAR_SHARE),
    )
    return improved, likelihood


@compiled_in_place
def fit_rhythm(train: Floats) -> tuple[Rhythm, float]:
    """Return the rhythm that fits a train, and the log odds of that rhythm against spikes that come by chance."""
    rhythm, likelihood = _first_guess(train), 0.0
    for _ in range(3):
        rhythm, likelihood = _improved(rhythm, train)
    return rhythm, likelihood - (len(train) - 1) * np.log(settings.CHANCE_RATE)


@compiled_in_place
def firing_cost(rhythm: Rhythm, train: Floats, time: float, before: int, after: int) -> float:
    """Return minus the log odds of a firing at `time`.

    Its neighbours are the firings before position `before`, and the firings from position `after` on.
    """
    if not before and after == len(train):
        return -np.log(_LONE_CHANCE)
    usual, odds = local_interval(rhythm.interval, train, before, after, settings.NEAR_INTERVALS), 1.0
    if before:
        odds *= density(rhythm, usual, time - train[before - 1])
    if after < len(train):
        odds *= density(rhythm, usual, train[after] - time)
    if before and after < len(train):
        odds /= density(rhythm, usual, train[after] - train[before - 1])
    return -np.log(odds)
