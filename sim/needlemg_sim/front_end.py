"""From µV at the needle to the ADC's codes."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.interpolate import CubicSpline

from needlemg.conditioning.resampling import bridge, resample
from needlemg.recording import RATE_HZ, Floats, Recording

RANGE_PIN = 2
CALIBRATION_PIN = 3
FOOT_SWITCH_PIN = 15
GAINS = (600, 150)  # by the level of RANGE_PIN
REFERENCE_UV = 3_000_000
CODES = 4096
CALIBRATION_HZ = 500
CALIBRATION_UV = 1998.7

# The circuit in hardware/, to which a test holds these figures
_HIGH_PASS_HZ = 2.70
_LOW_PASS_SECTIONS = ((8882, 0.612), (8652, 1.566))  # (Hz, Q)
_LOW_PASS_POLE_HZ = 8842
ANALOGUE_NOISE_UV = 1.7
ADC_EFFECTIVE_BITS = {"RP2040": 8.7, "RP2350": 9.2}


def at_the_needle(recording: Recording, clock_error_ppm: float = 0) -> Floats:
    """The recording at the instants that the ADC samples, with the sign that it was stored with."""
    samples_uv, _ = resample(bridge(recording.samples_uv, np.isnan(recording.samples_uv)), recording.rate_hz)
    if clock_error_ppm and len(samples_uv) > 1:
        instants = np.arange(0, len(samples_uv) - 1, 1 / (1 + clock_error_ppm / 1e6))
        return CubicSpline(np.arange(len(samples_uv)), samples_uv)(instants)
    return samples_uv


def convert(samples_uv: Floats, gain: float, offset_counts: float = 0) -> NDArray[np.uint16]:
    """Amplify around mid-supply, clip and quantise to 12 bits."""
    codes = np.rint(samples_uv * gain * CODES / REFERENCE_UV + offset_counts) + CODES // 2
    return np.clip(codes, 0, CODES - 1).astype("<u2")


def response(frequencies_hz: Floats) -> NDArray[np.complex128]:
    """Of the circuit, as a share of its gain."""
    shares = 1j * frequencies_hz / (_HIGH_PASS_HZ + 1j * frequencies_hz) / (1 + 1j * frequencies_hz / _LOW_PASS_POLE_HZ)
    for corner_hz, quality in _LOW_PASS_SECTIONS:
        shares /= 1 + 1j * frequencies_hz / (corner_hz * quality) - (frequencies_hz / corner_hz) ** 2
    return shares


def through_circuit(samples_uv: Floats, gain: float, chip: str = "RP2040") -> Floats:
    """Filtered as one turn of an endless loop, with the noise of the amplifiers and of the ADC."""
    shares = response(fft.rfftfreq(len(samples_uv), 1 / RATE_HZ))
    filtered_uv = fft.irfft(fft.rfft(samples_uv) * shares, len(samples_uv))
    adc_counts = np.sqrt((4 ** (12 - ADC_EFFECTIVE_BITS[chip]) - 1) / 12)  # rounding to 12 bits adds the rest
    noise_uv = np.hypot(ANALOGUE_NOISE_UV, adc_counts * REFERENCE_UV / CODES / gain)
    return filtered_uv + np.random.default_rng(0).normal(0, noise_uv, len(samples_uv))


def calibration_signal() -> Floats:
    """Two seconds of the square wave's harmonics below 10 kHz."""
    phases = 2 * np.pi * CALIBRATION_HZ * np.arange(2 * RATE_HZ) / RATE_HZ
    harmonics = np.arange(1, RATE_HZ // 2 // CALIBRATION_HZ, 2)[:, None]
    return 2 * CALIBRATION_UV / np.pi * (np.sin(harmonics * phases) / harmonics).sum(axis=0)


def sample_at(seconds: float) -> int:
    return round(seconds * RATE_HZ)
