"""Holds the measures of an interference pattern. `interference.py` works them out from a signal."""

import dataclasses
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Interference:
    """The measures of one signal's interference pattern."""

    turns_per_s: float  # Willison's turns, of at least 100 µV
    amplitude_per_turn_uv: float  # 0 with no turn
    rms_uv: float
    baseline_uv: float  # the median absolute value of the signal
    fullness: float  # `baseline_uv` over the RMS; this ratio is 0.67 when potentials cover the whole baseline
    kurtosis: float
    sharp_kurtosis: float  # the kurtosis of the high band, from 1,200 to 2,800 Hz
    waves_per_s: float  # turns of at least half the RMS
    brief_share: float  # the share of those waves that last under 1 ms
    power_80_160_hz: float  # each of these four is the share of the power that lies in its octave
    power_320_640_hz: float
    power_640_1280_hz: float
    power_1280_2560_hz: float
    spike_thickness_ms: float  # area over amplitude, of the largest potentials
    spike_complexity: float  # the largest potentials' summed swings, over their amplitude
    fast_firing_share: float  # `recurrence.py` defines this measure and `spike_mismatch`
    spike_mismatch: float
    cloud: tuple[tuple[float, float], ...]  # (turns a second, amplitude a turn) for half seconds of the signal

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "cloud": [list(point) for point in self.cloud]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Interference":
        return cls(**{**data, "cloud": tuple(map(tuple, data["cloud"]))})


MEASURES = tuple(field.name for field in dataclasses.fields(Interference) if field.name != "cloud")


def at_rest_json() -> dict[str, Any]:
    """Return the JSON of a signal that has no pattern. It has the same keys, with no turns and no other measure."""
    return {**dict.fromkeys(MEASURES), "turns_per_s": 0.0, "amplitude_per_turn_uv": 0.0, "cloud": []}
