"""Measures the gain of a user's own amplifier, and checks its signal for signs of wrong wiring."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from needlemg.conditioning.spectrum import Spectrum, sine_fit
from needlemg.device.board import Board
from needlemg.device.frames import CODES
from needlemg.device.timeline import MISSING_CODE, Scale
from needlemg.errors import DeviceError, InputError

PICO_REFERENCE_V = 3.3

_GAINS = (0.01, 100_000)
_REFERENCES_V = (1, 3.6)
_SETTLING_S, _MEASURED_S = 0.5, 1.0
_MIN_SINE_COUNTS = 200  # peak to peak; the RP2040's wide codes are 10 counts each
# The greatest RMS of all but the sine and its harmonics, as a share of the sine's RMS. Clipping that loses 1% of the
# sine leaves about 2%.
_MAX_DISTORTION = 0.05
_MAX_HARMONICS = 0.015
_MAX_BIAS_COUNTS = CODES // 8
_EDGE_HZ, _PASSBAND_HZ = (9000, 9900), (3000, 6000)
_ADC_NOISE_COUNTS = 6  # the RMS of white noise that is twice what the RP2040's 8.7 effective bits imply


@dataclass(frozen=True)
class MeasuredGain:
    gain: float
    sine_hz: float


def check_gain(gain: float, reference_volts: float) -> None:
    if not _GAINS[0] <= gain <= _GAINS[1]:
        raise InputError(f"The gain must be from {_GAINS[0]:g} to {_GAINS[1]:,}, as a factor and not in dB.")
    if not _REFERENCES_V[0] <= reference_volts <= _REFERENCES_V[1]:
        raise InputError(f"The ADC's reference must be from {_REFERENCES_V[0]:g} to {_REFERENCES_V[1]:g} V.")


def measure_gain(board: Board, sine_uv: float, reference_volts: float) -> MeasuredGain:
    """Measure the gain while a sine of `sine_uv`, peak to peak, is at the amplifier's input.

    Raises DeviceError if the sine is absent, distorted or too small.
    """
    if not 0 < sine_uv < math.inf:
        raise InputError("The sine's size must be above 0 µV.")
    rate_hz = board.scale.rate_hz
    codes = board.codes(_SETTLING_S + _MEASURED_S, "the calibration")[-round(_MEASURED_S * rate_hz) :]
    counts = codes - codes.mean()
    sine_hz = Spectrum.of(counts, rate_hz).peak()[0]
    sine = sine_fit(counts, rate_hz, [sine_hz])
    harmonics = sine_fit(counts - sine, rate_hz, [n * sine_hz for n in range(2, 6) if n * sine_hz < rate_hz / 2])
    size = float(sine.std())
    if (counts - sine - harmonics).std() > max(_MAX_DISTORTION * size, _ADC_NOISE_COUNTS) or not size:
        problem = "No clean sine is there. Connect the generator to the amplifier's input, in place of any person."
    elif harmonics.std() > _MAX_HARMONICS * size or codes.min() == 0 or codes.max() == CODES - 1:
        problem = "The sine is clipped or distorted. Make it smaller, and check the amplifier's bias."
    elif (peak_to_peak := 2 * math.sqrt(2) * size) < _MIN_SINE_COUNTS:
        problem = f"The sine spans only {peak_to_peak:.0f} of the ADC's {CODES} counts. Make it larger."
    else:
        return MeasuredGain(peak_to_peak * reference_volts * 1e6 / CODES / sine_uv, sine_hz)
    raise DeviceError(f"{problem} Nothing was stored.")


def wiring_warnings(codes: NDArray[np.int16], scale: Scale) -> list[str]:
    """Return warnings of a wrong bias or a missing anti-alias filter, from about a second of signal.

    needlemg's own front end gets none, since it sets its own bias and has the filter.
    """
    received = codes != MISSING_CODE
    if scale.front_end == "needlemg" or received.sum() < scale.rate_hz / 4:
        return []
    warnings, bias = [], float(codes[received].mean())
    if abs(bias - CODES / 2) > _MAX_BIAS_COUNTS:
        warnings.append(
            f"The signal rests at {bias / CODES:.0%} of the ADC's range, so it will clip early: "
            "bias the amplifier's output to half the reference"
        )
    spectrum = Spectrum.of(np.where(received, codes, np.nan), scale.rate_hz)
    edge, passband = spectrum.mean_density(*_EDGE_HZ), spectrum.mean_density(*_PASSBAND_HZ)
    if edge > passband / 2 and edge > _ADC_NOISE_COUNTS**2 / (scale.rate_hz / 2):
        warnings.append(
            "The signal does not fall off toward 10 kHz, so higher frequencies may be folded in: "
            "add an anti-alias filter at 8 kHz or lower"
        )
    return warnings
