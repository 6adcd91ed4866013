"""Finds where a force rises from its resting level and comes back.

The force is given as one level for each cell of 10 ms, with its sign chosen so that effort raises it.
"""

import itertools

import numpy as np

from needlemg.conditioning.stretches import mask_of
from needlemg.recording import Floats

VALLEY_SHARE = 0.25  # between two contractions, the force must fall below this share of the lower peak
CLEAR_SHARE = 0.1  # a rise under this share of the force's range is a contraction only if the EMG is active during it
_FOOT_SHARE = 0.01  # a contraction begins and ends within this share of its height from the neighbouring resting level
_FLOOR_ROUNDS = 8
_MORE_ACTIVE = 1.5  # the EMG is active when its power is above this multiple of its power at rest
_LEAST_CONTRACTION_CELLS = 15
_JUDGED_CELLS = 30  # the fewest cells from which the EMG's mean power is compared with its power at rest


def rises(levels: Floats, power: Floats, least_rise: float) -> list[tuple[int, int]]:
    """Return the first cell of each contraction, and the cell after its last. `levels` rise with effort."""
    reach = float(np.ptp(levels))
    rest = floor_of(levels, reach)
    peaks = _separate_peaks(levels, rest, least_rise)
    floors = [floor_of(levels[a : b + 1], reach) for a, b in itertools.pairwise([0, *peaks, len(levels) - 1])]
    for end in (0, -1) if peaks else ():  # the recording may begin or end within a contraction
        if floors[end] - rest > VALLEY_SHARE * (levels[peaks[end]] - rest):
            floors[end] = rest
    spans: list[tuple[int, int]] = []
    for at, peak in enumerate(peaks):
        before, after = spans[-1][1] if spans else 0, peaks[at + 1] if at + 1 < len(peaks) else len(levels)
        foot = _FOOT_SHARE * (levels[peak] - rest)
        first = peak + 1 - _cells_above(levels[before : peak + 1][::-1], floors[at] + foot)
        spans.append((first, peak + _cells_above(levels[peak:after], floors[at + 1] + foot)))
    resting = power[~mask_of(spans, len(levels)) & ~np.isnan(power)]
    quiet = float(resting.mean()) if len(resting) else np.inf

    def is_a_contraction(first: int, end: int) -> bool:
        own = power[first:end][~np.isnan(power[first:end])]
        active = len(own) >= _JUDGED_CELLS and own.mean() > _MORE_ACTIVE * quiet
        clear = np.ptp(levels[max(first - 1, 0) : end + 1]) >= CLEAR_SHARE * reach
        return end - first >= _LEAST_CONTRACTION_CELLS and bool(active or clear)

    return [span for span in spans if is_a_contraction(*span)]


def _separate_peaks(levels: Floats, rest: float, least_rise: float) -> list[int]:
    """Return the highest cell of each rise that a deep valley parts from its neighbours."""
    peaks: list[int] = []
    valley, climbing = min(rest, float(levels[0])), False
    for at, level in enumerate(levels.tolist()):
        if climbing:
            peaks[-1] = at if level > levels[peaks[-1]] else peaks[-1]
            if level - rest < VALLEY_SHARE * (levels[peaks[-1]] - rest):
                valley, climbing = level, False
        elif level - max(valley, rest) >= least_rise and valley - rest < VALLEY_SHARE * (level - rest):
            peaks.append(at)
            climbing = True
        else:
            valley = min(valley, level)
    return peaks


def floor_of(levels: Floats, reach: float) -> float:
    """Return the resting level of a stretch of force. Unlike the minimum, it is not moved by noise or an undershoot."""
    floor = float(levels.min()) + VALLEY_SHARE * reach
    for _ in range(_FLOOR_ROUNDS):
        floor = float(np.median(levels[levels <= floor + _FOOT_SHARE * reach]))
    return floor


def _cells_above(outward: Floats, level: float) -> int:
    """Count the cells from a peak until the force is down at a level, or all of them if it never is."""
    down = np.flatnonzero(outward <= level)
    return int(down[0]) if len(down) else len(outward)
