"""Notices twins: one motor unit that is reported as two.

Each twin can look faultless alone, so units are judged in pairs.
"""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from needlemg.measurement.averaging import spread
from needlemg.measurement.companions import at_different_sites, companions
from needlemg.measurement.distance import slopes_uv_ms
from needlemg.measurement.firing import REFRACTORY_S
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

_SPIKE_HALF = 5 * SAMPLES_PER_MS
_SAME_SHAPE = 0.99  # only one of N2001's 5,800 pairs of units reaches this likeness
_SIMILAR_SHAPE = 0.85  # enough for two trains that also avoid each other, as the parts of a drifting unit do
_SIMILAR_AT_TWO_SITES = 0.96  # the likeness needed across two sites, where any two trains avoid each other
# Two trains avoid each other if a smaller share of the shorter one's firings clash. Two units at 10 Hz have 0.4 by
# chance.
_MAX_TOGETHER = 0.05
_COMPARED_FIRINGS = 200


def with_twins_noticed(units: Sequence[MotorUnit]) -> tuple[MotorUnit, ...]:
    """Lower each twin's estimated accuracy to at most its share of the firings that it and its twins hold."""
    spikes = {unit: _spike(unit) for unit in units}
    beside = {unit: companions(unit, units) for unit in units}
    firings = {unit: len(unit.firings_s) for unit in units}
    for shorter, longer in itertools.combinations(sorted(units, key=lambda unit: len(unit.firings_s)), 2):
        likeness = _likeness(spikes[shorter], spikes[longer])
        similar = _SIMILAR_AT_TWO_SITES if at_different_sites(beside[shorter], beside[longer]) else _SIMILAR_SHAPE
        if likeness >= _SAME_SHAPE or (likeness >= similar and _together(shorter, longer) < _MAX_TOGETHER):
            firings[shorter] += len(longer.firings_s)
            firings[longer] += len(shorter.firings_s)
    return tuple(_at_most(unit, round(len(unit.firings_s) / firings[unit], 3)) for unit in units)


def _spike(unit: MotorUnit) -> Floats:
    middle = len(unit.waveform_uv) // 2
    return slopes_uv_ms(unit.waveform_uv[middle - _SPIKE_HALF : middle + _SPIKE_HALF])


def _likeness(first: Floats, second: Floats) -> float:
    """Return 1 for two spikes of the same shape and size, at their best lag, and 0 for nothing alike."""
    return float(2 * np.correlate(first, second, "same").max() / max(first @ first + second @ second, 1e-9))


def _together(shorter: MotorUnit, longer: MotorUnit) -> float:
    """Return the share of the shorter train's firings that are too near one of the longer's to be the same unit's."""
    times_s = spread(shorter.firings_s, _COMPARED_FIRINGS)
    starts, ends = longer.firings_s.searchsorted([times_s - REFRACTORY_S, times_s + REFRACTORY_S])
    return float(np.mean(starts < ends))


def _at_most(unit: MotorUnit, accuracy: float) -> MotorUnit:
    if unit.estimated_accuracy is None or unit.estimated_accuracy <= accuracy:
        return unit
    return dataclasses.replace(unit, estimated_accuracy=accuracy)
