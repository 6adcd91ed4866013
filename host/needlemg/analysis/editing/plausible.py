"""Decides which of the firings that a search proposes a motor unit could really have made.

The search gives every spike to the unit that fits it best. Where some units of the signal are not known, their spikes
go to the known ones, so each proposal is held to its unit's own shape and rhythm.
"""

from collections.abc import Sequence

import numpy as np

from needlemg.analysis.editing.matching import HALF_SAMPLES, template_of
from needlemg.analysis.editing.traces import Traces
from needlemg.measurement import firing
from needlemg.measurement.averaging import spread
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats, Mask

# A misfit is the energy of the residual at a firing, as a share of the energy of its unit's spike.
_JUDGING_FIRINGS = 40  # how many of a unit's existing firings are used to learn its usual misfit
_CLOSE_MISFIT = 0.2  # a doublet's second potential may be a third smaller, which this allows
_OVERLAPPED_MISFIT = 1.0  # the limit for a firing that is due, since an unknown unit may overlap it
_LEEWAY = 1.5  # the limits rise to this multiple of the unit's own misfits, which are large in a faint unit
# The longest usual interval by which a firing is judged early, since a train with longer intervals may lack firings.
_SLOWEST_USUAL_S = 0.1
# If other units share a unit's shape, a firing within this share of its usual interval is early.
_SHARED_EARLY_SHARE = 0.75
_SHORTEST_DOUBLET_S = 0.0025  # a doublet's firings are 2.5 to 20 ms apart
# The share of proposed intervals that may be too short for the rhythm but too long for a doublet.
_MAX_STRAY_SHARE = 0.1


def plausible_s(
    traces: Traces, unit: MotorUnit, kept_s: Floats, proposed_s: Floats, proposed_units: Sequence[MotorUnit]
) -> Floats:
    """Return those of `proposed_s` that can join the firings `kept_s` of `unit`. The best fits are taken first.

    `proposed_units` are all the units with the trains that the search proposes. A firing that is due may fit as badly
    as an overlapped one, and any other must fit as the unit's own usually do. An early one, such as a doublet's second,
    must fit closely, and no firing makes a triplet. Where many proposals break the rhythm, other units share this one's
    shape, so it gains firings only in its long intervals and beyond its ends, and none that is early.
    """
    if not len(proposed_s):
        return proposed_s
    own = _misfits(traces, unit, spread(kept_s if len(kept_s) else unit.firings_s, _JUDGING_FIRINGS), proposed_units)
    usual_limit, due_limit = np.maximum([_CLOSE_MISFIT, _OVERLAPPED_MISFIT], _LEEWAY * np.quantile(own, [0.5, 0.9]))
    usual_s, _ = firing.usual_interval(unit.firings_s)
    early_s = max(firing.REFRACTORY_S, firing.SHORT_INTERVAL * min(usual_s, _SLOWEST_USUAL_S))
    intervals_s = np.diff(np.union1d(kept_s, proposed_s))
    strays = np.count_nonzero((intervals_s > firing.REFRACTORY_S) & (intervals_s < early_s))
    distinct = strays <= _MAX_STRAY_SHARE * len(intervals_s)
    if not distinct:
        early_s = max(early_s, _SHARED_EARLY_SHARE * usual_s)
        proposed_s = proposed_s[_where_firings_lack(kept_s, proposed_s)]
    misfits, train_s = _misfits(traces, unit, proposed_s, proposed_units), kept_s
    for misfit, time_s in sorted(zip(misfits.tolist(), proposed_s.tolist(), strict=True)):
        nearest_s = np.abs(train_s - time_s).min(initial=np.inf)
        if nearest_s < early_s:
            possible = distinct and misfit <= _CLOSE_MISFIT and nearest_s >= _SHORTEST_DOUBLET_S
        else:
            possible = misfit <= (due_limit if is_due(train_s, usual_s, time_s) else usual_limit)
        longer_s = np.insert(train_s, train_s.searchsorted(time_s), time_s)
        if possible and _triplets(longer_s) == _triplets(train_s):
            train_s = longer_s
    return np.setdiff1d(train_s, kept_s)


def is_due(train_s: Floats, usual_s: float, at_s: float) -> bool:
    """Return whether a firing at `at_s` would part a long interval, which is no pause, into two that are not short."""
    after = int(train_s.searchsorted(at_s))
    if not usual_s or not 0 < after < len(train_s):
        return False
    intervals = np.abs(train_s[after - 1 : after + 1] - at_s) / usual_s
    return bool(intervals.min() > firing.SHORT_INTERVAL and intervals.sum() < firing.PAUSE_INTERVAL)


def _where_firings_lack(train_s: Floats, times_s: Floats) -> Mask:
    """Return which of the times lie in a long interval of the train, or beyond its ends."""
    ratios = firing.relative_intervals(train_s)
    if not len(ratios):
        return np.ones(len(times_s), bool)
    return np.pad(ratios > firing.LONG_INTERVAL, 1, constant_values=True)[train_s.searchsorted(times_s)]


def _triplets(train_s: Floats) -> int:
    short = np.diff(train_s) < firing.REFRACTORY_S
    return int(np.count_nonzero(short[1:] & short[:-1]))


def _misfits(traces: Traces, unit: MotorUnit, times_s: Floats, units: Sequence[MotorUnit]) -> Floats:
    template_uv = template_of(unit, "spikes")
    places = np.rint(times_s * traces.signal.rate_hz).astype(int).tolist()
    left = [traces.residual_energy(units, at - HALF_SAMPLES, at + HALF_SAMPLES + 1, "spikes") for at in places]
    return np.array(left) / max(float(template_uv @ template_uv), 1e-9)
