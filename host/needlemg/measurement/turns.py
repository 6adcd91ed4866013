"""Finds Willison's turns: the peaks and troughs that differ from their neighbours by more than a threshold."""

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import Floats, Indices

WILLISON_UV = 100


def extremes(samples: Floats) -> Indices:
    """Return the positions at which the signal changes direction."""
    rising = samples[1:] > samples[:-1]
    return np.flatnonzero(rising[1:] != rising[:-1]) + 1


def turns(samples: Floats, candidates: Indices, threshold: float) -> Indices:
    """Return the `candidates` that are turns. The candidates are the `extremes`, or the turns at a lower threshold."""
    kept = np.empty_like(candidates)
    return candidates[kept[: _keep_turns(samples[candidates].astype(np.float64), float(threshold), kept)]]


@compiled
def _keep_turns(values: Floats, threshold: float, kept: Indices) -> int:
    """Write the positions of the turns into `kept`, and return their number.

    A small swing between two larger swings is a ripple on one slope, so both of its ends are dropped.
    """
    count = 0
    for at in range(len(values)):
        while count > 1:
            last = values[kept[count - 1]]
            if abs(last - values[kept[count - 2]]) >= min(threshold, abs(values[at] - last)):
                break
            if count == 2:  # at either end of the signal, only the outer one goes
                kept[0], count = kept[1], 1
            else:
                count -= 2
        kept[count], count = at, count + 1
    while count > 1 and abs(values[kept[count - 1]] - values[kept[count - 2]]) < threshold:
        count -= 1
    return count if count > 1 else 0
