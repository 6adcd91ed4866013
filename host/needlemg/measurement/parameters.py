"""The parameters of one potential (Pattichis et al. 1995; rise time from Christodoulou and Pattichis 1999)."""

import math
from dataclasses import dataclass

import numpy as np

from needlemg.recording import SAMPLES_PER_MS, Floats

PHASE_UV = 25
TURN_UV = 25


@dataclass(frozen=True)
class Parameters:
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


def measure(waveform_uv: Floats, onset: int, end: int) -> Parameters:
    """Between the cursors, both included, of a 20 kHz potential with its true sign and a zero baseline."""
    potential_uv = waveform_uv[onset : end + 1]
    amplitude_uv = float(np.ptp(potential_uv))
    area_uv_ms = _area_uv_ms(potential_uv)
    turns = _turns(potential_uv)
    first, last = _outer_positive_peaks(potential_uv, turns)
    trough = int(np.argmin(potential_uv))
    signs = np.sign(potential_uv[np.abs(potential_uv) > PHASE_UV])
    thickness_ms = area_uv_ms / amplitude_uv if amplitude_uv else 0.0
    return Parameters(
        duration_ms=(end - onset) / SAMPLES_PER_MS,
        spike_duration_ms=(last - first) / SAMPLES_PER_MS,
        amplitude_uv=amplitude_uv,
        area_uv_ms=area_uv_ms,
        spike_area_uv_ms=_area_uv_ms(potential_uv[first : last + 1]),
        phases=int(np.count_nonzero(np.diff(signs))) + 1,
        turns=len(turns),
        rise_time_ms=int(np.argmax(potential_uv[trough::-1])) / SAMPLES_PER_MS,
        initial_duration_ms=first / SAMPLES_PER_MS,
        thickness_ms=thickness_ms,
        size_index=2 * math.log10(max(amplitude_uv, 1) / 1000) + thickness_ms,
    )


def _area_uv_ms(potential_uv: Floats) -> float:
    return float(np.trapezoid(np.abs(potential_uv))) / SAMPLES_PER_MS


def _turns(potential_uv: Floats) -> list[tuple[int, int]]:
    """(position, +1 for a positive peak or -1 for a negative one). The baseline stands before and after."""
    turns = []
    direction, extreme_at, extreme_uv = 0, 0, 0.0
    for at, value_uv in enumerate([*potential_uv.tolist(), 0.0]):
        change_uv = value_uv - extreme_uv
        if direction * change_uv > 0:
            extreme_at, extreme_uv = at, value_uv
        elif abs(change_uv) > TURN_UV:
            if direction:
                turns.append((extreme_at, direction))
            direction, extreme_at, extreme_uv = (1 if change_uv > 0 else -1), at, value_uv
    return turns


def _outer_positive_peaks(potential_uv: Floats, turns: list[tuple[int, int]]) -> tuple[int, int]:
    """Outside a negative turn, the most positive point stands in for a peak too small to be a turn."""
    if not turns:
        return 0, 0
    (first, first_sign), (last, last_sign) = turns[0], turns[-1]
    if first_sign < 0:
        first -= int(np.argmax(potential_uv[first::-1]))
    if last_sign < 0:
        last += int(np.argmax(potential_uv[last:]))
    return first, last
