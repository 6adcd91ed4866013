"""Checks that the electrodes are connected, and measures their impedances.

The board drives a tone of about 10 nA and a voltage step into each needle lead. It also reports the voltage with which
it drives the ground lead.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from needlemg.device.board import Board
from needlemg.device.frames import CODES
from needlemg.errors import DeviceError

_SETTLING_S = 0.05
_MEASURED_S = 0.2
_MAX_DRIVE = 0.7  # the ground lead's drive, as a share of the way to a rail; the worst hum needs 0.15
_MAX_LEVEL = 0.85  # the amplifier's output, as a share of the way to a rail; 350 mV of offset is 0.7
# What may remain of a step, as a share of half the ADC's range. A lead that is off holds at least twice as much.
MAX_HELD_STEP = 0.02
_MAX_OHMS = {"core": 200e3, "cannula": 50e3}  # our own limits: with 100 pF, 200 kΩ halves the power at 8 kHz
_LEAD_OFF = "A lead is off: check that the needle is in, the ground electrode is on, and the cable is whole"
_OPEN = {
    (
        "core",
        "cannula",
    ): "The needle is not connected: check that it is in the muscle, and that its cable is plugged in",
    ("core",): "The core's lead is open: change the needle or its cable",
    ("cannula",): "The cannula's lead is open: insert the needle further, or change it or its cable",
    (): "The ground electrode is off: put it on the skin, and check its lead",
}
_BOARD_FAULT = "One input does not carry the test tone, so the board is faulty: take it off the patient"
_POOR = {
    "core": "The needle's tip makes poor contact: move it, or change the needle",
    "cannula": "The needle's shaft makes poor contact: insert it further, or change the needle",
}


@dataclass(frozen=True)
class Electrodes:
    """The result of an electrode check.

    `problem` is empty when the leads are good. An impedance is None when a lead is off, or when it is too high to read.
    """

    core_ohms: float | None
    cannula_ohms: float | None
    problem: str

    def __str__(self) -> str:
        read = {"Core": self.core_ohms, "Cannula": self.cannula_ohms}
        sizes = "".join(f" {name}: about {ohms / 1000:.0f} kΩ." for name, ohms in read.items() if ohms is not None)
        return f"{self.problem or 'The leads are good'}.{sizes}"


def check_electrodes(board: Board) -> Electrodes:
    """Check the leads while the needle is in the muscle. This takes under a second, and ends any stream."""
    board.check_own_front_end("the electrode check")
    if not board._electrode_tone:
        raise DeviceError("The board's firmware has no electrode check. Update it with `needlemg flash`.")
    range_uv = board.scale.range_uv
    board.select_range(max(board.ranges_uv))
    try:
        reply = board._link.ask("reference")
        ohms = {lead: _loop_ohms(board, lead) for lead in _MAX_OHMS}
    finally:
        board.select_range(range_uv)
    series_ohms = board._electrode_tone["series_ohms"]
    if problem := _open_lead(reply):
        return Electrodes(None, None, problem)
    # The board's own resistor always carries the tone, unless the amplifier is saturated.
    if silent := sum(each < series_ohms / 2 for each in ohms.values()):
        return Electrodes(None, None, _LEAD_OFF if silent == len(ohms) else _BOARD_FAULT)
    core, cannula = (max(0.0, each - series_ohms) if np.isfinite(each) else None for each in ohms.values())
    return Electrodes(core, cannula, next((_POOR[lead] for lead in ohms if ohms[lead] > _MAX_OHMS[lead]), ""))


def _open_lead(reply: dict[str, Any]) -> str:
    """Return a message about an open lead, or "" if none is found.

    Only a board of revision B can tell which lead is open, and only while its amplifier is in range.
    """
    held = tuple(lead for lead in _MAX_OHMS if reply.get("held_steps", {}).get(lead, 0) > MAX_HELD_STEP)
    if reply.get("amplifier_level", 1) > _MAX_LEVEL:
        return _LEAD_OFF if reply["reference_drive"] > _MAX_DRIVE else ""
    return _OPEN[held] if held or reply["reference_drive"] > _MAX_DRIVE else ""


def _loop_ohms(board: Board, lead: str) -> float:
    """Return the impedance that the tone meets in one lead, including the board's own resistor."""
    scale, tone = board.scale, board._electrode_tone
    codes = board.codes(_SETTLING_S + _MEASURED_S, "the electrode check", lead)[-round(_MEASURED_S * scale.rate_hz) :]
    if np.mean((codes == 0) | (codes == CODES - 1)) > 0.1:
        return np.inf
    turns = np.exp(-2j * np.pi * tone["hz"] * np.arange(len(codes)) / scale.rate_hz)
    amplitude_uv = 2 * abs(np.mean((codes - codes.mean()) * turns)) * scale.uv_per_count
    return float(1000 * amplitude_uv / tone["na"])
