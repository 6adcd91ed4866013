"""Finds where a unit's template, or a chosen spike, fits the residual."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from needlemg.analysis.editing.traces import Band, Traces, filtered
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

HALF_SAMPLES = 3 * SAMPLES_PER_MS  # half the length of the spike that is matched
SOUGHT_S = 30  # how far on either side of a new unit's first spike similar spikes are sought

_LIKE_SHARE = 0.35  # another firing of the same unit may differ from a spike by this share of the spike's energy
_APART_SAMPLES = 20 * SAMPLES_PER_MS  # the shortest interval between two firings of a new unit
_SPIKE_REACH_S = 0.001  # the chosen spike's peak is sought within this distance of the chosen time
_LIKEST_HZ = (1, 3, 3, 3, 3, 3)  # how many spikes a second each round averages; a motor unit fires faster
_LEAST_GAIN = 0.4  # a spike can be like a template only if it has this share of the template's size


def template_of(unit: MotorUnit, band: Band = "sharp") -> Floats:
    """Return the middle of a unit's averaged potential, filtered to a band."""
    middle = len(unit.waveform_uv) // 2
    return filtered(unit.waveform_uv, band)[middle - HALF_SAMPLES : middle + HALF_SAMPLES + 1]


def best_fit_s(traces: Traces, units: Sequence[MotorUnit], unit: MotorUnit, near_s: float, reach_s: float) -> float:
    """Return the time, within `reach_s` of `near_s`, at which a firing of `unit` would most reduce the residual."""
    first, left_uv = _left(traces, units, near_s, reach_s)
    products = np.correlate(left_uv, template_of(unit), "valid")
    if not products.any():
        return near_s
    return (first + HALF_SAMPLES + _peak(products, int(products.argmax()))) / traces.signal.rate_hz


def best_joint_fit_s(
    traces: Traces, units: Sequence[MotorUnit], pair: Sequence[MotorUnit], near_s: float, reach_s: float
) -> list[float]:
    """Return the times, within `reach_s` of `near_s`, at which two units together would most reduce the residual."""
    first, left_uv = _left(traces, units, near_s, reach_s)
    one_uv, other_uv = map(template_of, pair)
    one, other = np.correlate(left_uv, one_uv, "valid"), np.correlate(left_uv, other_uv, "valid")
    places = np.arange(len(one))
    shared = np.pad(np.correlate(other_uv, one_uv, "full"), len(places))
    gains = one[:, None] + other - shared[len(shared) // 2 + places[:, None] - places]
    return [(first + HALF_SAMPLES + at) / traces.signal.rate_hz for at in divmod(int(gains.argmax()), len(places))]


def like_spikes_s(traces: Traces, units: Sequence[MotorUnit], near_s: float) -> Floats:
    """Return the times of the residual's largest spike at `near_s` and of every spike like it.

    The array is empty if the residual is flat there.
    """
    template_uv = _spike_uv(traces, units, near_s, "sharp", HALF_SAMPLES)
    if not template_uv.any():
        return np.zeros(0)
    first, left_uv = _left(traces, units, near_s, SOUGHT_S)
    for _ in range(2):  # one spike is a noisy template, so the mean of those that it finds is tried next
        products, energies = _compared(left_uv, template_uv)
        fits = 2 * products - energies - 1
        places = np.flatnonzero((fits > -_LIKE_SHARE) & (fits == ndimage.maximum_filter1d(fits, 2 * _APART_SAMPLES)))
        if not len(places):
            break
        template_uv = np.mean([left_uv[at : at + len(template_uv)] for at in places], axis=0)
    return np.array([first + HALF_SAMPLES + _peak(products, at) for at in places.tolist()]) / traces.signal.rate_hz


def likest_spikes_s(traces: Traces, units: Sequence[MotorUnit], near_s: float, band: Band, half: int) -> Floats:
    """Return the times of the residual's spikes that are most like the spike at `near_s`, even if the
    likeness is poor.
    """
    template_uv, places = _spike_uv(traces, units, near_s, band, half), np.zeros(0, int)
    first, left_uv = _left(traces, units, near_s, SOUGHT_S, band)
    for rate_hz in _LIKEST_HZ:
        if not template_uv.any():
            break
        products, energies = _compared(left_uv, template_uv)
        # Noise gives the first spike a size of its own, so only its shape is compared.
        fits = 2 * products - energies if len(places) else products / np.sqrt(energies + 1e-9)
        fits[products < _LEAST_GAIN] = -np.inf
        places = np.flatnonzero(np.isfinite(fits) & (fits == ndimage.maximum_filter1d(fits, 3 * _APART_SAMPLES)))
        if not len(places):
            break
        places = places[np.argsort(-fits[places])[: math.ceil(rate_hz * len(left_uv) / traces.signal.rate_hz)]]
        template_uv = np.mean([left_uv[at : at + len(template_uv)] for at in places], axis=0)
    return (first + half + np.sort(places)) / traces.signal.rate_hz


def _spike_uv(traces: Traces, units: Sequence[MotorUnit], near_s: float, band: Band, half: int) -> Floats:
    """Return the residual for `half` samples either side of its peak at `near_s`."""
    _, left_uv = _left(traces, units, near_s, _SPIKE_REACH_S + HALF_SAMPLES / traces.signal.rate_hz, band)
    peak = 2 * HALF_SAMPLES + int(np.abs(left_uv[2 * HALF_SAMPLES : -2 * HALF_SAMPLES]).argmax())
    return left_uv[peak - half : peak + half + 1]


def _compared(left_uv: Floats, template_uv: Floats) -> tuple[Floats, Floats]:
    """Return each window's product with the template, and its energy, both as shares of the template's energy."""
    energy = template_uv @ template_uv
    energies = np.convolve(left_uv**2, np.ones(len(template_uv), np.float32), "valid")
    return np.correlate(left_uv, template_uv, "valid") / energy, energies / energy


def _left(
    traces: Traces, units: Sequence[MotorUnit], near_s: float, reach_s: float, band: Band = "sharp"
) -> tuple[int, Floats]:
    """Return the index of the first sample and the residual around `near_s`, with room for a template at either end."""
    rate_hz, length = traces.signal.rate_hz, len(traces.signal.usable)
    first = max(round((near_s - reach_s) * rate_hz), -HALF_SAMPLES) - HALF_SAMPLES
    end = min(round((near_s + reach_s) * rate_hz), length + HALF_SAMPLES) + HALF_SAMPLES + 1
    return first, np.nan_to_num(traces.samples(units, first, end, band).residual_uv)


def _peak(values: Floats, at: int) -> float:
    """Return the position of the peak at `at`, refined between samples by fitting a parabola."""
    before, top, after = values.take([at - 1, at, at + 1], mode="clip").tolist()
    bend = before - 2 * top + after
    return at + (min(max((before - after) / (2 * bend), -0.5), 0.5) if bend < 0 else 0)
