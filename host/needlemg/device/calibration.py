"""Measures a board's gain, offset and noise from the square wave that it generates for calibration."""

from dataclasses import dataclass

import numpy as np

from needlemg.device.board import Board
from needlemg.device.frames import CODES
from needlemg.errors import DeviceError, InputError
from needlemg.recording import UNKNOWN

_SETTLING_S = 0.8  # fourteen time constants of the 3 Hz high-pass
_MEASURED_S = 1.0
_GAIN_TOLERANCE = 0.2
EXPECTED_GAIN_ERROR = 0.03  # what the parts' tolerances and the RP2040's wide codes can add up to
_MAX_NOISE_COUNTS = 25


@dataclass(frozen=True)
class Calibration:
    range_uv: int
    uv_per_count: float
    gain_error: float  # the difference from the nominal gain, as a share of that gain
    zero_count: int
    noise_uv: float  # RMS, at the input


def measure(board: Board, range_uv: int) -> Calibration:
    """Measure one range, and store nothing. Raises DeviceError if the signal is of the wrong size, noisy or clipped."""
    board._switch_range(range_uv)
    square, rate_hz = board._calibration_signal, board.scale.rate_hz
    codes = board.codes(_SETTLING_S + _MEASURED_S, "calibration", "calibration")[-round(_MEASURED_S * rate_hz) :]
    # One crystal times both the square wave and the ADC, so every cycle is sampled alike.
    cycles = codes.reshape(-1, round(rate_hz / square["hz"])).astype(np.float64)
    cycle = cycles.mean(axis=0)
    # The square wave's edges and droop depend on the filters, but its fundamental lies in the flat band.
    peak_to_peak_counts = np.pi * abs(np.fft.rfft(cycle)[1]) / len(cycle)
    gain_error = float(peak_to_peak_counts / square["uv"] * range_uv / (CODES / 2) - 1)
    noise_counts = float(np.sqrt(cycles.var(axis=0, ddof=1).mean()))
    if (
        abs(gain_error) > _GAIN_TOLERANCE
        or noise_counts > _MAX_NOISE_COUNTS
        or codes.min() == 0
        or codes.max() == CODES - 1
    ):
        own = " For an amplifier of your own, give --gain or --sine-uv." if board.scale.front_end == UNKNOWN else ""
        raise DeviceError(
            f"The calibration signal reads {1 + gain_error:.0%} of its size, with {noise_counts:.0f} counts of noise. "
            "Disconnect any patient and plug in the calibration lead, which joins the three leads. "
            f"Nothing was stored.{own}"
        )
    uv_per_count = float(square["uv"] / peak_to_peak_counts)
    return Calibration(range_uv, uv_per_count, gain_error, round(cycle.mean()), noise_counts * uv_per_count)


def calibrate(board: Board) -> list[Calibration]:
    """Measure every range, and store the results on the board. Nothing is stored unless all ranges measure well."""
    if board.scale.front_end == "amplifier":
        raise InputError(
            f"The board's scale is from {board.scale.origin}, and such an amplifier has no calibration signal. "
            "Give --gain or --sine-uv to change it, or --forget first for needlemg's own front end."
        )
    measured = [measure(board, range_uv) for range_uv in board.ranges_uv]
    for each in measured:
        board._switch_range(each.range_uv)
        board.store_calibration(each.uv_per_count, each.zero_count, each.noise_uv)
    board.select_range(board.ranges_uv[0])
    return measured
