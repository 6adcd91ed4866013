"""Measures the rhythm of a discharge. Every function takes sorted times in seconds."""

import numpy as np

from needlemg.measurement.firing import usual_interval
from needlemg.recording import Floats, Indices

_RUN_INTERVALS_S = (0.0055, 0.065)  # a myotonic discharge's 20 to 150 Hz, with a margin
_RUN_STEP = 0.2  # how much one interval of a run may differ from the last
_MIN_RUN = 10
_CYCLES_S = (0.009, 0.22)  # a complex repetitive discharge's 5 to 100 Hz
_MIN_CYCLES = 5
_BURST_PERIODS_S = (0.15, 1.5)
_IN_BURST_S = (0.012, 0.26)
_CHAIN_TOLERANCE = 0.05


def steadiness(times_s: Floats) -> tuple[float, float, float]:
    """Return the usual interval, the share of intervals that are on time, and the variation of those intervals.

    An interval is on time if it is near the usual one or, after a missed potential, near a multiple of it. Variation is
    measured from one interval to the next, so a slowly changing rate has none. It is about the coefficient of variation
    when the intervals are independent.
    """
    usual_s, _ = usual_interval(times_s)
    if not usual_s:
        return 0.0, 0.0, 1.0
    intervals = np.diff(times_s) / usual_s
    beats = np.clip(np.rint(intervals), 1, 3)
    on_time = np.abs(intervals - beats) < np.where(beats == 1, 0.45, 0.3)
    steps = np.abs(np.diff((intervals / beats)[on_time]))
    if not len(steps) or (beats[on_time] == 1).mean() < 0.5:
        return usual_s, 0.0, 1.0
    return usual_s, float(on_time.mean()), float(np.sort(steps)[: max(1, round(0.9 * len(steps)))].mean() / 0.93)


def paced(times_s: Floats) -> bool:
    """Say whether more intervals are nearly the same than irregular firing would give, however many were missed."""
    intervals_s = np.diff(times_s)
    share = np.mean(np.abs(intervals_s / usual_interval(times_s)[0] - 1) < 0.2)
    return bool(share > 0.36 + 1.2 / len(intervals_s) ** 0.5)


def hidden_regular_train(times_s: Floats) -> Indices:
    """Return the indices of the longest regular train that is hidden among the times and spans most of them.

    The result is empty if there is no such train.
    """
    best: list[int] = []
    for first in range(min(len(times_s), 6)):
        for second in range(first + 1, min(len(times_s), first + 9)):
            chain, misses = _chain(times_s, first, second)
            span_s = times_s[chain[-1]] - times_s[first]
            if len(chain) > max(len(best), 5) and misses <= 0.25 * len(chain) and span_s > 0.7 * np.ptp(times_s):
                # Among many potentials, one always falls near the beat.
                crowding = 2 * _CHAIN_TOLERANCE * (len(times_s) - len(chain)) / len(chain)
                best = chain if crowding < 0.35 else best
    return np.array(best, np.int64)


def _chain(times_s: Floats, first: int, second: int) -> tuple[list[int], int]:
    chain, interval_s, beats, misses = [first, second], times_s[second] - times_s[first], 1, 0
    while beats <= 3 and (due_s := times_s[chain[-1]] + beats * interval_s) < times_s[-1] + interval_s:
        after = min(int(np.searchsorted(times_s, due_s)), len(times_s) - 1)
        nearest = after if times_s[after] - due_s < due_s - times_s[after - 1] else after - 1
        if abs(times_s[nearest] - due_s) < _CHAIN_TOLERANCE * interval_s:
            interval_s += 0.4 * (times_s[nearest] - due_s) / beats
            misses, beats = misses + beats - 1, 1
            chain.append(nearest)
        else:
            beats += 1
    return chain, misses


def runs(times_s: Floats) -> list[Indices]:
    """Return the indices of each run of fast firing whose rate changes smoothly, if at all."""
    intervals_s = np.diff(times_s)
    fast = (intervals_s > _RUN_INTERVALS_S[0]) & (intervals_s < _RUN_INTERVALS_S[1])
    smooth = fast[1:] & fast[:-1] & (np.abs(np.diff(np.log(intervals_s))) < _RUN_STEP)
    found = np.split(np.arange(len(smooth)), np.flatnonzero(~smooth))
    return [np.arange(each[1], each[-1] + 3) for each in found if len(each) >= _MIN_RUN - 1]


def exact_cycle(times_s: Floats) -> tuple[float, Floats] | None:
    """Return the shortest period at which nearly every potential repeats exactly, and one time in each cycle.

    Return None if there is no such period.
    """
    if len(times_s) < _MIN_CYCLES:
        return None
    middle = len(times_s) // 2
    lags_s = np.concatenate([times_s[at + 1 : at + 13] - times_s[at] for at in (middle - 2, middle - 1, middle)])
    for lag_s in np.sort(lags_s[(lags_s > _CYCLES_S[0]) & (lags_s < _CYCLES_S[1])]):
        slack_s = 0.0002 + 0.012 * lag_s
        following = np.minimum(np.searchsorted(times_s, times_s + lag_s - slack_s), len(times_s) - 1)
        repeated = np.abs(times_s[following] - times_s - lag_s) < slack_s
        if repeated.mean() >= 0.75:
            period_s = float(np.mean((times_s[following] - times_s)[repeated]))
            beats_s = [times_s[np.argmax(repeated)]]
            for at_s in times_s[times_s > beats_s[0]]:
                beats_s += [at_s] if at_s > beats_s[-1] + period_s - slack_s else []
            return (period_s, np.array(beats_s)) if len(beats_s) >= _MIN_CYCLES else None
    return None


def burst_interval_s(times_s: Floats) -> float | None:
    """Return the interval within a burst, or None unless the times are bursts that recur steadily."""
    intervals_s = np.diff(times_s)
    ordered_s = np.sort(intervals_s)
    for cut in np.flatnonzero(ordered_s[1:] > 1.3 * ordered_s[:-1])[::-1]:
        within_s, pauses = ordered_s[: cut + 1], np.flatnonzero(intervals_s > ordered_s[cut])
        if len(pauses) < 2 or len(within_s) < len(pauses):
            continue
        periods_s, sizes = np.diff(times_s[np.append(0, pauses + 1)]), np.diff([-1, *pauses, len(intervals_s)])
        if len(periods_s) > 2:
            periods_s = periods_s[1:]  # the recording may begin within a burst
        usual_s, period_s = float(np.median(within_s)), float(np.median(periods_s))
        # Slow bursts could be a voluntary unit with firings missed, so they must recur more steadily.
        leeway = 0.45 if usual_s < 0.06 else 0.25
        if (
            _IN_BURST_S[0] < usual_s < _IN_BURST_S[1]
            and _BURST_PERIODS_S[0] < period_s < _BURST_PERIODS_S[1]
            and np.mean(np.abs(within_s / usual_s - 1) < 0.4) >= 0.8
            and np.mean(np.abs(periods_s / period_s - 1) < leeway) >= 0.8
            and np.mean(sizes[1:-1] > 1) >= 0.85
        ):
            return usual_s
    return None
