"""Draws the times at which each kind of discharge fires.

Each public function returns the times in seconds, and each potential's relative size.
"""

from collections.abc import Callable

import numpy as np

from needlemg.recording import Floats

Firing = tuple[Floats, Floats]


def _log_uniform(low: float, high: float, random: np.random.Generator) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _within(times_s: Floats, seconds: float) -> Firing:
    times_s = times_s[(times_s > 0) & (times_s < seconds)]
    return times_s, np.ones(len(times_s))


def _train(rate_hz: float, variation: float, seconds: float, random: np.random.Generator) -> Floats:
    intervals = random.normal(1, variation, int(2 * rate_hz * seconds) + 3).clip(0.4, None)
    return (np.cumsum(intervals) - random.random()) / rate_hz


def regular(seconds: float, random: np.random.Generator) -> Firing:
    times_s = _train(_log_uniform(0.5, 10, random), random.uniform(0.001, 0.03), seconds, random)
    return _within(times_s * (1 + random.uniform(-0.003, 0.003) * times_s), seconds)


def sputtering(seconds: float, random: np.random.Generator) -> Firing:
    mean_s = 1 / _log_uniform(5, 50, random)
    return _within(np.cumsum(0.006 + random.exponential(mean_s - 0.006, int(2 * seconds / mean_s) + 9)), seconds)


def sporadic(seconds: float, random: np.random.Generator) -> Firing:
    count = max(1, random.poisson(_log_uniform(0.1, 10, random) * seconds))
    times_s = np.sort(random.uniform(0.02 * seconds, 0.98 * seconds, count))
    return _within(times_s[np.diff(times_s, prepend=-1) > 0.025], seconds)


def machine_like(seconds: float, random: np.random.Generator) -> Firing:
    start_s, end_s = seconds * random.uniform(0.05, 0.3), seconds * random.uniform(0.6, 0.95)
    return _within(np.arange(start_s, end_s, 1 / _log_uniform(5, 100, random)), seconds)


def waxing_and_waning(seconds: float, random: np.random.Generator) -> Firing:
    start_s, length_s = seconds * random.uniform(0.05, 0.3), seconds * random.uniform(0.25, 0.65)
    slowest_hz, fastest_hz, crest = random.uniform(20, 40), random.uniform(55, 150), random.uniform(0.1, 0.5)
    course = np.linspace(0, 1, 2000)
    swell = np.sin(np.pi * np.interp(course, [0, crest, 1], [0, 0.5, 1]))
    cycles = np.cumsum(slowest_hz + (fastest_hz - slowest_hz) * swell) * length_s / len(course)
    through = np.interp(np.arange(1, cycles[-1]), cycles, course)
    return start_s + length_s * through, np.interp(
        np.interp(through, course, swell), [0, 1], [random.uniform(0.3, 0.6), 1]
    )


def marching(seconds: float, random: np.random.Generator) -> Firing:
    bursts_hz = random.uniform(1, 5)
    within_hz = random.uniform(max(5, 5 * bursts_hz), 60)
    count = random.integers(2, min(10, int(0.6 * within_hz / bursts_hz)) + 1)
    onsets_s = _train(bursts_hz, 0.05, seconds, random)[:, None]
    return _within(
        (onsets_s + np.cumsum(random.normal(1, 0.06, (len(onsets_s), count)), 1) / within_hz).ravel(), seconds
    )


def voluntary(seconds: float, random: np.random.Generator) -> Firing:
    return _within(_train(random.uniform(4.5, 14), random.uniform(0.1, 0.25), seconds, random), seconds)


BY_KIND: dict[str, Callable[[float, np.random.Generator], Firing]] = {
    "fibrillation": regular,
    "positive_sharp_wave": regular,
    "end_plate": sputtering,
    "fasciculation": sporadic,
    "complex_repetitive": machine_like,
    "myotonic": waxing_and_waning,
    "myokymic": marching,
    "voluntary": voluntary,
}
