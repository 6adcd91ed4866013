"""Judges whether a unit was silent or the sorter lost it, where its train starts late, stops early or pauses.

A unit that was lost still fires there. Its potential is left in the residual, or is reported as another unit.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np

from needlemg.conditioning import Signal, windows
from needlemg.conditioning.interpolation import subtract
from needlemg.measurement.averaging import spread
from needlemg.measurement.companions import at_its_site, companions
from needlemg.measurement.firing import PAUSE_INTERVAL, usual_interval
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

_SEARCHED_INTERVALS = 16  # how many intervals' worth of signal is searched, taken evenly from the silences
_SPIKE_HALF = 3 * SAMPLES_PER_MS
_SLOPE_SAMPLES, _STRIDE = 4, 2  # a difference over 0.2 ms leaves out slow waves
_SIMILAR_SHAPE = 0.5  # the least likeness; it is low, since a unit is mostly lost because its shape changed
_LOST_CHANCE = 0.4  # the chance that a similar potential is the unit's; set on pairs of N2001 recordings added together
# Another unit may have taken this unit's place if this share of its firings are in the silences. With fewer, the two
# fire together and so are different units.
_IN_ITS_PLACE = 0.9


def with_losses_noticed(unit: MotorUnit, units: Sequence[MotorUnit], signal: Signal) -> MotorUnit:
    """Lower a unit's estimated accuracy for the firings that it seems to have lost. `units` are all that were found."""
    if unit.estimated_accuracy is None:
        return unit
    train = unit.firings_s * signal.rate_hz
    interval, _ = usual_interval(train)
    edges = np.concatenate([[0], train, [len(signal.usable)]])
    silent = np.diff(edges) > PAUSE_INTERVAL * interval
    if not silent.any():
        return unit
    silences = zip(edges[:-1][silent], edges[1:][silent], strict=True)
    due = np.concatenate([np.arange(start + interval / 2, end - 1.5 * interval, interval) for start, end in silences])
    due = due[at_its_site(companions(unit, units), due / signal.rate_hz)]
    if not len(due):
        return unit
    beside = [
        other
        for other in units
        if other.id != unit.id and silent[train.searchsorted(other.firings_s * signal.rate_hz)].mean() < _IN_ITS_PLACE
    ]
    left_uv = _without(beside, signal, spread(due, _SEARCHED_INTERVALS), round(interval))
    similar = len(due) * float(np.mean(_best_likenesses(left_uv, unit.waveform_uv) > _SIMILAR_SHAPE))
    accuracy = unit.estimated_accuracy * (1 - _LOST_CHANCE * similar / (len(train) + similar))
    return dataclasses.replace(unit, estimated_accuracy=round(accuracy, 3))


def _without(units: Sequence[MotorUnit], signal: Signal, starts: Floats, length: int) -> Floats:
    """Return stretches of the signal, one a row, less the potentials of these units."""
    firsts = starts.astype(np.int64)
    rows_uv = windows.cut(signal.samples_uv, firsts, length).astype(np.float32)
    for unit in units:
        train = unit.firings_s * signal.rate_hz
        row = np.maximum(firsts.searchsorted(train) - 1, 0)
        within = train - firsts[row]
        subtract(rows_uv.ravel(), (row * length + within)[(within >= 0) & (within < length)], unit.waveform_uv)
    return rows_uv


def _best_likenesses(rows_uv: Floats, waveform_uv: Floats) -> Floats:
    """Return each row's best likeness to the waveform's spike: 1 for the same shape and size, and 0 for
    nothing alike.
    """
    middle = len(waveform_uv) // 2
    spike, slopes = _slopes(waveform_uv[middle - _SPIKE_HALF : middle + _SPIKE_HALF]), _slopes(rows_uv)
    joined = np.concatenate([slopes.ravel(), np.zeros(len(spike) - 1, slopes.dtype)])
    products, energies = windows.filtered(joined, spike[::-1]), windows.filtered(joined**2, np.ones(len(spike)))
    return (2 * products / (energies + float(spike @ spike) + 1e-9)).reshape(slopes.shape).max(axis=1)


def _slopes(samples_uv: Floats) -> Floats:
    return samples_uv[..., _SLOPE_SAMPLES::_STRIDE] - samples_uv[..., :-_SLOPE_SAMPLES:_STRIDE]
