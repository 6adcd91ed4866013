"""From µV at the needle to the ADC's codes."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from needlemg.conditioning.resampling import bridge, resample
from needlemg.recording import RATE_HZ, Floats, Recording

RANGE_PIN = 2
FOOT_SWITCH_PIN = 15
GAINS = (600, 150)  # by the level of RANGE_PIN
REFERENCE_UV = 3_000_000
CODES = 4096


def at_the_needle(recording: Recording, clock_error_ppm: float = 0) -> Floats:
    """The recording at the instants that the ADC samples, with the sign that it was stored with."""
    samples_uv, _ = resample(bridge(recording.samples_uv, np.isnan(recording.samples_uv)), recording.rate_hz)
    if clock_error_ppm and len(samples_uv) > 1:
        instants = np.arange(0, len(samples_uv) - 1, 1 / (1 + clock_error_ppm / 1e6))
        return CubicSpline(np.arange(len(samples_uv)), samples_uv)(instants)
    return samples_uv


def convert(samples_uv: Floats, gain: float) -> NDArray[np.uint16]:
    """Amplify around mid-supply, clip and quantise to 12 bits."""
    codes = np.rint(samples_uv * gain * CODES / REFERENCE_UV) + CODES // 2
    return np.clip(codes, 0, CODES - 1).astype("<u2")


def sample_at(seconds: float) -> int:
    return round(seconds * RATE_HZ)
