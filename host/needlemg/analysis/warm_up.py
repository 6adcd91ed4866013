"""Compiles or loads the sorter's Numba loops in advance.

Otherwise they would be compiled while a user waits, or by several processes at once.
"""

import functools

import numpy as np

from needlemg.analysis.pipeline import analyze
from needlemg.recording import RATE_HZ, Recording


@functools.cache
def warm_up() -> None:
    """Analyse a short synthetic signal that takes every path through the sorter, once in each process.

    The signal has three similar units that fire irregularly, and one faint unit.
    """
    random, times = np.random.default_rng(0), np.arange(-40, 41)
    samples_uv = random.normal(0, 4, 3 * RATE_HZ)
    for size_uv, width in ((300, 5), (350, 6), (420, 5)):
        for at in np.cumsum(random.integers(1200, 2600, 22)):
            samples_uv[at + times] -= size_uv * times / width * np.exp(-((times / width) ** 2))
    for at in np.cumsum(random.integers(1900, 2100, 28)):
        samples_uv[at + times] += 25 * np.exp(-((times / 10) ** 2))
    analyze(Recording(samples_uv, RATE_HZ))
