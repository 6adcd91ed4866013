"""What differs between the RP2040 and the RP2350 (pico-sdk: addressmap.h, dreq.h)."""

import sys

# name: (ADC base, the ADC's DMA request number, watchdog base)
_FACTS = {
    "RP2040": (0x4004C000, 36, 0x40058000),
    "RP2350": (0x400A0000, 48, 0x400D8000),
}


class Chip:
    def __init__(self) -> None:
        self.machine: str = sys.implementation._machine
        self.name = self.machine.split()[-1].split("-")[0]  # the RISC-V image says RP2350-RISCV
        if self.name not in _FACTS:
            raise OSError("needlemg needs an RP2040 or an RP2350, not " + self.machine)
        adc_base, self.adc_request, self.watchdog_control = _FACTS[self.name]
        # These addresses are long integers, so they are made once and not in the streaming loop.
        self.adc_control = adc_base
        self.adc_fifo_status = adc_base + 0x08
        self.adc_fifo = adc_base + 0x0C
        self.adc_divider = adc_base + 0x10
        # On the wireless boards, GPIO23 and GPIO25 belong to the radio.
        self.wireless = " W " in self.machine
