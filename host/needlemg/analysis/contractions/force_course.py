"""Finds contractions in a force, as its rises from a resting level and back."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from needlemg.conditioning.resampling import bridge
from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.conditioning.windows import robust_deviation
from needlemg.measurement.activity import CELL_S, Activity
from needlemg.recording import Floats, Force

_SMOOTHING_CELLS = 11
_VALLEY_SHARE = 0.25  # of the lower of two peaks; the force must fall below this between two contractions
_CLEAR_SHARE = 0.1  # of the force's range; a smaller rise is a contraction only if the signal is active in it
_LEAST_SHARE = 0.02  # of that range; a smaller rise is never one
_FOOT_SHARE = 0.01  # of a contraction's height; it begins and ends this near to the level beside it
_FLOOR_ROUNDS = 8
_NOISE_DEVIATIONS = 6  # that a rise must exceed
_FAR_FROM_ZERO = 0.5  # of the largest reading; a force with a smaller range may be only the wavering of a steady hold
_MORE_ACTIVE = 1.5  # times the signal's power, between high and low force, for the two to go together
_LEAST_CONTRACTION_CELLS = 15
_JUDGED_CELLS = 30  # for the signal's mean power to be compared with another's
_LEAST_REST_CELLS = 40  # for a rest to be a level, and not the foot of a ramp


@dataclass(frozen=True, eq=False)
class ForceCourse:
    spans_s: list[tuple[float, float]]  # the start and the end of each contraction; none if the force is steady
    direction: int  # 1 if effort raises the reading, and -1 if effort lowers it
    offset: float | None  # the reading at rest; None if the force is steady


def course_of(force: Force, activity: Activity) -> ForceCourse:
    """Look at all of the force, even if only a window of the signal was analysed, since the rests may lie outside."""
    readings = _cells(force)
    edges_s = force.start_s + CELL_S * np.arange(len(readings) + 1)
    smooth = median_filter(readings, _SMOOTHING_CELLS, mode="nearest")
    power = np.interp(edges_s[:-1] + CELL_S / 2, activity.times_s, activity.power_uv2, np.nan, np.nan)
    reach, ratio = float(np.ptp(smooth)), _power_ratio(smooth, power)
    least_rise = max(_LEAST_SHARE * reach, _NOISE_DEVIATIONS * robust_deviation(readings - smooth))
    with_signal = not 1 / _MORE_ACTIVE < ratio < _MORE_ACTIVE
    if reach <= least_rise or (reach < _FAR_FROM_ZERO * np.abs(smooth).max() and not with_signal):
        return ForceCourse([], -1 if smooth.max() < 0 else 1, None)
    lower_with_effort = ratio < 1 if with_signal else -smooth.min() > smooth.max()
    direction = -1 if lower_with_effort else 1
    spans = _rises(direction * smooth, power, least_rise)
    at_rest = ~mask_of(np.array(spans, np.int64).reshape(-1, 2), len(smooth))
    lowest = direction * float((direction * smooth).min())
    level_is_seen = np.diff(stretches(at_rest)).max(initial=0) >= _LEAST_REST_CELLS
    offset = float(np.median(smooth[at_rest])) if level_is_seen else lowest
    return ForceCourse([(float(edges_s[first]), float(edges_s[end])) for first, end in spans], direction, offset)


def _cells(force: Force) -> Floats:
    """Return the force's mean in each cell of 10 ms, with any gap bridged."""
    values = bridge(force.values, np.isnan(force.values))
    count = max(1, round(len(values) / force.rate_hz / CELL_S))
    if force.rate_hz * CELL_S < 1:
        return np.interp((np.arange(count) + 0.5) * CELL_S * force.rate_hz, np.arange(len(values)), values)
    firsts = np.unique(np.minimum(np.rint(np.arange(count) * CELL_S * force.rate_hz), len(values) - 1)).astype(np.int64)
    return np.add.reduceat(values, firsts) / np.diff(firsts, append=len(values))


def _power_ratio(levels: Floats, power: Floats) -> float:
    """Return the signal's power in the top third of the force's range over that in the bottom third; 1 if unknown."""
    third = np.ptp(levels) / 3
    high, low = (
        power[part & ~np.isnan(power)] for part in (levels > levels.max() - third, levels < levels.min() + third)
    )
    enough = min(len(high), len(low)) >= _JUDGED_CELLS
    return float(high.mean() / low.mean()) if enough and low.any() else 1.0


def _rises(levels: Floats, power: Floats, least_rise: float) -> list[tuple[int, int]]:
    """Return the first cell of each contraction, and the cell after its last. `levels` rise with effort."""
    reach = float(np.ptp(levels))
    rest = _floor(levels, reach)
    peaks = _separate_peaks(levels, rest, least_rise)
    floors = [_floor(levels[a : b + 1], reach) for a, b in itertools.pairwise([0, *peaks, len(levels) - 1])]
    for end in (0, -1) if peaks else ():  # the recording may begin or end within a contraction
        if floors[end] - rest > _VALLEY_SHARE * (levels[peaks[end]] - rest):
            floors[end] = rest
    spans: list[tuple[int, int]] = []
    for at, peak in enumerate(peaks):
        before, after = spans[-1][1] if spans else 0, peaks[at + 1] if at + 1 < len(peaks) else len(levels)
        foot = _FOOT_SHARE * (levels[peak] - rest)
        first = peak + 1 - _cells_above(levels[before : peak + 1][::-1], floors[at] + foot)
        spans.append((first, peak + _cells_above(levels[peak:after], floors[at + 1] + foot)))
    resting = power[~mask_of(np.array(spans, np.int64).reshape(-1, 2), len(levels)) & ~np.isnan(power)]
    quiet = float(resting.mean()) if len(resting) else np.inf

    def is_a_contraction(first: int, end: int) -> bool:
        own = power[first:end][~np.isnan(power[first:end])]
        active = len(own) >= _JUDGED_CELLS and own.mean() > _MORE_ACTIVE * quiet
        return end - first >= _LEAST_CONTRACTION_CELLS and bool(
            active or np.ptp(levels[first:end]) >= _CLEAR_SHARE * reach
        )

    return [span for span in spans if is_a_contraction(*span)]


def _separate_peaks(levels: Floats, rest: float, least_rise: float) -> list[int]:
    """Return the highest cell of each rise that a deep valley parts from its neighbours."""
    peaks: list[int] = []
    valley, climbing = min(rest, float(levels[0])), False
    for at, level in enumerate(levels.tolist()):
        if climbing:
            peaks[-1] = at if level > levels[peaks[-1]] else peaks[-1]
            if level - rest < _VALLEY_SHARE * (levels[peaks[-1]] - rest):
                valley, climbing = level, False
        elif level - max(valley, rest) >= least_rise and valley - rest < _VALLEY_SHARE * (level - rest):
            peaks.append(at)
            climbing = True
        else:
            valley = min(valley, level)
    return peaks


def _floor(levels: Floats, reach: float) -> float:
    """Return the level at which a stretch lies low. Unlike its minimum, this is not moved by noise or an undershoot."""
    floor = float(levels.min()) + _VALLEY_SHARE * reach
    for _ in range(_FLOOR_ROUNDS):
        floor = float(np.median(levels[levels <= floor + _FOOT_SHARE * reach]))
    return floor


def _cells_above(outward: Floats, level: float) -> int:
    """Count the cells from a peak until the force is down at a level, or all of them if it never is."""
    down = np.flatnonzero(outward <= level)
    return int(down[0]) if len(down) else len(outward)
