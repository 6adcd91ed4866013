"""Turn a signal into the lines of a `Drawing`.

A report has hundreds of traces, and a plotting library would take 50 ms for each.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from needlemg.recording import Floats

# The values that gains and scale bars can take.
STEPS_1_2_5 = tuple(step * 10**power for power in range(6) for step in (1, 2, 5))
_COLUMNS_PER_UNIT = 1.5


@dataclass(frozen=True)
class Frame:
    """The rectangle of a `Drawing` in which a trace is drawn."""

    left: float
    top: float
    width: float
    height: float


def strokes(shares: Floats, frame: Frame) -> list[Floats]:
    """Return the line through samples that are given as shares of the frame's height, down from its middle.

    Each column keeps its extremes, so no spike is lost. A NaN leaves a gap.
    """
    columns = round(_COLUMNS_PER_UNIT * frame.width)
    if len(shares) > 2 * columns:
        starts = np.linspace(0, len(shares), columns, endpoint=False).astype(np.int64)
        lows, highs = np.minimum.reduceat(shares, starts), np.maximum.reduceat(shares, starts)
        rising = shares[starts] < shares[np.append(starts[1:], len(shares)) - 1]
        shares = np.where(rising, [lows, highs], [highs, lows]).T.ravel()
    across = np.linspace(frame.left, frame.left + frame.width, len(shares))
    points = np.column_stack([across, frame.top + frame.height * (0.5 + shares)])
    parts = (part[~np.isnan(part[:, 1])] for part in np.split(points, np.flatnonzero(np.isnan(shares))))
    return [part for part in parts if len(part) > 1]


def uprights(places: Iterable[float], top: float, height: float) -> list[Floats]:
    """Return a vertical stroke at each place."""
    return [np.array([[place, top], [place, top + height]]) for place in places]
