"""Models the front end, which turns µV at the needle into the ADC's codes."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal
from scipy.interpolate import CubicSpline

from needlemg.conditioning.resampling import bridge, resample
from needlemg.recording import RATE_HZ, Floats, Recording

RANGE_PIN = 2
CALIBRATION_PIN = 3
TONE_PINS = {"core": 4, "cannula": 5}
DRIVE_SENSE_PIN = 27
VIEW_PIN = 28
REVISION_B_PIN = 6
FOOT_SWITCH_PIN = 15
SELF_TEST_PIN = 7
SELF_TEST_HZ = {"level": 250_000, "sweep": 9}
PICO_REFERENCE_UV = 3_300_000
_SELF_TEST_TIME_CONSTANT_S = 10e3 * 1e-6
GAINS = (600, 150)  # indexed by the level of RANGE_PIN
REFERENCE_UV = 3_000_000
CODES = 4096
CALIBRATION_HZ = 500
CALIBRATION_UV = 2000.0
TONE_HZ = 1250
TONE_NA = 13.0
SERIES_OHMS = 2200

# These figures are those of the circuit in hardware/, and a test checks that they agree.
_HIGH_PASS_HZ = 2.70
_LOW_PASS_SECTIONS = ((8882, 0.612), (8652, 1.566))  # (Hz, Q)
_LOW_PASS_POLE_HZ = 8964
HELD_STEP = 0.09  # the step in a lead that is off, as a share of half the ADC's range; two such leads share it
ANALOGUE_NOISE_UV = 1.7
_ANALOGUE_NOISE_BAND_HZ = 8920  # the equivalent bandwidth of the filters above, for white noise

# All that the effective bits fall short of 12 is taken as noise. The RP2040's wide codes come on top, though its
# datasheet's figure includes them. Each spans ten counts (erratum RP2040-E11).
ADC_EFFECTIVE_BITS = {"RP2040": 8.7, "RP2350": 9.2}
WIDE_CODES = {"RP2040": (512, 1536, 2560, 3584), "RP2350": ()}
_EXTRA_COUNTS = 9
_HUM_LOOP_S = 10  # hum loops over at least this long, so that its frequency is within 0.05 Hz
_PIECE_SAMPLES = 1 << 15
_OVERLAP_SAMPLES = 64


def at_the_needle(recording: Recording, clock_error_ppm: float = 0) -> Floats:
    """Return the recording at the instants that the ADC samples, with the sign that it was stored with."""
    samples_uv, _ = resample(bridge(recording.samples_uv, np.isnan(recording.samples_uv)), recording.rate_hz)
    if clock_error_ppm and len(samples_uv) > 1:
        instants = np.arange(0, len(samples_uv) - 1, 1 / (1 + clock_error_ppm / 1e6))
        return CubicSpline(np.arange(len(samples_uv)), samples_uv)(instants)
    return samples_uv


def convert(samples_uv: Floats, gain: float) -> NDArray[np.uint16]:
    """Amplify around mid-supply, clip and quantise to 12 bits."""
    codes = np.rint(samples_uv * gain * CODES / REFERENCE_UV) + CODES // 2
    return np.clip(codes, 0, CODES - 1).astype("<u2")


def response(frequencies_hz: Floats) -> NDArray[np.complex128]:
    """Return the circuit's complex response at each frequency, as a share of its gain."""
    shares = 1j * frequencies_hz / (_HIGH_PASS_HZ + 1j * frequencies_hz) / (1 + 1j * frequencies_hz / _LOW_PASS_POLE_HZ)
    for corner_hz, quality in _LOW_PASS_SECTIONS:
        shares /= 1 + 1j * frequencies_hz / (corner_hz * quality) - (frequencies_hz / corner_hz) ** 2
    return shares


def through_circuit(samples_uv: Floats) -> Floats:
    """Return the signal filtered by the circuit, with the amplifiers' noise.

    The signal is taken to repeat endlessly.
    """
    white_uv = ANALOGUE_NOISE_UV * math.sqrt(RATE_HZ / 2 / _ANALOGUE_NOISE_BAND_HZ)
    frequencies_hz = fft.rfftfreq(len(samples_uv), 1 / RATE_HZ)
    shares = response(frequencies_hz)
    noise = fft.rfft(np.random.default_rng(0).normal(0, white_uv, len(samples_uv)))
    folded = np.hypot(np.abs(shares), np.abs(response(RATE_HZ - frequencies_hz)))
    return fft.irfft(fft.rfft(samples_uv) * shares + noise * folded, len(samples_uv))


def conversions(samples_uv: Floats, gain: float, chip: str, to_a_sample: int) -> Iterator[NDArray[np.uint16]]:
    """Yield, in pieces, the codes that the chip's ADC makes of a looped signal at `to_a_sample` times 20 kHz."""
    widths = np.ones(CODES)
    widths[list(WIDE_CODES[chip])] += _EXTRA_COUNTS
    edges = np.cumsum(widths)[:-1] * CODES / widths.sum() - 0.5
    noise_counts = math.sqrt((4 ** (12 - ADC_EFFECTIVE_BITS[chip]) - 1) / 12)  # rounding adds the rest
    random = np.random.default_rng(1)
    taps = signal.firwin(_OVERLAP_SAMPLES * to_a_sample + 1, 0.999 / to_a_sample, window=("kaiser", 8))
    for start in range(0, len(samples_uv), _PIECE_SAMPLES):
        stop = min(start + _PIECE_SAMPLES, len(samples_uv))
        piece_uv = samples_uv.take(np.arange(start - _OVERLAP_SAMPLES, stop + _OVERLAP_SAMPLES), mode="wrap")
        margin = _OVERLAP_SAMPLES * to_a_sample
        fast_uv = signal.resample_poly(piece_uv, to_a_sample, 1, window=taps)[margin:-margin]
        counts = fast_uv * gain * CODES / REFERENCE_UV + CODES // 2
        yield np.searchsorted(edges, counts + random.normal(0, noise_counts, len(counts))).astype("<u2")


def with_hum(samples_uv: Floats, hum_uv: float, mains_hz: float) -> Floats:
    """Return the signal with hum added.

    The signal is repeated as needed, and holds a whole number of the hum's cycles, so that it loops with no seam.
    """
    if not hum_uv:
        return samples_uv
    repeats = math.ceil(_HUM_LOOP_S * RATE_HZ / len(samples_uv))
    count = repeats * len(samples_uv)
    cycles = round(mains_hz * count / RATE_HZ)
    return np.tile(samples_uv, repeats) + hum_uv * np.sin(2 * np.pi * cycles * np.arange(count) / count)


def self_test_signal(source: str) -> Floats:
    """Return a second of the voltage at the self-test's capacitor, as a share of the supply, with 0 at mid-scale."""
    if source == "level":
        return np.zeros(RATE_HZ)
    half_s, times_s = 0.5 / SELF_TEST_HZ["sweep"], np.arange(RATE_HZ) / RATE_HZ
    left = np.exp(-(times_s % half_s) / _SELF_TEST_TIME_CONSTANT_S) / (
        1 + math.exp(-half_s / _SELF_TEST_TIME_CONSTANT_S)
    )
    return np.where(times_s // half_s % 2, -1, 1) * (0.5 - left)


def check_tone(electrode_ohms: float) -> Floats:
    """Return half a second of the electrode check's tone in one lead. With the lead off, the tone is silent."""
    amplitude_uv = 0 if math.isinf(electrode_ohms) else TONE_NA * (SERIES_OHMS + electrode_ohms) / 1000
    return amplitude_uv * np.sin(2 * np.pi * TONE_HZ * np.arange(RATE_HZ // 2) / RATE_HZ)


def lead_readings(electrodes_ohms: tuple[float, float, float]) -> dict[int, tuple[int, list[tuple[int, int]]]]:
    """Return, for each analogue pin, its 16-bit level and what each other pin adds to that level while it is high."""
    off = [pin for pin, ohms in zip(TONE_PINS.values(), electrodes_ohms, strict=False) if math.isinf(ohms)]
    return {
        DRIVE_SENSE_PIN: (0xFD00 if any(map(math.isinf, electrodes_ohms)) else 0x8100, []),
        VIEW_PIN: (0x8100, [(pin, round(0x8000 * HELD_STEP / len(off))) for pin in off]),
    }


def calibration_signal() -> Floats:
    """Return two seconds of the calibration square wave, made from its harmonics below 10 kHz."""
    phases = 2 * np.pi * CALIBRATION_HZ * np.arange(2 * RATE_HZ) / RATE_HZ
    harmonics = np.arange(1, RATE_HZ // 2 // CALIBRATION_HZ, 2)[:, None]
    return 2 * CALIBRATION_UV / np.pi * (np.sin(harmonics * phases) / harmonics).sum(axis=0)


def sample_at(seconds: float) -> int:
    return round(seconds * RATE_HZ)
