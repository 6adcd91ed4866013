"""Holds what differs between the RP2040 and the RP2350 (pico-sdk: addressmap.h, dreq.h, pads_bank0.h)."""

import sys

import machine

# name: (ADC base, the ADC's DMA request number, watchdog base, the GPIO pads' base)
_FACTS = {
    "RP2040": (0x4004C000, 36, 0x40058000, 0x4001C000),
    "RP2350": (0x400A0000, 48, 0x400D8000, 0x40038000),
}
_PAD_INPUT_ENABLE = 0x40


class Chip:
    def __init__(self) -> None:
        self.machine: str = sys.implementation._machine
        self.name = self.machine.split()[-1].split("-")[0]  # the RISC-V image says RP2350-RISCV
        if self.name not in _FACTS:
            raise OSError("needlemg needs an RP2040 or an RP2350, not " + self.machine)
        adc_base, self.adc_request, self.watchdog_control, self._pads = _FACTS[self.name]
        # These addresses are long integers, so they are made once and not in the streaming loop.
        self.adc_control = adc_base
        self.adc_fifo_status = adc_base + 0x08
        self.adc_fifo = adc_base + 0x0C
        self.adc_divider = adc_base + 0x10
        # On the wireless boards, GPIO23 and GPIO25 belong to the radio.
        self.wireless = " W " in self.machine

    def disconnect(self, pin: int) -> None:
        """Leave a pin with no drive, no pull and no input buffer.

        On an RP2350 A2, an undriven pin whose input is enabled sources about 120 uA, which holds it near 2.2 V
        (RP2350 datasheet, erratum E9). `machine.Pin` always enables the input, and has no way to disable it.
        """
        machine.Pin(pin, machine.Pin.IN)
        machine.mem32[self._pads + 4 + 4 * pin] &= ~_PAD_INPUT_ENABLE
