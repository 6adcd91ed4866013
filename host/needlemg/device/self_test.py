"""Tests a new board's sampling rate, USB link and ADC, with only a resistor and a capacitor attached.

The limits are needlemg's own, and come from no standard.
"""

import platform
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from needlemg.device.board import Board
from needlemg.device.frames import CODES, pattern_codes
from needlemg.errors import DeviceError

WIRING = "Join GP7 (pin 10) to GP26 (pin 31) through 10 kΩ, and GP26 to AGND (pin 33) through 1 µF, and nothing else."

_LOAD_S = 5
_PAUSE_S = 0.3  # the host pauses this long each second, as a busy computer does; the board buffers 0.82 s
_MAX_RATE_ERROR = 0.005  # a crystal is within 0.005%; this computer's timing of the stream is far rougher
_FLAT_OUT = 3  # a simulator that runs this many times too fast is not keeping to real time
_MIN_SPARE_SHARE = 0.2
_SETTLING_S = 0.15  # fifteen time constants
_LEVEL_S, _SWEEP_S = 0.5, 6
_MAX_NOISE_COUNTS = {"plain": 6.0, "averaged": 2.5}  # 8.7 effective bits are 2.8 counts, and averaging quarters that
_SWEEP_HZ = 9
_MIN_SWEPT_SHARE, _MIN_REPEATING_SHARE = 0.6, 0.95
_MAX_MISSING_CODES = 4
_WIDE = 4  # a code is wide if it occurs this many times as often as its neighbours

Verdict = Literal["pass", "FAIL", "not run"]


@dataclass(frozen=True)
class Check:
    """The result of one test: its verdict, the measured value, and a description for the report."""

    name: str
    verdict: Verdict
    value: float | None
    words: str


def self_test(board: Board) -> list[Check]:
    if "spare_share" not in board.status():
        raise DeviceError("The board's firmware has no self-test. Update it with `needlemg flash`.")
    checks: list[Check] = []
    for names, part in ((("Rate", "Losses", "Spare time"), _under_load), (("ADC noise", "Missing codes"), _converter)):
        try:
            checks += list(part(board))
        except DeviceError as error:
            explained = any(check.verdict == "FAIL" for check in checks)
            checks += [Check(name, "not run" if explained else "FAIL", None, str(error)) for name in names]
    return checks


def report(board: Board, checks: list[Check], version: str) -> str:
    """Return the results as plain text for a bug report. The text holds no path and no user name."""
    system = f"{platform.system()} {platform.release()} {platform.machine()}, Python {platform.python_version()}"
    lines = [
        f"needlemg {version} self-test, on {system}",
        f"Board: {board.machine}; firmware {board.firmware}; {board.sampling} sampling",
        f"Scale: {board.scale.origin}",
        *(f"{check.verdict:<8}{check.name:<15}{check.words}" for check in checks),
    ]
    return "\n".join(lines)


def _verdict(passed: bool) -> Verdict:
    return "pass" if passed else "FAIL"


def _under_load(board: Board) -> Iterator[Check]:
    """Yield the checks of rate, losses and spare time.

    The board sends a known pattern at the pace of its conversions, while this computer keeps pausing.
    """
    rate_hz, wrong, missing, pauses = board.scale.rate_hz, 0, 0, 0
    arrivals = []  # the time of each block's end by the board's clock, and by this computer's
    for block in board.blocks(_LOAD_S, source="test"):
        arrivals.append(((block.first_index + len(block.codes)) / rate_hz, time.monotonic()))
        if block.missing:
            missing += len(block.codes)
        else:
            wrong += int((block.codes != pattern_codes(block.first_index, len(block.codes))).sum())
        if 1 + pauses < arrivals[-1][0] < _LOAD_S - 1:
            pauses += 1
            time.sleep(_PAUSE_S)
    spare_share = board.status()["spare_share"]
    yield _rate(board, np.array(arrivals), pauses * _PAUSE_S)
    words = f"{missing} samples lost and {wrong} wrong in {_LOAD_S} s, with {pauses} pauses of {_PAUSE_S} s"
    yield Check("Losses", _verdict(not missing + wrong), missing + wrong, f"{words} (limit: none)")
    words = f"{spare_share:.0%} of the processor (limit: {_MIN_SPARE_SHARE:.0%} or more)"
    yield Check("Spare time", _verdict(spare_share >= _MIN_SPARE_SHARE), spare_share, words)


def _rate(board: Board, arrivals: NDArray[np.float64], paused_s: float) -> Check:
    """Check the sampling rate against this computer's clock.

    A block can be late but never early, so the clocks are compared at the least late block near each end.
    """
    board_s, host_s = arrivals.T
    if board.simulated and np.ptp(host_s) - paused_s < _LOAD_S / _FLAT_OUT:
        return Check("Rate", "not run", None, "the simulator is running flat out")
    first, last = (
        part[np.argmin((host_s - board_s)[part])]
        for part in (np.flatnonzero(board_s <= max(1, board_s[0])), np.flatnonzero(board_s > _LOAD_S - 0.6))
    )
    share = float((board_s[last] - board_s[first]) / max(host_s[last] - host_s[first], 1e-9))
    words = f"{share * board.scale.rate_hz:,.0f} Hz by this computer's clock (limit: within {_MAX_RATE_ERROR:.1%})"
    return Check("Rate", _verdict(abs(share - 1) <= _MAX_RATE_ERROR), share * board.scale.rate_hz, words)


def _converter(board: Board) -> Iterator[Check]:
    """Yield the checks of the ADC's noise and missing codes.

    Through the resistor and the capacitor, a slow square wave sweeps the codes, and a fast one holds mid-scale.
    """
    settling = round(_SETTLING_S * board.scale.rate_hz)
    swept = board.codes(_SETTLING_S + _SWEEP_S, "the self-test", "sweep")[settling:]
    if not _follows_the_sweep(swept, board.scale.rate_hz):
        yield Check("ADC noise", "not run", None, "the test's signal does not reach GP26")
        yield Check("Missing codes", "not run", None, WIRING)
        return
    level = board.codes(_SETTLING_S + _LEVEL_S, "the self-test", "level")[settling:]
    noise, limit = float(level.std()), _MAX_NOISE_COUNTS[board.sampling]
    words = f"{noise:.2f} counts RMS at code {level.mean():.0f} (limit: {limit:g})"
    yield Check("ADC noise", _verdict(noise <= limit), noise, words)

    low, high = np.percentile(swept, [15, 85]).astype(int)  # beyond them the capacitor is all but at rest
    counts = np.bincount(swept, minlength=CODES)
    missing = np.flatnonzero(counts[low : high + 1] == 0) + low
    wide = np.flatnonzero((counts > _WIDE * ndimage.median_filter(counts, 41).clip(3))[low : high + 1]) + low
    words = f"{len(missing)} from {low} to {high}{_listed(missing)} (limit: {_MAX_MISSING_CODES}); "
    yield Check(
        "Missing codes",
        _verdict(len(missing) <= _MAX_MISSING_CODES),
        len(missing),
        f"{words}{len(wide)} wide{_listed(wide)}",
    )


def _follows_the_sweep(codes: NDArray[np.int16], rate_hz: float) -> bool:
    """Say whether the sweep reaches the ADC.

    The codes must span most of the range, pass slowly through the middle, and invert every half period.
    """
    half = round(rate_hz / _SWEEP_HZ / 2)
    in_the_middle = np.mean(np.abs(codes - CODES // 2) < CODES // 4)
    if np.ptp(codes) < _MIN_SWEPT_SHARE * CODES or in_the_middle < 0.05:
        return False
    return bool(np.corrcoef(codes[half:], codes[:-half])[0, 1] < -_MIN_REPEATING_SHARE)


def _listed(codes: NDArray[np.intp], most: int = 8) -> str:
    return f": {', '.join(map(str, codes[:most]))}{'…' if len(codes) > most else ''}" if len(codes) else ""
