"""Finds the faults in imported firings that can be seen from their times alone.

`analyze`, `view`, `compare` and the Python API all pass their firings through `checked`. Where there is a signal,
`analysis.given` then checks the firings against it.
"""

import dataclasses
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from needlemg.errors import InputError
from needlemg.formats.tables.account import listed
from needlemg.formats.trains import Firings
from needlemg.recording import Floats

_NINES = (999, 9999, 99_999, 999_999)
_DOUBLED_S = 0.002  # a motor unit's closest doublets are 2.5 ms apart
_MAX_DOUBLED_SHARE = 0.7
_LONGEST_INTERVAL_S = 10  # a median interval this long suggests that the times are in ms or in samples
_MIN_INTERVALS = 3
_SAME_FIRING_S = 0.001
_MIN_SHARED_FIRINGS = 5

_GRID_WINDOW_S, _GRID_BIN_S = 15, 25e-6
_GRID_RATES_HZ = (90, 6000)  # times on a finer grid move a potential too little to change its average
_FINE_SHARE = 0.75  # a grid finer than this share of the recording's rate is not called coarse
# Pairs of a number of firings and the coherence that chance reaches in under 1 of 1,000 such files.
_GRID_COHERENCE = ((24, 0.8), (12, 0.95))


class Span(NamedTuple):
    """What the firings should fit: a recording, or the other decomposition of a comparison."""

    name: str
    seconds: float
    rate_hz: float | None = None


def checked(given: Mapping[int, ArrayLike], name: str, span: Span) -> Firings:
    """Return the firings in order, without padding and doubles, and with a note for each thing that was mended.

    `name` is what an error calls them. Raises InputError if their times cannot be seconds.
    """
    firings = as_firings(given)
    if not firings.ours:
        firings = _without_padding(firings)
    if not all(np.isfinite(train_s).all() for train_s in firings.values()):
        raise InputError("A firing's time is not a number.")
    if empty := [str(unit) for unit, train_s in firings.items() if not len(train_s)]:
        firings = _noted(firings, f"Unit {listed(empty)} has no firing, and was left out.")
    trains_s = {unit: np.sort(firings[unit]) for unit in sorted(firings) if len(firings[unit])}
    firings = dataclasses.replace(firings, trains_s=trains_s)
    if firings.ours or not firings:
        return firings
    _check_seconds(firings, name, span)
    return _with_grid(_with_twins_noted(_without_doubles(firings, name)), span.rate_hz)


def as_firings(given: Mapping[int, ArrayLike]) -> Firings:
    return given if isinstance(given, Firings) else Firings(_as_arrays(given))


def pooled(firings: Mapping[int, Floats]) -> Floats:
    """Return the times of all units in one sorted array."""
    return np.sort(np.concatenate([np.zeros(0), *firings.values()]))


def other_unit(times_s: Floats, span: Span) -> str:
    """Return a sentence that names the unit in which the times would fit the span, or "" if none would."""
    per_s = {"milliseconds": 1000, "samples": span.rate_hz or np.inf, "microseconds": 1e6}
    for unit, count in per_s.items():
        if times_s.min() >= 0 and span.seconds / 4 < times_s.max() / count <= 1.05 * span.seconds:
            return _seem_to_be_in(unit)
    return ""


def _seem_to_be_in(unit: str) -> str:
    heading = {"milliseconds": "ms", "microseconds": "us"}.get(unit, "samples")
    return f"They seem to be in {unit}; give them in seconds, or end a table's heading with ({heading})."


def _noted(firings: Firings, note: str) -> Firings:
    return dataclasses.replace(firings, notes=(*firings.notes, note))


def _as_arrays(given: Mapping[int, ArrayLike]) -> dict[int, Floats]:
    problem = "The firings must map each unit's number to its times in seconds, as {1: [0.10, 0.21], 2: [0.15]} does."
    try:
        trains_s = {int(unit): np.ravel(np.asarray(times_s, float)) for unit, times_s in given.items()}
        whole = all(float(unit).is_integer() for unit in given)
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(problem) from error
    if not whole or len(trains_s) < len(given):
        raise InputError(f"{problem} The numbers must be whole, and all different.")
    return trains_s


def _without_padding(firings: Firings) -> Firings:
    """Remove the values with which a matrix fills its shorter trains: NaN, 0, a negative number, or
    nines such as 9999.
    """
    lengths = {unit: np.flatnonzero(~np.isnan(own)).max(initial=-1) + 1 for unit, own in firings.items()}
    trains_s = {unit: firings[unit][:length] for unit, length in lengths.items()}
    fills = {float(own[-1]) for own in trains_s.values() if len(own) and own[-1] <= 0 and own[-1] < own.max()}
    times_s = pooled(trains_s)
    repeated = times_s[1:][(np.diff(times_s) == 0) & (times_s[1:] % 1 == 0)]
    repeated = repeated[(repeated <= 0) | np.isin(repeated, _NINES)]
    fills = {fill for fill in fills if fill % 1 == 0 or (times_s == fill).sum() > 1} | set(repeated.tolist())
    firings = dataclasses.replace(
        firings, trains_s={unit: own[~np.isin(own, [*fills])] for unit, own in trains_s.items()}
    )
    if not fills:
        return firings
    padded = [str(unit) for unit, own in trains_s.items() if len(own) > len(firings[unit])]
    count = np.isin(times_s, [*fills]).sum()
    values = listed([f"{fill:g}" for fill in sorted(fills)])
    return _noted(
        firings, f"{count} times of {values} s were taken for padding, and left out of unit {listed(padded)}."
    )


def _check_seconds(firings: Firings, name: str, span: Span) -> None:
    intervals_s = np.concatenate([np.diff(train_s) for train_s in firings.values()])
    intervals_s, times_s = intervals_s[intervals_s > 0], pooled(firings)
    if len(intervals_s) < _MIN_INTERVALS or np.median(intervals_s) < _LONGEST_INTERVAL_S:
        return
    whole = not (times_s % 1).any()
    if times_s[-1] > 2 * span.seconds or (whole and span.rate_hz is None):
        remedy = other_unit(times_s, span) or _seem_to_be_in("samples" if whole else "milliseconds")
        raise InputError(
            f"{name} do not fit {span.name}: they run from {times_s[0]:.6g} to {times_s[-1]:.6g}. {remedy}"
        )


def _without_doubles(firings: Firings, name: str) -> Firings:
    """Keep the first of the firings that are too close for two firings. The potential may lie under either."""
    trains_s, uncertainty_s, doubled = {}, {}, {}
    for unit, train_s in firings.items():
        firsts = np.flatnonzero(np.diff(train_s, prepend=-np.inf) >= _DOUBLED_S)
        trains_s[unit] = train_s[firsts]
        uncertainty_s[unit] = train_s[np.r_[firsts[1:] - 1, -1]] - train_s[firsts]
        if count := len(train_s) - len(firsts):
            doubled[unit] = count
    distinct = sum(len(np.unique(train_s)) for train_s in firings.values())
    if sum(map(len, trains_s.values())) < (1 - _MAX_DOUBLED_SHARE) * distinct:
        raise InputError(
            f"{name} are mostly under {1000 * _DOUBLED_S:g} ms apart, and no motor unit fires so fast. "
            f"They may be intervals, or be in another unit. {firings.assumption}".strip()
        )
    firings = dataclasses.replace(firings, trains_s=trains_s, uncertainty_s=uncertainty_s)
    if not doubled:
        return firings
    counts = listed([f"{count} of unit {unit}" for unit, count in doubled.items()])
    return _noted(
        firings,
        f"Some firings were doubled, within {1000 * _DOUBLED_S:g} ms, and were counted once: {counts}.",
    )


def _with_twins_noted(firings: Firings) -> Firings:
    """Add a note for each pair of units that share so many firings that they may be one unit."""
    units = np.concatenate([np.full(len(train_s), unit) for unit, train_s in firings.items()])
    times_s = np.concatenate(list(firings.values()))
    order = np.argsort(times_s, kind="stable")
    close = np.flatnonzero(np.diff(times_s[order]) < _SAME_FIRING_S)
    pairs = Counter(map(tuple, np.sort([units[order[close]], units[order[close + 1]]], axis=0).T.tolist()))
    for (one, other), count in sorted(pairs.items()):
        if count >= max(_MIN_SHARED_FIRINGS, min(len(firings[one]), len(firings[other])) / 2):
            words = f"Units {one} and {other} share {count} firings, and may be one unit that is listed twice."
            firings = _noted(firings, f"{words} If so, neither is measured rightly; keep one.")
    return firings


def _with_grid(firings: Firings, rate_hz: float | None) -> Firings:
    """Add half a step to each time's uncertainty, if the times were rounded or taken at a lower rate."""
    grid_hz = _grid_hz(pooled(firings))
    if not grid_hz or grid_hz > _FINE_SHARE * (rate_hz or np.inf):
        return firings
    uncertainty_s = {unit: own_s + 0.5 / grid_hz for unit, own_s in firings.uncertainty_s.items()}
    note = f"The times are coarse: they lie on a grid of {grid_hz:.0f} Hz, so each may be {500 / grid_hz:.2g} ms out."
    return _noted(dataclasses.replace(firings, uncertainty_s=uncertainty_s), note)


def _grid_hz(times_s: Floats) -> float | None:
    """Return the lowest rate at which all the times have one phase, which is the rate of their grid."""
    times_s = np.unique(times_s)
    start = int(np.argmax(np.searchsorted(times_s, times_s + _GRID_WINDOW_S) - np.arange(len(times_s))))
    window_s = times_s[start:][times_s[start:] < times_s[start] + _GRID_WINDOW_S] - times_s[start]
    least = next((coherence for count, coherence in _GRID_COHERENCE if len(window_s) >= count), None)
    if least is None:
        return None
    counts = np.bincount(np.rint(window_s / _GRID_BIN_S).astype(np.int64))
    length = 1 << (3 * len(counts)).bit_length()
    rates_hz, coherence = np.fft.rfftfreq(length, _GRID_BIN_S), np.abs(np.fft.rfft(counts, length)) / len(window_s)
    found_hz = rates_hz[(coherence > least) & (rates_hz > 2 / window_s[-1])]
    # A lower rate is no grid, but the rhythm of a train that is strictly regular.
    return float(found_hz[0]) if len(found_hz) and _GRID_RATES_HZ[0] <= found_hz[0] <= _GRID_RATES_HZ[1] else None
