"""Allocates the ring buffers that hold the samples.

`main.py` imports this module first, because compiling the others leaves the heap in pieces too small for the buffers.
"""

RING_BITS = 15  # the largest ring that DMA can wrap: 0.82 s
RING_BYTES = 1 << RING_BITS

conversions = bytearray(2 * RING_BYTES)  # twice the ring, which must be aligned to its size
averaged = bytearray(RING_BYTES)
