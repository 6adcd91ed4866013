"""Builds the entry for one motor unit in a combined result.

The entry has the measurements from the channel where the unit is largest, and the firings that were chosen for it.
"""

import dataclasses
from collections.abc import Mapping

from needlemg.analysis.channels.grouping import Group
from needlemg.analysis.channels.potentials import Potential
from needlemg.analysis.channels.train_choice import Chosen
from needlemg.measurement import firing
from needlemg.measurement.units import ACCEPTED, REJECTED, MotorUnit


def listed_unit(group: Group, chosen: Chosen, potentials: Mapping[str, Potential], seconds: float) -> MotorUnit:
    """Return a group as one motor unit, which the caller must number. `potentials` has an entry for every channel."""
    measured = {name: each.unit for name, each in potentials.items() if each.unit}
    channel = max(measured, key=lambda name: measured[name].amplitude_uv)
    lag_s, fullest = potentials[channel].lag_s, group.fullest()
    firings_s = chosen.firings_s + lag_s
    firings_s = firings_s[(firings_s >= 0) & (firings_s < seconds)]
    rate_hz, interval_cv = firing.rate(firings_s)
    unit = dataclasses.replace(
        measured[channel],
        firings_s=firings_s,
        firing_rate_hz=rate_hz,
        interval_cv=interval_cv,
        refractory_violations=chosen.train.unit.refractory_violations,
        estimated_accuracy=chosen.train.unit.estimated_accuracy,
        channel=channel,
        amplitudes_uv={name: each.amplitude_uv for name, each in potentials.items()},
        waveforms_uv={name: each.centred_on(lag_s) for name, each in potentials.items()},
        channel_ids={name: fullest[name].unit.id for name in potentials if name in fullest},
    )
    return _with_verdict(unit, group)


def edits_of(group: Group) -> str:
    """Return the user's edits of the group's trains, in words."""
    return "; ".join(f"as {train}, {train.edits}" for train in group.lags_s if train.edits)


def _with_verdict(unit: MotorUnit, group: Group) -> MotorUnit:
    """Apply the examiner's verdict from any channel to the whole unit. An acceptance overrides a rejection."""
    if any(train.unit.grade == ACCEPTED for train in group.lags_s):
        return dataclasses.replace(unit, grade=ACCEPTED, flaw="")
    if any(train.unit.rejected for train in group.lags_s):
        return dataclasses.replace(unit, grade="poor", flaw=REJECTED)
    return unit
