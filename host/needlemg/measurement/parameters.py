"""Measures the parameters of one potential (Pattichis et al. 1995; rise time from Christodoulou and Pattichis 1999)."""

import math
from dataclasses import dataclass

import numpy as np

from needlemg.measurement.cursors import outline
from needlemg.measurement.turns import extremes
from needlemg.recording import SAMPLES_PER_MS, Floats

PAPERS_LEVEL_UV = 25  # in the papers, a phase must pass this level, and a turn must span it
# A clinic counts by eye, at a gain that suits the potential. Its level is 8 µV or this share of the amplitude,
# whichever is larger.
_CLINICAL_LEVEL_UV, _CLINICAL_LEVEL_SHARE = 8, 0.05


@dataclass(frozen=True)
class Parameters:
    """The measurements of one potential between its cursors."""

    duration_ms: float
    spike_duration_ms: float
    amplitude_uv: float
    area_uv_ms: float
    spike_area_uv_ms: float
    phases: int
    turns: int
    rise_time_ms: float
    initial_duration_ms: float  # from the onset to the first positive peak
    thickness_ms: float  # area / amplitude
    size_index: float  # 2 log10(amplitude in mV) + thickness


def measure(waveform_uv: Floats, onset: int, end: int, *, clinical: bool = False) -> Parameters:
    """Return the parameters of a potential between the cursors `onset` and `end`, both included.

    The waveform must be at 20 kHz, with its true sign and a zero baseline. With `clinical`, phases and turns are
    counted as a clinic does. Otherwise they are counted as the papers do.
    """
    potential_uv = waveform_uv[onset : end + 1]
    amplitude_uv = float(np.ptp(potential_uv))
    area_uv_ms = _area_uv_ms(potential_uv)
    first, last = _outer_positive_peaks(potential_uv, _turns(potential_uv, PAPERS_LEVEL_UV))
    counted_uv, level_uv = potential_uv, float(PAPERS_LEVEL_UV)
    if clinical:
        counted_uv = outline(waveform_uv)[onset : end + 1]
        level_uv = max(_CLINICAL_LEVEL_UV, _CLINICAL_LEVEL_SHARE * amplitude_uv)
    trough = int(np.argmin(potential_uv))
    signs = np.sign(counted_uv[np.abs(counted_uv) > level_uv])
    thickness_ms = area_uv_ms / amplitude_uv if amplitude_uv else 0.0
    return Parameters(
        duration_ms=(end - onset) / SAMPLES_PER_MS,
        spike_duration_ms=(last - first) / SAMPLES_PER_MS,
        amplitude_uv=amplitude_uv,
        area_uv_ms=area_uv_ms,
        spike_area_uv_ms=_area_uv_ms(potential_uv[first : last + 1]),
        phases=int(np.count_nonzero(np.diff(signs))) + 1,
        turns=len(_turns(counted_uv, level_uv)),
        rise_time_ms=int(np.argmax(potential_uv[trough::-1])) / SAMPLES_PER_MS,
        initial_duration_ms=first / SAMPLES_PER_MS,
        thickness_ms=thickness_ms,
        size_index=2 * math.log10(max(amplitude_uv, 1) / 1000) + thickness_ms,
    )


def _area_uv_ms(potential_uv: Floats) -> float:
    return float(np.trapezoid(np.abs(potential_uv))) / SAMPLES_PER_MS


def _turns(potential_uv: Floats, level_uv: float) -> list[tuple[int, int]]:
    """Return each turn as (position, +1 for a positive peak or -1 for a negative one).

    The signal is taken to be at the baseline before and after the potential.
    """
    turns = []
    direction, extreme_at, extreme_uv = 0, 0, 0.0
    places = np.concatenate([[0], extremes(potential_uv), [len(potential_uv) - 1]])
    for at, value_uv in zip([*places.tolist(), len(potential_uv)], [*potential_uv[places].tolist(), 0.0], strict=True):
        change_uv = value_uv - extreme_uv
        if direction * change_uv > 0:
            extreme_at, extreme_uv = at, value_uv
        elif abs(change_uv) > level_uv:
            if direction:
                turns.append((extreme_at, direction))
            direction, extreme_at, extreme_uv = (1 if change_uv > 0 else -1), at, value_uv
    return turns


def _outer_positive_peaks(potential_uv: Floats, turns: list[tuple[int, int]]) -> tuple[int, int]:
    """Return the positions of the first and the last positive peak.

    If the outermost turn is negative, the most positive point beyond it stands for a peak that is too small to be a
    turn.
    """
    if not turns:
        return 0, 0
    (first, first_sign), (last, last_sign) = turns[0], turns[-1]
    if first_sign < 0:
        first -= int(np.argmax(potential_uv[first::-1]))
    if last_sign < 0:
        last += int(np.argmax(potential_uv[last:]))
    return first, last
