"""Averages sixteen ADC conversions into each sample, and allocates nothing.

The work is done in an interrupt, so that no conversion is lost while a write to USB blocks.
"""

import time
from array import array

import micropython

from .framing import FRAME_SAMPLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Viper reads these names as pointer types; as ordinary aliases they let CPython run the same code.
ptr8 = bytearray
ptr32 = array

COUNTER_MASK = (1 << 29) - 1  # the sum of two masked counters is still a small integer, which needs no heap
CONVERSIONS = 16
BLOCK_CONVERSIONS = CONVERSIONS * FRAME_SAMPLES
_BLOCK_BYTES = 2 * BLOCK_CONVERSIONS
_LATE_MS = 40  # the ring of conversions holds 51 ms, of which a block was begun at the last interrupt
_FROM, _TO, _HISTORY = 0, 1, 2  # positions in the state array: two byte offsets, then the last four sums


@micropython.viper
def _average_block(conversions: ptr8, codes: ptr8, state: ptr32):  # noqa: ANN202 (viper rejects `-> None`)
    at = state[0]  # one at a time: a tuple would be an object
    out = state[1]
    oldest = state[2]
    before = state[3]
    middle = state[4]
    after = state[5]
    last = out + 256
    while out < last:
        low = high = 0
        end = at + 32
        while at < end:
            low += conversions[at] + conversions[at + 2] + conversions[at + 4] + conversions[at + 6]
            high += conversions[at + 1] + conversions[at + 3] + conversions[at + 5] + conversions[at + 7]
            at += 8
        newest = low + (high << 8)
        if oldest >> 16:  # the stream has just started, so there are no earlier sums
            oldest = before = middle = after = newest
        # A mean of 16 droops 2.4 dB at 8 kHz. These weights, of 256, undo that to within 0.11 dB.
        code = (294 * middle - 24 * (before + after) + 5 * (oldest + newest) + 2048) >> 12
        if code < 0 or middle == 0:  # a clipped sample stays at the rail, where the host looks for it
            code = 0
        if code > 4095 or middle == 65520:
            code = 4095
        codes[out] = code & 0xFF
        codes[out + 1] = code >> 8
        out += 2
        oldest = before
        before = middle
        middle = after
        after = newest
    state[2] = oldest
    state[3] = before
    state[4] = middle
    state[5] = after


class Averager:
    """Turns the ring that `dma` fills, at `ring_at` in `memory`, into a ring of `codes` of the same size."""

    def __init__(self, dma: "Any", memory: bytearray, ring_at: int, codes: bytearray, lap_samples: int) -> None:
        self.codes = codes
        self.count = 0  # falls by one a sample, modulo `lap_samples`, as the DMA's does in plain sampling
        self.late = False
        self.busy_us = 0  # the time spent in the interrupt, wrapped by `COUNTER_MASK`
        self._dma, self._memory, self._ring_at = dma, memory, ring_at
        self._ring_mask, self._lap_mask = len(codes) - 1, lap_samples - 1
        self._state = array("I", range(_HISTORY + 4))
        self._done = 0  # bytes into the ring of conversions
        self._last_ms = 0

    def start(self) -> None:
        self.count = self._done = self._state[_TO] = 0
        self._state[_HISTORY] = 1 << 16
        self.late = False
        self._last_ms = time.ticks_ms()

    def count_now(self) -> int:
        """Return `count` as if every conversion so far had been averaged.

        Call this in an interrupt, where `on_block` cannot run.
        """
        return (self.count - self._waiting_bytes() // (2 * CONVERSIONS)) & self._lap_mask

    def on_block(self, _: object) -> None:
        began_us = time.ticks_us()
        now_ms = time.ticks_ms()
        if time.ticks_diff(now_ms, self._last_ms) > _LATE_MS:
            self.late = True
        self._last_ms = now_ms
        state = self._state
        while self._waiting_bytes() >= _BLOCK_BYTES:
            state[_FROM] = self._ring_at + self._done
            _average_block(self._memory, self.codes, state)
            state[_TO] = (state[_TO] + 2 * FRAME_SAMPLES) & self._ring_mask
            self._done = (self._done + _BLOCK_BYTES) & self._ring_mask
            self.count = (self.count - FRAME_SAMPLES) & self._lap_mask
        self.busy_us = (self.busy_us + time.ticks_diff(time.ticks_us(), began_us)) & COUNTER_MASK

    def _waiting_bytes(self) -> int:
        return (self._dma.write - self._done) & self._ring_mask  # the ring is aligned to its size
