"""Works out the effect of a correction: which firings change, and how the changed units then measure."""

import dataclasses

import numpy as np

from needlemg.analysis import stored
from needlemg.analysis.editing import by_hand, firing_edits, matching, new_unit, searching, trains
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.firing_edits import Change, FiringEdit
from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.editing.trains import SAME_FIRING_S, Trains
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats

_REASSIGNED_REACH_S = 0.002  # two units' firings are timed at different points of their spikes
_UNMOVED_S = 5e-6  # a tenth of a sample


def completed(edit: FiringEdit, analysis: Analysis, site: EditedSite, moments: by_hand.Moments) -> FiringEdit:
    """Return the edit with its `changes` and `explained` filled in. Raise InputError if it would change nothing.

    `analysis` and `moments` describe the site as it is before this edit.
    """
    if analysis.rest:
        raise InputError("A site at rest has no motor units to correct.")
    traces = site.traces()
    changed = _trains(edit, analysis, traces, site, by_hand.of_all_units_s(moments))
    changed = {number: train_s for number, train_s in changed.items() if not _same(analysis, number, train_s)}
    if not changed:
        raise InputError("Nothing was changed: every firing would stay as it is.")
    emptied = [number for number, train_s in changed.items() if not len(train_s)]
    remaining = dataclasses.replace(analysis, units=tuple(each for each in analysis.units if each.id not in emptied))
    units = trains.measured_again(traces, remaining, {k: each for k, each in changed.items() if k not in emptied})
    if isinstance(edit, firing_edits.SplitUnit) and unit_in(analysis, edit.unit).rejected:
        units = {number: trains.as_rejected(unit) for number, unit in units.items()}
    before = analysis.all_firings_s
    changes = tuple(_change(k, before.get(k, np.zeros(0)), after_s, units.get(k)) for k, after_s in changed.items())
    after = [*units.values(), *(each for each in analysis.units if each.id not in changed)]
    return edit.model_copy(update={"changes": changes, "explained": round(trains.explained(traces, after), 4)})


def unit_in(analysis: Analysis, number: int) -> MotorUnit:
    """Return the unit with this number, or raise InputError if there is none."""
    for unit in analysis.units:
        if unit.id == number:
            return unit
    raise InputError("That unit is no longer there. It may have been merged in another window.")


def _trains(edit: FiringEdit, analysis: Analysis, traces: Traces, site: EditedSite, by_hand_s: Floats) -> Trains:
    """Return the new trains of the units that the edit changes.

    A unit that loses its last firing has an empty train.
    """
    match edit:
        case firing_edits.AddFiring():
            return {edit.unit: _with_firing(traces, analysis, edit.unit, edit.at_s, edit.reach_s)}
        case firing_edits.DeleteFiring():
            return {edit.unit: unit_in(_without_firing(analysis, edit.unit, edit.at_s), edit.unit).firings_s}
        case firing_edits.MoveFiring():
            without = _without_firing(analysis, edit.unit, edit.at_s)
            moved_s = _with_firing(traces, without, edit.unit, edit.to_s, edit.reach_s)
            if edit.reach_s and trains.near(moved_s, unit_in(analysis, edit.unit).firings_s, _UNMOVED_S).all():
                raise InputError("Nothing was changed: that firing is already where it fits best.")
            return {edit.unit: moved_s}
        case firing_edits.ReassignFiring():
            if edit.to_unit == edit.unit:
                raise InputError("Choose another unit to give the firing to.")
            without = _without_firing(analysis, edit.unit, edit.at_s)
            given_s = _with_firing(traces, without, edit.to_unit, edit.at_s, _REASSIGNED_REACH_S)
            return {edit.unit: unit_in(without, edit.unit).firings_s, edit.to_unit: given_s}
        case firing_edits.MakeUnit():
            _check_usable(traces, edit.at_s)
            return {_new_number(analysis, site): new_unit.train_s(traces, analysis.units, edit.at_s)}
        case firing_edits.SplitUnit():
            unit = unit_in(analysis, edit.unit)
            parted = trains.by_shape(traces, unit) if edit.at_s is None else unit.firings_s >= edit.at_s - SAME_FIRING_S
            if parted.all() or not parted.any():
                raise InputError(f"That would leave one part of unit {unit.id} with no firing.")
            return {unit.id: unit.firings_s[~parted], _new_number(analysis, site): unit.firings_s[parted]}
        case firing_edits.ResolveOverlap():
            return searching.resolved_again(traces, analysis.units, by_hand_s, edit.at_s)
    return searching.searched_again(traces, analysis.units, by_hand_s)


def _without_firing(analysis: Analysis, number: int, at_s: float) -> Analysis:
    unit = unit_in(analysis, number)
    nearest = int(np.abs(unit.firings_s - at_s).argmin())
    if abs(unit.firings_s[nearest] - at_s) > SAME_FIRING_S:
        raise InputError(f"Unit {number} has no firing at {at_s:.4f} s.")
    shorter = dataclasses.replace(unit, firings_s=np.delete(unit.firings_s, nearest))
    return dataclasses.replace(analysis, units=tuple(shorter if each is unit else each for each in analysis.units))


def _with_firing(traces: Traces, analysis: Analysis, number: int, at_s: float, reach_s: float) -> Floats:
    unit = unit_in(analysis, number)
    _check_usable(traces, at_s)
    if trains.near(np.array([at_s]), unit.firings_s, SAME_FIRING_S + reach_s)[0]:
        raise InputError(f"Unit {number} already has a firing there.")
    time_s = matching.best_fit_s(traces, analysis.units, unit, at_s, reach_s) if reach_s else at_s
    return np.union1d(unit.firings_s, [round(min(max(time_s, 0), analysis.seconds), 7)])


def _check_usable(traces: Traces, at_s: float) -> None:
    place = int(at_s * traces.signal.rate_hz)
    if place >= len(traces.signal.usable) or not traces.signal.usable[place]:
        raise InputError(f"There is no usable signal at {at_s:.4f} s.")


def _new_number(analysis: Analysis, site: EditedSite) -> int:
    """Return a number that no unit of the site has ever had."""
    made = [change.unit for each in site.edits_ever if isinstance(each, FiringEdit) for change in each.changes]
    return max([*made, *(unit.id for unit in (*site.automatic.units, *analysis.units))], default=0) + 1


def _same(analysis: Analysis, number: int, train_s: Floats) -> bool:
    return np.array_equal(analysis.all_firings_s.get(number, np.zeros(0)), train_s)


def _change(number: int, before_s: Floats, after_s: Floats, unit: MotorUnit | None) -> Change:
    measured = None
    if unit:
        brief = dataclasses.replace(unit, firings_s=np.zeros(0), waveform_uv=unit.waveform_uv.round(2))
        measured = stored.unit_as_data(brief)
    added_s, removed_s = np.setdiff1d(after_s, before_s).tolist(), np.setdiff1d(before_s, after_s).tolist()
    return Change(unit=number, added_s=tuple(added_s), removed_s=tuple(removed_s), measured=measured)
