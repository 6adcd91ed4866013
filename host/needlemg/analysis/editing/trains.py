"""Provides the steps that corrections to a train share, such as measuring the changed units again."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from needlemg.analysis.editing.matching import HALF_SAMPLES, template_of
from needlemg.analysis.editing.traces import Traces, filtered
from needlemg.analysis.result import Analysis
from needlemg.conditioning.interpolation import cut_between
from needlemg.measurement import averaging
from needlemg.measurement.distance import steepnesses
from needlemg.measurement.silences import with_losses_noticed
from needlemg.measurement.units import REJECTED, MotorUnit, describe
from needlemg.recording import RATE_HZ, Floats, Mask
from needlemg.sorting.methods import method_named

Trains = dict[int, Floats]  # in seconds, by unit

SAME_FIRING_S = 0.001
_EXPLAINED_PIECES = 10  # a long recording's explained share is estimated from this many pieces of one second


def measured_again(traces: Traces, analysis: Analysis, changed: Trains) -> dict[int, MotorUnit]:
    """Measure the units that have the `changed` trains, none of which may be empty.

    The other units stay as they are.
    """
    signal, published = traces.signal, method_named(analysis.method).published
    others = [unit for unit in analysis.units if unit.id not in changed]
    trains = [train_s * signal.rate_hz for train_s in changed.values()]
    if published:
        averages = averaging.published(signal.samples_uv, signal.usable, trains)
    else:
        known = [(unit.firings_s * signal.rate_hz, unit.waveform_uv) for unit in others]
        averages = averaging.peeled(signal.samples_uv, signal.usable, trains, known)
    steep = steepnesses([each.waveform_uv for each in averages] + [each.waveform_uv for each in others])
    units = [
        dataclasses.replace(
            describe(number, train, average, signal, analysis.duration_rule, steepness),
            firings_s=changed[number],
        )
        for number, train, average, steepness in zip(changed, trains, averages, steep, strict=False)
    ]
    return {unit.id: with_losses_noticed(unit, [*units, *others], signal) for unit in units}


def explained(traces: Traces, units: Sequence[MotorUnit]) -> float:
    """Return the share of the spike band's power that the units account for."""
    length = len(traces.signal.usable)
    power = left = 0.0
    for first in np.linspace(0, max(length - RATE_HZ, 0), min(_EXPLAINED_PIECES, -(-length // RATE_HZ)), dtype=int):
        signal_uv, left_uv = traces.samples(units, int(first), int(first) + RATE_HZ, "spikes")
        power, left = power + float(np.nansum(signal_uv**2)), left + float(np.nansum(left_uv**2))
    return max(0.0, 1 - left / power) if power else 0.0


def as_rejected(unit: MotorUnit) -> MotorUnit:
    return dataclasses.replace(unit, grade="poor", flaw=REJECTED)


def by_shape(traces: Traces, unit: MotorUnit) -> Mask:
    """Divide a unit's firings into two clusters by their spikes' shapes, and return a mask of the smaller cluster."""
    length = 2 * HALF_SAMPLES + 1
    sweeps_uv = cut_between(traces.signal.samples_uv, unit.firings_s * traces.signal.rate_hz - HALF_SAMPLES, length)
    deviations = filtered(sweeps_uv.ravel(), "sharp").reshape(-1, length) - template_of(unit)
    sizes = np.linalg.norm(deviations, axis=1) + 1e-9
    deviations *= np.minimum(1, np.median(sizes) / sizes)[:, None]  # so that overlapped spikes form no cluster
    deviations -= deviations.mean(axis=0)
    sides = deviations @ np.linalg.eigh(deviations.T @ deviations)[1][:, -1] > 0
    for _ in range(5):
        if sides.any() and not sides.all():
            one, other = deviations[sides].mean(axis=0), deviations[~sides].mean(axis=0)
            sides = (deviations - (one + other) / 2) @ (one - other) > 0
    return sides if sides.mean() <= 0.5 else ~sides


def near(times_s: Floats, others_s: Floats, reach_s: float) -> Mask:
    """Return a mask of the times that lie within `reach_s` of any of `others_s`, which must be sorted."""
    return others_s.searchsorted(times_s - reach_s) < others_s.searchsorted(times_s + reach_s, "right")
