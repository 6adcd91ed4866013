"""Takes known units out of the wide-band signal, so that fainter ones can be sought in what is left."""

import numpy as np

from needlemg.conditioning.interpolation import cut_between, subtract
from needlemg.measurement import steadiness
from needlemg.measurement.averaging import levelled_mid_mean, spread
from needlemg.recording import SAMPLES_PER_MS, Floats

_HALF_SAMPLES = 8 * SAMPLES_PER_MS  # the parts of a potential further out are too slow to pass the filter
_AVERAGED_FIRINGS = 100  # with fewer, the average's own error is as large as a faint unit
_RAMP = np.minimum(1, np.arange(_HALF_SAMPLES + 1) * 3 / _HALF_SAMPLES)
_TAPER = np.concatenate([_RAMP, _RAMP[-2::-1]])


def without_units(samples_uv: Floats, trains: list[Floats]) -> Floats:
    """Return a copy of the signal with each train's average potential subtracted at its firings."""
    left_uv = samples_uv.astype(np.float32)
    for whole in trains:
        train = whole[(whole >= 0) & (whole < len(left_uv))]
        if not len(train):
            continue
        course = steadiness.sizes(samples_uv, train)
        averaged = train if course is None else train[steadiness.sharpest(course)]
        sweeps_uv = cut_between(left_uv, spread(averaged, _AVERAGED_FIRINGS) - _HALF_SAMPLES, len(_TAPER))
        gains = None if course is None else steadiness.gains(course)
        subtract(left_uv, train, _TAPER * levelled_mid_mean(sweeps_uv), gains)
    return left_uv
