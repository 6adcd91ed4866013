"""Detects a train whose potential changes at one moment. Either the needle moved, or the train passed to another unit.

The firings cannot tell which, so such a train gets no reassuring estimate of its accuracy.
"""

import numpy as np

from needlemg.measurement.averaging import spread
from needlemg.measurement.short_intervals import mismatches, spike_slopes
from needlemg.recording import Floats

_RUN_FIRINGS = 7  # the median shape of this many firings leaves out overlaps
_MIN_RUNS, _MAX_RUNS = 4, 40
_LEAST_MISMATCH = 0.05  # the least mismatch of two runs that is a change; 0 is for copies, and 1 for nothing alike
# A sudden change is this many times the usual mismatch, which a sway or a noisy baseline raises all through the train.
_SUDDEN_RATIO = 8
_REASSURING = 0.8


def unless_changed(accuracy: float | None, samples_uv: Floats, firings_s: Floats) -> float | None:
    """Return the estimated accuracy, or None if it is high and the potential changes suddenly.

    A low estimate is kept, since it still warns the reader.
    """
    return None if accuracy and accuracy >= _REASSURING and changes_suddenly(samples_uv, firings_s) else accuracy


def changes_suddenly(samples_uv: Floats, firings_s: Floats) -> bool:
    count = min(len(firings_s) // _RUN_FIRINGS, _MAX_RUNS)
    if count < _MIN_RUNS:
        return False
    slopes = spike_slopes(samples_uv, spread(firings_s, count * _RUN_FIRINGS)).reshape(count, _RUN_FIRINGS, -1)
    shapes = np.sort(slopes, axis=1)[:, _RUN_FIRINGS // 2]
    usual = np.median(mismatches(shapes[:-1], shapes[1:]))
    greatest = mismatches(shapes[:-2], shapes[2:]).max()  # the change may lie within the run between
    return bool(greatest > max(_LEAST_MISMATCH, _SUDDEN_RATIO * usual))
