"""Has the compiled loops made or loaded now, and not while somebody waits or by several processes at once."""

import functools

import numpy as np

from needlemg.analysis.pipeline import analyze
from needlemg.recording import RATE_HZ, Recording


@functools.cache
def warm_up() -> None:
    """Three like units that fire loosely, and a faint one, take every path through the sorter."""
    random, times = np.random.default_rng(0), np.arange(-40, 41)
    samples_uv = random.normal(0, 4, 3 * RATE_HZ)
    for size_uv, width in ((300, 5), (350, 6), (420, 5)):
        for at in np.cumsum(random.integers(1200, 2600, 22)):
            samples_uv[at + times] -= size_uv * times / width * np.exp(-((times / width) ** 2))
    for at in np.cumsum(random.integers(1900, 2100, 28)):
        samples_uv[at + times] += 25 * np.exp(-((times / 10) ** 2))
    analyze(Recording(samples_uv, RATE_HZ))
