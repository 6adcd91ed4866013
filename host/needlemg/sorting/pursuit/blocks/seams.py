"""Judges whether a unit's rhythm carries on across a sudden movement of the needle.

The rhythm carries on after a nudge of the needle, but not at a new site.
"""

import numpy as np

from needlemg.conditioning.windows import median
from needlemg.recording import Floats
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.rhythm import Rhythm, density

MAX_BREAK_SCORE = 3.0  # the most that one unit can score, since its firings may be wrong

_SEAM_FIRINGS = 9  # how many firings on each side of the move give a unit's rate there
_MIN_FIRINGS = 3
# The spread of the log ratio of the rates before and after a move: for one unit, and for two different units.
_OWN_RATE_SPREAD, _OTHER_RATE_SPREAD = 0.08, 0.25


def break_score(rhythm: Rhythm, earlier: Floats, later: Floats) -> float:
    """Return the log odds that two trains belong to different units.

    The evidence is their rates where they meet, and the gap between them.
    """
    if len(later) < _MIN_FIRINGS:
        return MAX_BREAK_SCORE
    earlier = earlier[earlier < later[0] - settings.SAME_FIRING]
    if len(earlier) < _MIN_FIRINGS:
        return 0
    before, after = _interval(earlier[-_SEAM_FIRINGS:]), _interval(later[:_SEAM_FIRINGS])
    by_rate = (np.log(after / before) / _OWN_RATE_SPREAD) ** 2 / 2 - np.log(_OTHER_RATE_SPREAD / _OWN_RATE_SPREAD)
    by_timing = -np.log(before * density(rhythm, before, later[0] - earlier[-1]))
    return min(float(by_rate + by_timing), MAX_BREAK_SCORE)


def _interval(train: Floats) -> float:
    return float(np.clip(median(np.diff(train)), *settings.USUAL_INTERVALS))
