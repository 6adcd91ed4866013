"""Where a template fits the residual."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from needlemg.analysis.editing.traces import Traces, filtered
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

HALF_SAMPLES = 3 * SAMPLES_PER_MS  # of the spike that is matched

_LIKE_SHARE = 0.35  # of a spike's energy, that another firing of its unit may differ by
_APART_SAMPLES = 20 * SAMPLES_PER_MS  # no unit fires sooner
_SOUGHT_S = 30  # either side of a new unit's spike


def template_of(unit: MotorUnit) -> Floats:
    middle = len(unit.waveform_uv) // 2
    return filtered(unit.waveform_uv, "sharp")[middle - HALF_SAMPLES : middle + HALF_SAMPLES + 1]


def best_fit_s(traces: Traces, units: Sequence[MotorUnit], unit: MotorUnit, near_s: float, reach_s: float) -> float:
    """The time within reach at which a firing of `unit` would take most from what `units` leave."""
    first, left_uv = _left(traces, units, near_s, reach_s)
    products = np.correlate(left_uv, template_of(unit), "valid")
    if not products.any():
        return near_s
    return (first + HALF_SAMPLES + _peak(products, int(products.argmax()))) / traces.signal.rate_hz


def like_spikes_s(traces: Traces, units: Sequence[MotorUnit], near_s: float, reach_s: float) -> Floats:
    """The largest spike of the residual within reach, and every other like it. None where the residual is flat."""
    first, left_uv = _left(traces, units, near_s, reach_s + HALF_SAMPLES / traces.signal.rate_hz)
    peak = 2 * HALF_SAMPLES + int(np.abs(left_uv[2 * HALF_SAMPLES : -2 * HALF_SAMPLES]).argmax())
    template_uv = left_uv[peak - HALF_SAMPLES : peak + HALF_SAMPLES + 1]
    if not template_uv.any():
        return np.zeros(0)
    first, left_uv = _left(traces, units, near_s, _SOUGHT_S)
    for _ in range(2):  # one spike is a noisy template, so the mean of those that it finds is tried next
        products = np.correlate(left_uv, template_uv, "valid") / (template_uv @ template_uv)
        energies = np.convolve(left_uv**2, np.ones(len(template_uv), np.float32), "valid") / (template_uv @ template_uv)
        fits = 2 * products - energies - 1
        places = np.flatnonzero((fits > -_LIKE_SHARE) & (fits == ndimage.maximum_filter1d(fits, 2 * _APART_SAMPLES)))
        if not len(places):
            break
        template_uv = np.mean([left_uv[at : at + len(template_uv)] for at in places], axis=0)
    return np.array([first + HALF_SAMPLES + _peak(products, at) for at in places.tolist()]) / traces.signal.rate_hz


def _left(traces: Traces, units: Sequence[MotorUnit], near_s: float, reach_s: float) -> tuple[int, Floats]:
    """The first sample, and the residual from there, with room for a template at either end."""
    rate_hz, length = traces.signal.rate_hz, len(traces.signal.usable)
    first = max(round((near_s - reach_s) * rate_hz), -HALF_SAMPLES) - HALF_SAMPLES
    end = min(round((near_s + reach_s) * rate_hz), length + HALF_SAMPLES) + HALF_SAMPLES + 1
    return first, np.nan_to_num(traces.samples(units, first, end, "sharp").residual_uv)


def _peak(values: Floats, at: int) -> float:
    """Between samples, by a parabola."""
    before, top, after = values.take([at - 1, at, at + 1], mode="clip").tolist()
    bend = before - 2 * top + after
    return at + (min(max((before - after) / (2 * bend), -0.5), 0.5) if bend < 0 else 0)
