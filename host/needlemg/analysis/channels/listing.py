"""One motor unit as it is listed: the measurements of the channel where it is largest, with the chosen firings."""

import dataclasses
from collections.abc import Mapping

from needlemg.analysis.channels.grouping import Group
from needlemg.analysis.channels.potentials import Potential
from needlemg.analysis.channels.train_choice import Chosen
from needlemg.measurement import firing
from needlemg.measurement.units import ACCEPTED, REJECTED, MotorUnit


def listed_unit(group: Group, chosen: Chosen, potentials: Mapping[str, Potential], seconds: float) -> MotorUnit:
    """`potentials` has an entry for every channel. The caller gives the unit its number."""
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
    """A verdict on one channel holds for the unit. A rejection yields only to an acceptance on another."""
    if any(train.unit.grade == ACCEPTED for train in group.lags_s):
        return dataclasses.replace(unit, grade=ACCEPTED, flaw="")
    if any(train.unit.rejected for train in group.lags_s):
        return dataclasses.replace(unit, grade="poor", flaw=REJECTED)
    return unit
