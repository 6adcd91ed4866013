"""Arithmetic on short single-precision arrays for the compiled loops. None of it allocates."""

import numpy as np

from needlemg.conditioning.compiled import compiled_in_place
from needlemg.recording import Floats
from needlemg.sorting.pursuit.settings import LENGTH


@compiled_in_place
def dot(first: Floats, second: Floats) -> float:
    """Return the dot product, over the length of `first`."""
    total = np.float32(0)
    for at in range(len(first)):
        total += first[at] * second[at]
    return float(total)


@compiled_in_place
def add(target: Floats, scale: float, source: Floats) -> None:
    """Add `scale` times `source` to `target`, over the length of `source`."""
    factor = np.float32(scale)
    for at in range(len(source)):
        target[at] += factor * source[at]


@compiled_in_place
def copy(target: Floats, source: Floats) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@compiled_in_place
def differentiate(template: Floats, slope: Floats) -> None:
    """Write the template's derivative into `slope`, by the five-point rule.

    Two samples at each end stay as they are.
    """
    far_before, before, after, far_after = template[:-4], template[1:], template[3:], template[4:]
    inner = slope[2:]
    for at in range(LENGTH - 4):
        inner[at] = (np.float32(8) * (after[at] - before[at]) - (far_after[at] - far_before[at])) * np.float32(1 / 12)


@compiled_in_place
def correlate(signal: Floats, template: Floats, products: Floats) -> None:
    """Fill `products` with twice the dot product of the template and the signal at each lag.

    Every other sample is enough, since the sharpened signal stops at 5 kHz.

    Eight taps are written out, so that they stay in registers: this is the hottest loop of the method.
    """
    products.fill(0)
    for tap in range(0, LENGTH, 16):
        t, x = template[tap:], signal[tap:]
        t0, t1, t2, t3, t4, t5, t6, t7 = t[0], t[2], t[4], t[6], t[8], t[10], t[12], t[14]
        for at in range(len(products)):
            products[at] += np.float32(4) * (
                t0 * x[at] + t1 * x[at + 2] + t2 * x[at + 4] + t3 * x[at + 6]
                + t4 * x[at + 8] + t5 * x[at + 10] + t6 * x[at + 12] + t7 * x[at + 14]
            )  # fmt: skip
