"""Chooses the firings of a unit that several channels found: the clearest train, with its gaps filled by the others."""

from typing import NamedTuple

import numpy as np

from needlemg.analysis.channels.coincidence import Train
from needlemg.analysis.channels.grouping import Group
from needlemg.analysis.editing.trains import near
from needlemg.conditioning import Signal, windows
from needlemg.measurement.firing import REFRACTORY_S, SHORT_INTERVAL, usual_interval
from needlemg.recording import SAMPLES_PER_MS, Floats, Mask

_MIN_ACCURACY_GAIN = 0.1  # a smaller difference between two estimates is no reason to leave the largest channel
_MIN_LENGTH_SHARE = 0.5  # a train can be chosen only if it has this share of the longest train's firings
_SPIKE_HALF = 3 * SAMPLES_PER_MS
_SLOPE_SAMPLES = 4
_MIN_SIZE = 0.8  # a firing from another channel is added only if its potential has this share of the average's size


class Chosen(NamedTuple):
    train: Train
    firings_s: Floats  # on the group's clock


def clearest(group: Group) -> Train:
    """Return the train whose firings the unit will have.

    A train that the user corrected is preferred, and then one with other edits. Among equals, the train with the
    largest potential is chosen, unless another has a clearly higher estimated accuracy.
    """
    first = max(map(_precedence, group.lags_s))
    trains = [each for each in group.lags_s if _precedence(each) == first]
    most = max(len(each.unit.firings_s) for each in trains)
    trains = [each for each in trains if len(each.unit.firings_s) >= _MIN_LENGTH_SHARE * most]
    largest = max(trains, key=lambda each: each.unit.amplitude_uv)
    surest = max(trains, key=lambda each: each.unit.estimated_accuracy or 0)
    if largest.given or largest.unit.estimated_accuracy is None:
        return largest
    gain = (surest.unit.estimated_accuracy or 0) - largest.unit.estimated_accuracy
    return surest if gain > _MIN_ACCURACY_GAIN else largest


def _precedence(train: Train) -> tuple[bool, bool, bool]:
    return not train.unit.rejected, train.given, bool(train.edits)


def with_gaps_filled(group: Group, train: Train, signal: Signal) -> Chosen:
    """Add each firing of the group's other trains that fits the rhythm, and that `train`'s own signal bears out.

    A train that the user has edited stays as it is.
    """
    firings_s = group.firings_s(train)
    if train.given or train.edits:
        return Chosen(train, firings_s)
    others = sorted(group.lags_s.keys() - {train}, key=lambda each: (-each.unit.amplitude_uv, str(each)))
    usual_s, _ = usual_interval(group.longest().unit.firings_s)
    for other in (each for each in others if not each.unit.rejected):
        offered_s = group.firings_s(other)
        offered_s = offered_s[~near(offered_s, firings_s, max(SHORT_INTERVAL * usual_s, REFRACTORY_S))]
        firings_s = np.union1d(firings_s, offered_s[_borne_out(offered_s + group.lags_s[train], train, signal)])
    return Chosen(train, firings_s)


def _borne_out(times_s: Floats, train: Train, signal: Signal) -> Mask:
    """Return a mask of the times at which the train's potential is in the signal, or at which the signal is lost."""
    if not len(times_s):
        return np.zeros(0, bool)
    middle, starts = len(train.unit.waveform_uv) // 2, np.rint(times_s * signal.rate_hz).astype(np.int64) - _SPIKE_HALF
    spikes_uv = np.vstack(
        [
            train.unit.waveform_uv[middle - _SPIKE_HALF : middle + _SPIKE_HALF],
            windows.cut(signal.samples_uv, starts, 2 * _SPIKE_HALF),
        ]
    )
    slopes = spikes_uv[:, _SLOPE_SAMPLES:] - spikes_uv[:, :-_SLOPE_SAMPLES]
    lost = ~windows.cut(signal.usable, starts, 2 * _SPIKE_HALF).all(axis=1) | (starts >= len(signal.usable))
    return lost | (slopes[1:] @ slopes[0] >= _MIN_SIZE * (slopes[0] @ slopes[0]))
