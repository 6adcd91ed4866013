"""Merges two units into one, and records what the merge drops."""

import dataclasses

import numpy as np

from needlemg.analysis import stored
from needlemg.analysis.editing import by_hand, trains
from needlemg.analysis.editing.by_hand import REACH_S
from needlemg.analysis.editing.edits import MERGED_APART_MS, MergeUnits
from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.editing.trains import SAME_FIRING_S, near
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.measurement.units import ACCEPTED, MotorUnit
from needlemg.recording import RATE_HZ, Floats


def completed(edit: MergeUnits, analysis: Analysis, traces: Traces, moments: by_hand.Moments) -> MergeUnits:
    """Return the edit with the merged unit, averaged again from the recording. It is rejected if either part was."""
    units = {unit.id: unit for unit in analysis.units}
    if edit.other == edit.unit or edit.other not in units:
        raise InputError("Choose another unit of the same needle site to merge with.")
    kept, other = parts = units.pop(edit.unit), units.pop(edit.other)
    shift_s = lag_s(kept, other)
    staying = _without_deleted(kept, other, -shift_s, moments), _without_deleted(other, kept, shift_s, moments)
    train_s = _one_train_s(*staying, moments, analysis.seconds)
    if not len(train_s):
        raise InputError("That would leave no firing, since you took each one away from the other unit.")
    remaining = dataclasses.replace(analysis, units=tuple(units.values()))
    merged = trains.measured_again(traces, remaining, {kept.id: train_s})[kept.id]
    if kept.rejected or other.rejected:
        merged = trains.as_rejected(merged)
    found = {
        "merged": stored.unit_as_data(merged),
        "explained": round(trains.explained(traces, [merged, *units.values()]), 4),
        "dropped": len(kept.firings_s) + len(other.firings_s) - len(train_s),
        "dropped_as_deleted": sum(len(each.firings_s) for each in parts) - sum(len(each.firings_s) for each in staying),
        "drops_acceptance": any(part.grade == ACCEPTED for part in parts),
        "drops_cursors": any(part.cursors_by_examiner for part in parts),
    }
    return edit.model_copy(update=found)


def lag_s(kept: MotorUnit, other: MotorUnit) -> float:
    """Return how far the firings of `other` must move to mark the same point of the potential as those of `kept`."""
    products = np.correlate(other.waveform_uv, kept.waveform_uv, "full")
    return (int(products.argmax()) - (len(kept.waveform_uv) - 1)) / RATE_HZ


def _without_deleted(unit: MotorUnit, partner: MotorUnit, shift_s: float, moments: by_hand.Moments) -> MotorUnit:
    """Return the unit without the firings that the user took from its partner, whose times are `shift_s` later.

    A firing stays where the user has also edited its own unit, as by giving it that very firing.
    """
    deleted = near(unit.firings_s + shift_s, by_hand.taken_away_s(moments, partner.id, partner.firings_s), REACH_S)
    decided = near(unit.firings_s, moments.get(unit.id, np.zeros(0)), REACH_S)
    return dataclasses.replace(unit, firings_s=unit.firings_s[decided | ~deleted])


def _one_train_s(kept: MotorUnit, other: MotorUnit, moments: by_hand.Moments, seconds: float) -> Floats:
    """Join two trains.

    Of two firings that are too close, keep the one that the user placed, or else the one in `kept`.
    """
    apart_s = MERGED_APART_MS / 1000
    kept_s, added_s = kept.firings_s, np.clip(other.firings_s + lag_s(kept, other), 0, seconds)
    placed_in_kept = by_hand.placed(moments, kept.id, kept_s)
    placed_s = added_s[by_hand.placed(moments, other.id, other.firings_s)]
    placed_s = placed_s[~near(placed_s, kept_s[placed_in_kept], SAME_FIRING_S)]
    train_s = np.union1d(kept_s[placed_in_kept | ~near(kept_s, placed_s, apart_s)], placed_s)
    return np.union1d(train_s, added_s[~near(added_s, train_s, apart_s)])
