"""Works out the sampling rate and the gaps from a column of times, which may be rounded."""

from typing import NamedTuple

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels
from needlemg.formats.damage import most_damaged
from needlemg.formats.options import ReadOptions
from needlemg.recording import MIN_RATE_HZ, Floats, Indices

_RATES_IN_MS_HZ = (2_000, 100_000)  # read as seconds, the same steps would be 2 to 100 Hz: no needle EMG
_TRIED_ROWS = 1000
_EVEN_SHARE = 0.1  # times that vary by less than this share of a step have lost no sample
_MAX_GAPS, _MAX_STRETCH = 2, 4
_EXACT_STEP = 0.6  # a step shorter than this share of the usual step comes from rounding


class UnevenError(InputError):
    """The times are too uneven to place the samples, although a known rate could place them."""


class Placed(NamedTuple):
    """A channel's values on an even grid of time, with the grid's rate and start."""

    values: Floats  # on an even grid, with NaN wherever the times jump
    rate_hz: float
    start_s: float = 0  # the time of the first value on the file's clock; 0 if that is unknown
    warning: str = ""


def looks_like_time(values: Floats) -> bool:
    if (np.diff(values[:_TRIED_ROWS]) < 0).any():  # most signals fail here, so the rest need not be scanned
        return False
    lost = np.isnan(values)
    values = values[~lost] if 0 < lost.sum() <= most_damaged(len(values)) else values
    return len(values) > 2 and bool((np.diff(values) >= 0).all() and values[-1] > values[0])


def place(name: str, values: Floats, times: Floats, label: str, options: ReadOptions) -> Placed:
    """Put `values` on an even grid, with NaN wherever the time jumps. `label` heads the times."""
    if len(times) < 3:
        raise InputError(f"{name} has only {len(times)} rows of samples.")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    if (scatter := float(np.ptp(times - step * np.arange(len(times))))) < _EVEN_SHARE * step:
        rate_hz = _rate_hz(name, step, max(2 * scatter / step / len(times), 1e-9), label, options)
        return Placed(values, rate_hz, _in_seconds(times[0], step, rate_hz))
    timed = np.flatnonzero(np.isfinite(times))
    if (untimed := len(times) - len(timed)) > most_damaged(len(times)):
        raise InputError(f"{name}: the time is missing at sample {np.argmin(np.isfinite(times)) + 1}.")
    before, after = timed[0], len(times) - 1 - timed[-1]
    steps = np.diff(times[timed])
    if steps.min() > _EXACT_STEP * np.median(steps):  # then the times show what an untimed row stood for
        values, times = values[timed], times[timed]
    else:
        rows = np.arange(timed[0], timed[-1] + 1)
        values, times, untimed = values[rows], np.interp(rows, timed, times[timed]), 0
    if not looks_like_time(times):
        row = int(np.argmin(np.diff(times) >= 0)) + 2
        standing = times.min() == times.max()
        raise (UnevenError if standing else InputError)(f"{name}: the time does not advance at sample {row}.")
    positions, step, uncertainty = _grid(name, times, untimed)
    rate_hz = _rate_hz(name, step, uncertainty, label, options)
    options.check_size(name, int(positions[-1]) + 1, rate_hz, held=len(values))
    placed = np.full(before + positions[-1] + 1 + after, np.nan)
    placed[before + positions] = values
    start_s = _in_seconds(times[0], step, rate_hz)
    return Placed(placed, rate_hz, start_s - before / rate_hz if abs(times[0] - before * step) > step / 2 else 0)


def _in_seconds(time: float, step: float, rate_hz: float) -> float:
    """Return a time of a column that advances by `step` a sample. A column that only counts samples gives 0."""
    fitting = (unit for unit in labels.SECONDS_IN_TIME_UNITS if abs(step * unit * rate_hz - 1) < 0.01)
    return float(time) * next(fitting, 0)


def _rate_hz(name: str, step: float, uncertainty: float, label: str, options: ReadOptions) -> float:
    rate_hz = 1 / (step * (labels.seconds_per_unit(label) or _time_unit(name, step, label, options)))
    if options.rate_hz and abs(options.rate_hz / rate_hz - 1) <= uncertainty:
        return options.rate_hz
    return options.rate(name, simplest(rate_hz, uncertainty))


def _grid(name: str, times: Floats, dropped: int) -> tuple[Indices, float, float]:
    """Return each row's position on the grid, the grid's step, and the step's relative uncertainty.

    `dropped` is the number of rows that were taken out. Their gaps do not count towards the usual spacing.
    """
    times = times - times[0]
    steps = np.diff(times)
    ordered = np.sort(steps)
    longest_usual = ordered[max(0, min(int(0.995 * len(steps)), len(steps) - 2) - dropped)]
    rounding = float(longest_usual - ordered[0])
    jumps = steps > longest_usual + steps[steps <= longest_usual].mean() / 2
    uneven = UnevenError(
        f"{name}: the times are unevenly spaced, or too rounded to show where samples are lost. "
        "If the samples are even and none is lost, give their rate with --rate HZ."
    )
    if not longest_usual:
        raise uneven
    stretch = np.concatenate([[0], np.cumsum(jumps)])
    rows = np.arange(len(times))
    sizes = np.bincount(stretch)
    mean_row, mean_time = (np.bincount(stretch, weights) / sizes for weights in (rows, times))
    centred_rows = rows - mean_row[stretch]
    step = float(centred_rows @ (times - mean_time[stretch]) / (centred_rows @ centred_rows))
    lost = np.rint((mean_time - mean_time[0]) / step - (mean_row - mean_row[0]))
    if (np.diff(lost) < 0).any():
        raise uneven
    if lost[-1] > 2**40:
        raise InputError(f"{name}: the time jumps further than any recording lasts.")
    positions = rows + lost.astype(np.int64)[stretch]
    # Times of arrival come in bunches, whose pauses would pass for lost samples.
    bunched = np.count_nonzero(jumps) > _MAX_GAPS and positions[-1] > _MAX_STRETCH * len(rows)
    if bunched or np.ptp(times - positions * step) > 1.1 * rounding + 0.6 * step:
        raise uneven
    return positions, step, max(rounding / (sizes.max() * step), 1e-9)


def _time_unit(name: str, step: float, label: str, options: ReadOptions) -> float:
    if options.rate_hz is not None:
        for unit in (1, 1e-3, 1e-6, 1e-9, 60, 1 / options.rate_hz if options.rate_hz else 1):
            if abs(step * unit * options.rate_hz - 1) < 0.01:
                return unit
    if unknown := labels.unknown_time_unit(label):
        raise InputError(f"{name} gives its times in {unknown!r}, an unknown unit. Give --rate HZ to match.")
    if 1 / step >= MIN_RATE_HZ or (options.as_is and step < 0.02):
        return 1
    if _RATES_IN_MS_HZ[0] <= round(1000 / step) <= _RATES_IN_MS_HZ[1]:
        return 1e-3
    raise InputError(f"{name}: time advances by {step:g} a row, in an unknown unit. Give --rate HZ to match.")


def simplest(rate_hz: float, uncertainty: float) -> float:
    """Return the roundest rate that lies within the relative `uncertainty` of `rate_hz`."""
    for grain in (1000, 100, 10, 1, 0.5, 0.1, 0.01):
        if abs((rounded := round(rate_hz / grain) * grain) - rate_hz) <= uncertainty * rate_hz:
            return float(rounded)
    return rate_hz
