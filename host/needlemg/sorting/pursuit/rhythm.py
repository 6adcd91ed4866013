"""What a unit's other firings say about a firing at a given time."""

import numpy as np

from needlemg.measurement.firing import usual_interval
from needlemg.recording import SAMPLES_PER_MS, Floats

REFRACTORY = 25 * SAMPLES_PER_MS  # an interval shorter than this is rare in a steady contraction
_MIN_FIRINGS = 6
_MISSED = 0.15  # the chance that a neighbouring firing was not found
_MIN_VARIATION = 0.12
_IRREGULAR = 0.03


def log_odds(train: Floats, times: Floats, own_reach: float) -> Floats:
    """How much likelier than at random a firing is at each time. Firings within `own_reach` are ignored."""
    if len(train) < _MIN_FIRINGS:
        return np.zeros(len(times))
    usual, regular = usual_interval(train)
    if usual < 1:
        return np.zeros(len(times))
    intervals = np.diff(train) / usual
    variation = max(_MIN_VARIATION, float(np.std(intervals[np.abs(intervals - 1) < 0.5])))
    irregular = max(_IRREGULAR, (1 - regular) ** 3)
    bounded = np.concatenate([[-1e9], train, [1e9]])
    before = times - bounded[np.searchsorted(bounded, times - own_reach) - 1]
    after = bounded[np.searchsorted(bounded, times + own_reach, "right")] - times

    spans = np.stack([before, after, before + after]) / usual
    steps = np.arange(1, 4)[:, None, None]
    widths = variation * np.sqrt(steps)
    peaks = _MISSED ** (steps - 1) * np.exp(-0.5 * ((spans - steps) / widths) ** 2) / (widths * 2.5066)
    rested = np.clip(spans * usual / min(2 * REFRACTORY, usual), 0.1, 1) ** 2
    density = np.log((1 - irregular) * peaks.sum(axis=0) + irregular * rested)
    # In a long pause the unit is silent rather than missed, and both neighbours are too far to say anything.
    return density[0] + density[1] - density[2]
