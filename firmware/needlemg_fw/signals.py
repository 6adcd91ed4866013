"""Drives test signals into the board's own inputs, and measures whether the leads are connected."""

import time

import machine

from . import wiring
from .chip import Chip

_MAINS_CYCLE_MS = 20
_STEP_MS, _STEPS = 3, 17  # nearly whole cycles of 50 Hz and of 60, so that hum averages away


class Signals:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        pins = [("calibration", wiring.CALIBRATION_PIN, wiring.CALIBRATION_HZ)]
        pins += [(lead, pin, int(wiring.TONE["hz"])) for lead, pin in wiring.TONE_PINS.items()]
        self._squares = {name: machine.PWM(machine.Pin(pin), freq=hz, duty_u16=0) for name, pin, hz in pins}
        self._sense = machine.ADC(machine.Pin(wiring.DRIVE_SENSE_PIN))
        self._view = machine.ADC(machine.Pin(wiring.VIEW_PIN))
        self._revision_b = machine.Pin(wiring.REVISION_B_PIN, machine.Pin.IN, machine.Pin.PULL_UP)
        self._self_test: machine.PWM | None = None
        chip.disconnect(wiring.SELF_TEST_PIN)  # a soft reset leaves it as it was, and a hard one pulls it down

    def revision_b(self) -> bool:
        return not self._revision_b.value()

    def select(self, source: str | None) -> None:
        """Turn on the square wave of that name, if there is one, and no other."""
        for name, square in self._squares.items():
            square.duty_u16(0x8000 if name == source else 0)
        # Outside the self-test its pin is disconnected, so that a resistor left in place does not load the signal.
        if self._self_test:
            self._self_test.deinit()
            self._self_test = None
            self._chip.disconnect(wiring.SELF_TEST_PIN)
        if source in wiring.SELF_TEST_HZ:
            self._self_test = machine.PWM(
                machine.Pin(wiring.SELF_TEST_PIN), freq=wiring.SELF_TEST_HZ[source], duty_u16=0x8000
            )

    def leads(self) -> dict[str, object]:
        """Return the voltages that show an open lead, as shares of half the ADC's range. The ADC must be idle."""
        found: dict[str, object] = {"reference_drive": _furthest(self._sense)}
        if self.revision_b():
            found["amplifier_level"] = _furthest(self._view)
            found["held_steps"] = {lead: self._held_step(lead) for lead in wiring.TONE_PINS}
        return found

    def _held_step(self, lead: str) -> float:
        """Return what is left of a voltage step after 3 ms. Any path to the patient has drained it by then."""
        total = 0
        for _ in range(_STEPS):
            for duty, sign in ((0xFFFF, 1), (0, -1)):
                self._squares[lead].duty_u16(duty)
                time.sleep_ms(_STEP_MS)
                total += sign * self._view.read_u16()
        return abs(total) / _STEPS / 0x8000


def _furthest(adc: "machine.ADC") -> float:
    """Return the greatest distance from mid-scale in one cycle of the mains, as a share of half the range."""
    furthest = 0
    for _ in range(_MAINS_CYCLE_MS):
        furthest = max(furthest, abs(adc.read_u16() - 0x8000))
        time.sleep_ms(1)
    return furthest / 0x8000
