"""Reads the foot switch and drives the status LED. Nothing here allocates after construction."""

import time

import machine

from . import wiring
from .chip import Chip
from .sampler import Sampler

_BOUNCE_MS = 30

# The LED's blink patterns, with one bit for each eighth of a 1.024 s cycle
IDLE = 0b00000001
STREAMING = 0b11111111
TROUBLE = 0b01010101


class FootSwitch:
    """Counts presses, and notes the sample clock at the latest press.

    An interrupt does this, so a stalled loop misses no press.
    """

    def __init__(self, sampler: Sampler) -> None:
        self.presses = 0
        self.count_at_press = 0
        self._sampler = sampler
        self._pin = machine.Pin(wiring.FOOT_SWITCH_PIN, machine.Pin.IN, machine.Pin.PULL_UP)
        self._level = 1
        self._edge_ms = time.ticks_add(time.ticks_ms(), -_BOUNCE_MS)
        self._pin.irq(self._on_edge, machine.Pin.IRQ_FALLING | machine.Pin.IRQ_RISING, hard=True)

    def _on_edge(self, pin: machine.Pin) -> None:
        now_ms = time.ticks_ms()
        settled = not 0 <= time.ticks_diff(now_ms, self._edge_ms) < _BOUNCE_MS
        if settled and self._level:
            self.count_at_press = self._sampler.count_now()
            self.presses = (self.presses + 1) & 0xFF
        self._edge_ms = now_ms
        self._level = pin.value()

    def close(self) -> None:
        self._pin.irq(None)


class Led:
    def __init__(self, chip: Chip) -> None:
        self._panel = machine.Pin(wiring.LED_PIN, machine.Pin.OUT)
        self._onboard = self._panel if chip.wireless else machine.Pin(wiring.ONBOARD_LED_PIN, machine.Pin.OUT)

    def show(self, pattern: int) -> None:
        lit = (pattern >> ((time.ticks_ms() >> 7) & 7)) & 1
        self._panel.value(lit)
        self._onboard.value(lit)
