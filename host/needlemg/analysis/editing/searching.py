"""Lets the sorter decide the units' firings again, at one superposition or through the whole recording."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from needlemg.analysis.editing import matching
from needlemg.analysis.editing.by_hand import REACH_S
from needlemg.analysis.editing.plausible import is_due, plausible_s
from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.editing.trains import Trains, near
from needlemg.errors import InputError
from needlemg.measurement import firing
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats
from needlemg.sorting.pursuit.again import match_again

_OVERLAP_S = 0.005  # how far on either side of a chosen superposition the firings are decided again
_UNMOVED_S = 0.00015
_MAX_DUE_UNITS = 4  # the most units, of those that are due to fire, that are tried at one superposition
# Another solution wins only if it leaves less than this share of the residual's energy, since more potentials always
# fit a little better.
_BETTER_SHARE = 0.5


def searched_again(traces: Traces, units: Sequence[MotorUnit], by_hand_s: Floats) -> Trains:
    """Return the trains that change when every firing is decided again, except at the moments `by_hand_s`."""
    return _changed(traces, units, _matched(traces, units, None), by_hand_s)


def resolved_again(traces: Traces, units: Sequence[MotorUnit], by_hand_s: Floats, at_s: float) -> Trains:
    """Return the trains that change when the superposition at `at_s` is decided again. Raises InputError if none does.

    The search builds on the firings that are there, and so can stay with one wrong potential in place of two right
    ones. It is therefore also started from the units that are due to fire.
    """
    span = (at_s - _OVERLAP_S) * traces.signal.rate_hz, (at_s + _OVERLAP_S) * traces.signal.rate_hz

    def left(proposed: Sequence[MotorUnit]) -> float:
        return traces.residual_energy(proposed, round(span[0]), round(span[1]), "sharp")

    best = _matched(traces, units, span)
    other = min((_matched(traces, start, span) for start in _starts(traces, units, at_s)), key=left, default=best)
    if left(other) < _BETTER_SHARE * left(best):
        best = other
    if changed := _changed(traces, units, best, by_hand_s):
        return changed
    if near(np.array([at_s]), by_hand_s, REACH_S)[0]:
        raise InputError("Nothing was changed: you edited a firing here, and a search leaves your own edits alone.")
    raise InputError(
        "Nothing was changed: no other firings of these units fit better here. "
        "A long interval may be a real pause, and a large residual may be a unit that was not found."
    )


def _matched(traces: Traces, units: Sequence[MotorUnit], span: tuple[float, float] | None) -> list[MotorUnit]:
    rate_hz = traces.signal.rate_hz
    found = match_again(traces.signal, [unit.firings_s * rate_hz for unit in units], span)
    return _with(units, {unit.id: train / rate_hz for unit, train in zip(units, found, strict=True)})


def _starts(traces: Traces, units: Sequence[MotorUnit], at_s: float) -> Iterator[list[MotorUnit]]:
    """Yield the units with at most one firing at `at_s` taken away, and one or two that are due put where they fit."""
    due = [unit for unit in units if is_due(unit.firings_s, firing.usual_interval(unit.firings_s)[0], at_s)]
    there = [unit for unit in units if near(np.array([at_s]), unit.firings_s, _OVERLAP_S)[0]]
    for taken in (None, *there):
        fewer = list(units)
        if taken:
            fewer = _with(units, {taken.id: taken.firings_s[np.abs(taken.firings_s - at_s) > _OVERLAP_S]})
        for unit in due[:_MAX_DUE_UNITS]:
            time_s = matching.best_fit_s(traces, fewer, unit, at_s, _OVERLAP_S)
            yield _with(fewer, {unit.id: np.union1d(unit.firings_s, [time_s])})
        for pair in itertools.combinations(due[:_MAX_DUE_UNITS], 2):
            placed = zip(pair, matching.best_joint_fit_s(traces, fewer, pair, at_s, _OVERLAP_S), strict=True)
            yield _with(fewer, {unit.id: np.union1d(unit.firings_s, [time_s]) for unit, time_s in placed})


def _with(units: Sequence[MotorUnit], trains_s: Trains) -> list[MotorUnit]:
    return [dataclasses.replace(unit, firings_s=trains_s.get(unit.id, unit.firings_s)) for unit in units]


def _changed(traces: Traces, units: Sequence[MotorUnit], proposed: Sequence[MotorUnit], by_hand_s: Floats) -> Trains:
    """Return the trains that change when what is plausible is taken from a search's proposal."""
    changed, seconds = {}, len(traces.signal.usable) / traces.signal.rate_hz
    for unit, proposal in zip(units, proposed, strict=True):
        old_s, new_s = unit.firings_s, proposal.firings_s
        kept_s = old_s[near(old_s, new_s, _UNMOVED_S) | near(old_s, by_hand_s, REACH_S)]
        asked_s = new_s[~near(new_s, kept_s, _UNMOVED_S)]
        free_s = asked_s[~near(asked_s, by_hand_s, REACH_S) & (asked_s >= 0) & (asked_s < seconds)]
        # A firing that is only to be moved stays where it is if its new place is not free.
        moving_s = np.setdiff1d(old_s[near(old_s, asked_s, REACH_S)], kept_s)
        moved_s = np.array([_nearest_s(free_s, time_s) for time_s in moving_s.tolist()])
        kept_s = np.union1d(kept_s, moved_s)
        train_s = np.union1d(kept_s, plausible_s(traces, unit, kept_s, np.setdiff1d(free_s, moved_s), proposed))
        if not np.array_equal(train_s, old_s):
            changed[unit.id] = train_s
    return changed


def _nearest_s(times_s: Floats, time_s: float) -> float:
    """Return the nearest of `times_s` that is of the same moment, or else `time_s` itself."""
    close_s = times_s[np.abs(times_s - time_s) <= REACH_S].tolist()
    return min(close_s, key=lambda each: abs(each - time_s), default=time_s)
