"""Describes the shape of the average of a discharge's potentials."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from needlemg.measurement.turns import extremes, turns
from needlemg.recording import SAMPLES_PER_MS, Floats, Mask

_NEAR = 10 * SAMPLES_PER_MS
_SPIKE = 50  # samples: a fibre's two peaks lie within 2.5 ms
_EDGE_SHARE = 0.1  # a potential is taken to begin and end at this share of its amplitude
_TURN_SHARE = 0.12
_FIRST_SHARE = 0.07  # the least share of the amplitude that counts as a first deflection


@dataclass(frozen=True)
class Shape:
    """The features of an averaged potential by which a discharge is named."""

    amplitude_uv: float
    duration_ms: float
    rise_ms: float  # the amplitude over the steepest slope
    first_negative: bool
    sharp_wave: bool  # a steep positive edge with no sharp negative peak
    mirrored_sharp_wave: bool
    one_sided: bool  # steep in one direction alone, and slow to return
    settles: bool  # the baseline is quiet 20 ms before and after


def shape_of(sweeps_uv: Floats, noise_uv: float) -> Shape:
    """Return the shape of the sweeps' median. `noise_uv` is the noise of a single sweep."""
    error_uv = noise_uv * 1.25 / len(sweeps_uv) ** 0.5
    wave_uv = ndimage.gaussian_filter1d(np.median(sweeps_uv, axis=0), 1.2)
    middle = len(wave_uv) // 2
    if np.ptp(ndimage.gaussian_filter1d(wave_uv, 5)) > np.ptp(wave_uv) - 5 * error_uv > 0 and error_uv > 1:
        # Smoothing takes only noise from a slow potential.
        wave_uv, error_uv = ndimage.gaussian_filter1d(wave_uv, 4), 0.65 * error_uv
    wave_uv = wave_uv - np.median(wave_uv[middle - 2 * _NEAR : middle - _NEAR // 3])
    near_uv = wave_uv[middle - _NEAR : middle + _NEAR + 1]
    amplitude_uv = float(np.ptp(near_uv))
    own = _own(np.abs(wave_uv) > max(_EDGE_SHARE * amplitude_uv, 3.5 * error_uv), middle)
    lead_uv = wave_uv[max(0, own[0] - _SPIKE // 2) : own[1] + 1]
    first = np.argmax(np.abs(lead_uv) > max(_FIRST_SHARE * amplitude_uv, 3.5 * error_uv))
    flanks_uv = np.concatenate([wave_uv[:_NEAR], wave_uv[-_NEAR:]])
    return Shape(
        amplitude_uv=amplitude_uv,
        duration_ms=(own[1] - own[0]) / SAMPLES_PER_MS,
        rise_ms=float(np.ptp(wave_uv)) / max(float(np.abs(np.diff(near_uv)).max()) - error_uv, 1e-6) / SAMPLES_PER_MS,
        first_negative=bool(lead_uv[first] < 0),
        sharp_wave=_sharp_wave(near_uv),
        mirrored_sharp_wave=_sharp_wave(-near_uv) and _steepness(-near_uv) > 1.8,
        one_sided=any(_sharp_wave(each) and _steepness(each) > 3 for each in (near_uv, -near_uv)),
        settles=bool(np.abs(flanks_uv).max() < 0.15 * amplitude_uv + 4 * error_uv),
    )


def turns_in(cycle_uv: Floats, error_uv: float) -> Floats:
    """Return the time of each turn of one averaged cycle, in ms. `error_uv` is the noise that is left in the cycle."""
    cycle_uv = ndimage.gaussian_filter1d(cycle_uv, 1.5)
    least_uv = max(_TURN_SHARE * float(np.ptp(cycle_uv)), 10 * error_uv)
    return turns(cycle_uv, extremes(cycle_uv), least_uv) / SAMPLES_PER_MS


def _own(above: Mask, middle: int) -> tuple[int, int]:
    """Return the first and the last sample of the potential in the middle. 3 ms of baseline ends a potential."""
    places = np.union1d(np.flatnonzero(above), [middle])
    parts = np.split(places, np.flatnonzero(np.diff(places) > 3 * SAMPLES_PER_MS) + 1)
    own = next(part for part in parts if part[-1] >= middle)
    return int(own[0]), int(own[-1])


def _steepness(wave_uv: Floats) -> float:
    """Return the slope of the steepest edge toward positive, divided by that of the steepest toward negative."""
    slopes = ndimage.gaussian_filter1d(wave_uv, 2.5, order=1)
    return float(slopes.max() / max(-slopes.min(), 1e-9))


def _sharp_wave(wave_uv: Floats) -> bool:
    peak = int(np.argmax(wave_uv))
    before_uv, after_uv = wave_uv[max(0, peak - _SPIKE) : peak + 1], wave_uv[peak : peak + _SPIKE]
    if -wave_uv.min() > wave_uv[peak] or -before_uv.min() > 0.35 * wave_uv[peak]:
        return False
    lingers = wave_uv[peak + 2 * _SPIKE : peak + 3 * _SPIKE].sum() < 0.5 * _SPIKE * after_uv.min()
    return bool(-after_uv.min() < 0.33 * wave_uv[peak] or lingers)
