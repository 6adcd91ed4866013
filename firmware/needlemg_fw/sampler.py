"""Samples the signal. The ADC paces itself, DMA fills a ring buffer, and the count of transfers is the sample clock."""

import machine
import rp2
import uctypes

from . import framing, rings, wiring
from .averaging import BLOCK_CONVERSIONS, CONVERSIONS, Averager
from .chip import Chip
from .framing import FRAME_NUMBER_MASK, FRAME_SAMPLES, FRAME_SHIFT
from .rings import RING_BITS, RING_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

RATE_HZ = 20_000
_ADC_CLOCK_HZ = 48_000_000

_RING_SAMPLES = RING_BYTES // 2
_RING_FRAMES = _RING_SAMPLES // FRAME_SAMPLES
# The most samples that may wait in the ring. This leaves one frame between DMA and the oldest unread sample.
_INTACT_SAMPLES = _RING_SAMPLES - FRAME_SAMPLES

# Transfers between two reloads of the count: 210 s. A power of two that fits the RP2350's 28 bits and a
# small integer, and is far longer than a write to USB can block.
LAP_SAMPLES = 1 << 22

# RP2040 datasheet, ADC registers CS and FCS
_CS_ENABLE = 1 << 0
_CS_START_MANY = 1 << 3
_CS_READY = 1 << 8
_FCS_TO_DMA = (1 << 0) | (1 << 3) | (1 << 24)  # EN, DREQ_EN, THRESH = 1
_FCS_EMPTY = 1 << 8
_FCS_UNDERFLOW = 1 << 10
_FCS_OVERFLOW = 1 << 11


class Sampler:
    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        machine.ADC(machine.Pin(wiring.SIGNAL_PIN))  # powers the ADC and makes the pin analogue
        self._memory = rings.conversions
        self._ring_at = -uctypes.addressof(self._memory) % RING_BYTES
        self._scratch = bytearray(4)
        self._dma: Any = rp2.DMA()  # the stubs lack a channel's registers
        self._reloader: Any = rp2.DMA()
        self._averager = Averager(self._dma, self._memory, self._ring_at, rings.averaged, LAP_SAMPLES)
        self._dma.irq(self._averager.on_block, hard=True)
        self._averaged = False
        self.running = False
        self.frame_number = 0
        self.skipped_frames = 0
        self._waiting = 0  # samples converted since the start of frame `frame_number`
        self._count = 0

    def start(self, averaged: bool) -> None:
        self.stop()
        chip = self._chip
        self._averaged = averaged
        self.frame_number = self.skipped_frames = self._waiting = 0
        self._count = LAP_SAMPLES
        # When the count runs out the channel triggers a second one, whose only job is to trigger it back.
        # That reloads the count within a few cycles and keeps the write address.
        self._reloader.config(
            read=self._scratch,
            write=self._scratch,
            count=1,
            ctrl=self._reloader.pack_ctrl(size=0, inc_read=False, inc_write=False, chain_to=self._dma.channel),
        )
        machine.mem32[chip.adc_divider] = (_ADC_CLOCK_HZ // RATE_HZ // (CONVERSIONS if averaged else 1) - 1) << 8
        machine.mem32[chip.adc_fifo_status] = _FCS_TO_DMA | _FCS_OVERFLOW | _FCS_UNDERFLOW
        while not machine.mem32[chip.adc_fifo_status] & _FCS_EMPTY:
            machine.mem32[chip.adc_fifo]
        self._dma.config(
            read=chip.adc_fifo,
            write=memoryview(self._memory)[self._ring_at :],
            count=BLOCK_CONVERSIONS if averaged else LAP_SAMPLES,
            ctrl=self._dma.pack_ctrl(
                size=1,
                inc_read=False,
                ring_sel=True,
                ring_size=RING_BITS,
                treq_sel=chip.adc_request,
                chain_to=self._reloader.channel,
                irq_quiet=not averaged,
            ),
            trigger=True,
        )
        self._averager.start()
        machine.mem32[chip.adc_control] = _CS_ENABLE | _CS_START_MANY | ((wiring.SIGNAL_PIN - 26) << 12)
        self.running = True

    def stop(self) -> None:
        self.running = False
        machine.mem32[self._chip.adc_control] = _CS_ENABLE
        while not machine.mem32[self._chip.adc_control] & _CS_READY:
            pass
        # Unchain before aborting, or the abort can set the channels off again (erratum RP2350-E5).
        for channel in (self._reloader, self._dma):
            channel.ctrl = channel.pack_ctrl(enable=False)
            channel.active(False)

    def close(self) -> None:
        self.stop()
        self._dma.irq(None)
        self._dma.close()
        self._reloader.close()

    # Everything below runs in the streaming loop and allocates nothing.

    def frame_ready(self) -> bool:
        """Say whether frame `frame_number` is complete, after skipping frames that DMA is about to overwrite."""
        self._read_clock()
        if self._waiting > _INTACT_SAMPLES:
            skipped = (self._waiting - _RING_SAMPLES // 2) >> FRAME_SHIFT
            self.skipped_frames = (self.skipped_frames + skipped) & FRAME_NUMBER_MASK
            self.advance(skipped)
        return self._waiting >= FRAME_SAMPLES

    def pack_into(self, frame: bytearray) -> bool:
        """Pack the ready frame's samples into `frame`. Return False if DMA may have overwritten them meanwhile."""
        at = (self.frame_number % _RING_FRAMES) * 2 * FRAME_SAMPLES
        if self._averaged:
            framing.pack(frame, self._averager.codes, at)
        else:
            framing.pack(frame, self._memory, self._ring_at + at)
        if self._averager.late:
            raise OSError("conversions were overwritten before they were averaged")
        if machine.mem32[self._chip.adc_fifo_status] & _FCS_OVERFLOW:
            raise OSError("the ADC dropped a conversion, so the sample count is no longer true")
        self._read_clock()
        return self._waiting <= _INTACT_SAMPLES

    def advance(self, frames: int) -> None:
        self.frame_number = (self.frame_number + frames) & FRAME_NUMBER_MASK
        self._waiting -= frames << FRAME_SHIFT

    def interrupt_us(self) -> int:
        """Return the time spent in averaging, from a counter that wraps."""
        return self._averager.busy_us

    def count_now(self) -> int:
        """Return a reading of the sample clock. An interrupt may call this."""
        return self._averager.count_now() if self._averaged else self._dma.count

    def offset_of(self, count: int) -> int:
        """Return the number of samples from the start of frame `frame_number` to a recent `count_now`."""
        self._read_clock()
        half = LAP_SAMPLES >> 1  # the reading may be ahead of what has been averaged
        return self._waiting + half - ((count - self._count + half) & (LAP_SAMPLES - 1))

    def _read_clock(self) -> None:
        count = self._averager.count if self._averaged else self._dma.count
        self._waiting += (self._count - count) & (LAP_SAMPLES - 1)
        self._count = count
