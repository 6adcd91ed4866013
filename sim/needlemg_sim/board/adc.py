"""Models the ADC's registers. Its conversions are read from files of codes that the front-end model has prepared."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import BinaryIO

    from .clock import Clock
    from .dma import Channel

# chip: (ADC base, DMA request number), from the pico-sdk and independent of the firmware's own table
_CHIPS = {"RP2040": (0x4004C000, 36), "RP2350": (0x400A0000, 48)}
_CS, _FCS, _FIFO, _DIV = 0x00, 0x08, 0x0C, 0x10
_CLOCK_MHZ = 48
_CONVERSION_CYCLES = 96
_SAMPLE_CYCLES = 2400
_RUNNING = 0b1001  # CS: EN and START_MANY
_FIFO_TO_DMA = 0b1001  # FCS: EN and DREQ_EN
_READY = _EMPTY = 1 << 8
_OVERFLOW = 1 << 11


class Adc:
    def __init__(
        self, chip: str, clock: "Clock", channels: "list[Channel]", codes_path: "Callable[[int], str]"
    ) -> None:
        self.base, self._request = _CHIPS[chip]
        self._clock = clock
        self._channels = channels
        self._codes_path = codes_path
        self._registers = {_CS: 0, _FCS: 0, _FIFO: 0, _DIV: 0}
        self._overflow = 0
        self._codes: BinaryIO
        self._started_us = 0
        self.running = False
        self.converted = 0

    def read(self, offset: int) -> int:
        return self._registers[offset] | {_CS: _READY, _FCS: _EMPTY | self._overflow}.get(offset, 0)

    def write(self, offset: int, value: int) -> None:
        self._registers[offset] = value
        if offset == _FCS:
            self._overflow &= ~value
            self._registers[offset] &= ~_OVERFLOW
        if offset == _CS and self.running != (value & _RUNNING == _RUNNING):
            self.running = not self.running
            if not self.running:
                self._codes.close()
                return
            if value >> 12:
                raise ValueError("the front end is wired to ADC input 0")
            self._codes = open(self._codes_path(self.to_a_sample()), "rb")
            self._started_us = self._clock.now_us
            self.converted = 0

    def to_a_sample(self) -> int:
        """Return how many conversions the ADC makes in one sample's 50 µs."""
        return _SAMPLE_CYCLES // self._period()

    def due(self) -> int:
        """Return how many conversions should have been made since the start, by the clock."""
        return (self._clock.now_us - self._started_us) * _CLOCK_MHZ // self._period()

    def convert_until(self, total: int) -> None:
        """Make conversions until there have been `total` since the start, and hand them to the DMA
        channel that waits.
        """
        now_us = self._clock.now_us
        while self.converted < total:
            channel = self._listener()
            data = self._codes.read(2 * min(total - self.converted, channel.room() if channel else 4096))
            self.converted += len(data) // 2
            # So that an interrupt sees this time.
            self._clock.now_us = self._started_us + self.converted * self._period() // _CLOCK_MHZ
            if not data:
                self._codes.seek(0)
            elif channel:
                channel.transfer(data)
            else:
                self._overflow = _OVERFLOW
        self._clock.now_us = now_us

    def _period(self) -> int:
        return max(_CONVERSION_CYCLES, 1 + (self._registers[_DIV] >> 8))

    def _listener(self) -> "Channel | None":
        if self._registers[_FCS] & _FIFO_TO_DMA == _FIFO_TO_DMA:
            for channel in self._channels:
                paced = channel.ctrl["treq_sel"] == self._request
                if channel.busy and paced and channel.read == self.base + _FIFO:
                    return channel
        return None
