"""What the board puts into its own inputs, and its view of the reference lead."""

import time

import machine

from . import wiring

_MAINS_CYCLE_MS = 20


class Signals:
    def __init__(self) -> None:
        pins = [("calibration", wiring.CALIBRATION_PIN, wiring.CALIBRATION_HZ)]
        pins += [(lead, pin, int(wiring.TONE["hz"])) for lead, pin in wiring.TONE_PINS.items()]
        self._squares = {name: machine.PWM(machine.Pin(pin), freq=hz, duty_u16=0) for name, pin, hz in pins}
        self._sense = machine.ADC(machine.Pin(wiring.DRIVE_SENSE_PIN))

    def select(self, source: str | None) -> None:
        """Turn on the square wave of that name, if there is one, and no other."""
        for name, square in self._squares.items():
            square.duty_u16(0x8000 if name == source else 0)

    def reference_drive(self) -> float:
        """The furthest that the drive goes in a cycle of the mains, from 0 to 1 at a rail. Needs an idle ADC."""
        furthest = 0
        for _ in range(_MAINS_CYCLE_MS):
            furthest = max(furthest, abs(self._sense.read_u16() - 0x8000))
            time.sleep_ms(1)
        return furthest / 0x8000
