"""The measures of an interference pattern. `interference.py` takes them from a signal."""

import dataclasses
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Interference:
    turns_per_s: float  # Willison's, of 100 µV
    amplitude_per_turn_uv: float  # 0 with no turn
    rms_uv: float
    baseline_uv: float  # the median size of the signal
    fullness: float  # that median over the RMS: 0.67 when the baseline is never seen
    kurtosis: float
    sharp_kurtosis: float  # of the high band
    waves_per_s: float  # turns of half the RMS
    brief_share: float  # of those waves, the ones under 1 ms
    power_80_160_hz: float  # this and the next three are shares of the power
    power_320_640_hz: float
    power_640_1280_hz: float
    power_1280_2560_hz: float
    spike_thickness_ms: float  # area over amplitude, of the largest potentials
    spike_complexity: float  # their summed swings over their amplitude
    fast_firing_share: float  # see `recurrence`
    spike_mismatch: float
    cloud: tuple[tuple[float, float], ...]  # (turns a second, amplitude a turn) of epochs

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "cloud": [list(point) for point in self.cloud]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Interference":
        return cls(**{**data, "cloud": tuple(map(tuple, data["cloud"]))})


MEASURES = tuple(field.name for field in dataclasses.fields(Interference) if field.name != "cloud")


def at_rest_json() -> dict[str, Any]:
    """The same keys where there is no pattern: no turns, and nothing else to measure."""
    return {**dict.fromkeys(MEASURES), "turns_per_s": 0.0, "amplitude_per_turn_uv": 0.0, "cloud": []}
