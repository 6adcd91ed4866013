"""Compares a force with its EMG, to find which way effort moves it, its resting level, and where it is faulty."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from needlemg.analysis.contractions.rises import CLEAR_SHARE, VALLEY_SHARE, floor_of, rises
from needlemg.conditioning.resampling import bridge
from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.conditioning.windows import robust_deviation
from needlemg.measurement.activity import CELL_S, Activity
from needlemg.measurement.bursts import bursts_s
from needlemg.recording import Floats, Force, Mask

_SMOOTHING_CELLS, _POWER_SMOOTHING_CELLS = 11, 30
_LEAST_GAP_S = 0.1
_LEAST_SHARE = 0.02  # a rise smaller than this share of the force's range is never a contraction
_NOISE_DEVIATIONS = 6  # a rise must exceed this many standard deviations of the force's noise
# A force whose range is under this share of its largest reading may be only a steady hold that wavers.
_FAR_FROM_ZERO = 0.5
_LEAST_MODULATION = 3  # the signal shows where the muscle rests only if its greatest power is this many times its least
_LEAST_REST_CELLS = 40  # the shortest rest, in cells of 10 ms; a shorter one may be only the bottom of a ramp
_LEAST_CLIPPED_S = 0.25  # a noisy force is clipped if it holds exactly its greatest reading for this long
# A force is noisy if its noise is above this share of its greatest reading; rounding to 16 bits gives less.
_LEAST_NOISE_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class ForceCourse:
    """What a force does over a recording: its contractions, its resting level and its faults."""

    spans_s: list[tuple[float, float]]  # the start and the end of each contraction; none if the force is steady
    direction: int  # 1 if effort raises the reading, and -1 if effort lowers it
    offset: float | None = None  # the reading at rest; None if the force is steady
    stays_at_rest: bool = False  # if False, the offset is only the force's lowest reading
    # The stretches in which the force goes far past its resting level, away from effort.
    dips_s: tuple[tuple[float, float], ...] = ()
    clipped_at: float | None = None  # the reading beyond which its transducer does not go


def course_of(force: Force, activity: Activity) -> ForceCourse:
    """Find the force's contractions, direction, resting level and faults.

    `activity` must cover the whole recording even if only a window is analysed, since the window may contain no rest.
    """
    readings = _cells(bridge(force.values, np.isnan(force.values)), force.rate_hz)
    edges_s = force.start_s + CELL_S * np.arange(len(readings) + 1)
    smooth = median_filter(readings, _SMOOTHING_CELLS, mode="nearest")
    power = np.interp(edges_s[:-1] + CELL_S / 2, activity.times_s, activity.power_uv2, np.nan, np.nan)
    reach, noise = float(np.ptp(smooth)), robust_deviation(readings - smooth)
    missing = mask_of(edges_s.searchsorted(gaps_of_force_s(force)), len(smooth))
    rest, direction = _by_the_signal(smooth[~missing], power[~missing]) or (None, _away_from(force.offset or 0, smooth))
    wavers = rest is None and reach < _FAR_FROM_ZERO * np.abs(smooth - (force.offset or 0)).max()
    if wavers or reach <= _NOISE_DEVIATIONS * noise:
        return ForceCourse([], direction)

    levels = direction * smooth
    floor = floor_of(levels, reach) if rest is None else direction * rest
    height = float(levels.max()) - floor
    dips = levels < floor - CLEAR_SHARE * height
    doubtful = dips | missing
    # The signal's bursts show where the muscle worked, so that a gap or a dip neither joins nor splits contractions.
    if doubtful.any():
        working = mask_of(edges_s.searchsorted(bursts_s(activity)), len(levels))
        levels = np.where(doubtful, np.where(working, np.maximum(levels, floor + VALLEY_SHARE * height), floor), levels)
    spans = rises(levels, power, max(_LEAST_SHARE * height, _NOISE_DEVIATIONS * noise))

    at_rest = ~mask_of(spans, len(levels)) & ~doubtful
    stays_at_rest = bool(np.diff(stretches(at_rest)).max(initial=0) >= _LEAST_REST_CELLS)
    return ForceCourse(
        [(float(edges_s[first]), float(edges_s[end])) for first, end in spans],
        direction,
        direction * float(np.median(levels[at_rest]) if stays_at_rest else levels.min()),
        stays_at_rest,
        tuple(map(tuple, edges_s[stretches(dips)].tolist())),
        _clipped_at(force, direction),
    )


def gaps_of_force_s(force: Force) -> Floats:
    """Return the start and the end of each stretch in which the force is missing for over 0.1 s, in rows."""
    gaps_s = force.start_s + stretches(np.isnan(force.values)) / force.rate_hz
    return gaps_s[np.diff(gaps_s)[:, 0] > _LEAST_GAP_S]


def _away_from(zero: float, readings: Floats) -> int:
    """Return the side of a level to which the readings go furthest, as 1 or -1."""
    return -1 if zero - readings.min() > readings.max() - zero else 1


def _by_the_signal(readings: Floats, power: Floats) -> tuple[float, int] | None:
    """Return the force's commonest reading while the EMG is quiet, and its direction (1 or -1) while the EMG is active.

    Return None if the EMG is steady, or if the force does not follow the EMG.
    """
    readings, power = readings[~np.isnan(power)], power[~np.isnan(power)]
    if len(power) < 2 * _POWER_SMOOTHING_CELLS or not power.all():
        return None
    loudness = np.log(uniform_filter1d(power, _POWER_SMOOTHING_CELLS).clip(power.min()))
    least, most = np.percentile(loudness, [2, 99.5])
    if most - least < np.log(_LEAST_MODULATION):
        return None
    quiet, loud = readings[loudness < least + (most - least) / 3], readings[loudness > most - (most - least) / 3]
    low, high = np.percentile(quiet, [10, 90])
    if low <= np.median(loud) <= high:
        return None
    return _commonest(quiet), 1 if np.median(loud) > high else -1


def _commonest(values: Floats) -> float:
    """Return the middle of the narrowest range that holds a third of the values."""
    ordered, count = np.sort(values), len(values) // 3 + 1
    first = int((ordered[count - 1 :] - ordered[: len(ordered) - count + 1]).argmin())
    return float(ordered[first + count // 2])


def _clipped_at(force: Force, direction: int) -> float | None:
    """Return the reading at which the force is clipped, or None.

    Only a noisy force can count as clipped. A force without noise, such as a simulated one, can hold its peak exactly.
    """
    top = direction * float(np.nanmax(direction * force.values))
    at_top: Mask = force.values == top
    held_s = np.diff(stretches(at_top)).max(initial=0) / force.rate_hz
    bends = np.abs(np.diff(force.values[~at_top & ~np.isnan(force.values)], 2))
    noisy = len(bends) > 0 and np.median(bends) > _LEAST_NOISE_SHARE * abs(top)
    return top if held_s >= _LEAST_CLIPPED_S and noisy else None


def _cells(values: Floats, rate_hz: float) -> Floats:
    """Return the force's mean in each cell of 10 ms."""
    count = max(1, round(len(values) / rate_hz / CELL_S))
    if rate_hz * CELL_S < 1:
        return np.interp((np.arange(count) + 0.5) * CELL_S * rate_hz, np.arange(len(values)), values)
    firsts = np.unique(np.minimum(np.rint(np.arange(count) * CELL_S * rate_hz), len(values) - 1)).astype(np.int64)
    return np.add.reduceat(values, firsts) / np.diff(firsts, append=len(values))
