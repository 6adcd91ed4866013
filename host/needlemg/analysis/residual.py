"""Computes the residual, which is the signal that is left when every unit's potentials are subtracted."""

from collections.abc import Sequence

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.interpolation import subtract
from needlemg.conditioning.pieces import PIECE_S, pieces
from needlemg.conditioning.spike_band import spike_band
from needlemg.measurement import steadiness
from needlemg.measurement.units import MotorUnit
from needlemg.recording import RATE_HZ, Floats, Mask

Courses = Sequence[Floats | None]  # how each unit's size changes over time: see `steadiness.sizes`


def residual_uv(signal: Signal, units: Sequence[MotorUnit]) -> Floats:
    """Return the signal minus every unit's average at each of its firings.

    Averages are scaled where the needle moved.
    """
    courses = [steadiness.sizes(signal.samples_uv, unit.firings_s * signal.rate_hz) for unit in units]
    return _less_units(signal, units, courses, 0, len(signal.usable))


def _less_units(signal: Signal, units: Sequence[MotorUnit], courses: Courses, start: int, end: int) -> Floats:
    left_uv = signal.samples_uv[start:end].astype(np.float32)
    for unit, course in zip(units, courses, strict=True):
        gains = None if course is None else steadiness.gains(course)
        subtract(left_uv, unit.firings_s * signal.rate_hz - start, unit.waveform_uv, gains)
    return left_uv


def explained_share(signal: Signal, units: Sequence[MotorUnit], courses: Courses, judged: Mask) -> tuple[float, float]:
    """Return the share of the spike band's power that the units account for, and that band's median size in µV.

    Both are taken over the samples that `judged` flags.
    """
    power, left, sizes_uv = 0.0, 0.0, []
    for start, end in pieces(len(signal.usable), PIECE_S * RATE_HZ, "Measuring the units"):
        usable = judged[start:end]
        spikes_uv = spike_band(signal.samples_uv[start:end])[usable]
        left_uv = spike_band(_less_units(signal, units, courses, start, end))[usable]
        power, left = power + float(spikes_uv @ spikes_uv), left + float(left_uv @ left_uv)
        sizes_uv += [np.sort(np.abs(spikes_uv[::7]))[len(spikes_uv) // 14]] if len(spikes_uv) else []
    return max(0.0, 1 - left / power) if power else 0.0, float(np.median(sizes_uv or [0]))
