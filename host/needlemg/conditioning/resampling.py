"""To 20 kHz."""

from fractions import Fraction

import numpy as np
from scipy import signal

from needlemg.recording import RATE_HZ, Floats, Mask


def bridge(samples: Floats, holes: Mask) -> Floats:
    """Straight lines across `holes`, so that filters do not ring. These values are never measured."""
    if not holes.any():
        return samples
    bridged = np.where(holes, 0.0, samples)
    if not holes.all():
        bridged[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), samples[~holes])
    return bridged


def resample(samples: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The samples at 20 kHz, and their exact rate, which an awkward `rate_hz` leaves within 0.05% of that."""
    ratio = Fraction(RATE_HZ / rate_hz).limit_denominator(1000)
    if ratio == 1 or len(samples) < 2:
        return samples, rate_hz
    resampled = signal.resample_poly(
        samples, ratio.numerator, ratio.denominator, window=("kaiser", 8.0), padtype="edge"
    )
    return resampled, rate_hz * ratio.numerator / ratio.denominator
