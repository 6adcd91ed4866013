"""A smooth crest that rounding has flattened is told from an amplifier's rail."""

import numpy as np
import pytest

import needlemg
from needlemg.conditioning.quality import clipped
from needlemg.recording import RATE_HZ

UV_PER_COUNT = 806  # at a bare Pico's pin


def tone(counts, hz):
    return counts * np.sin(2 * np.pi * hz * np.arange(RATE_HZ) / RATE_HZ)


def is_clipped(counts):
    return clipped(needlemg.Recording(np.rint(counts) * UV_PER_COUNT, RATE_HZ)).any()


@pytest.mark.parametrize("noise_counts", [0, 0.3])
@pytest.mark.parametrize("hz", [20, 100, 230])
@pytest.mark.parametrize("counts", [10, 140, 1500])
def test_a_quiet_low_tone_is_not_clipped(counts, hz, noise_counts):
    assert not is_clipped(tone(counts, hz) + np.random.default_rng(0).normal(0, noise_counts, RATE_HZ))


@pytest.mark.parametrize("hz", [20, 100, 1000])
@pytest.mark.parametrize("counts", [160, 400, 100_000])
def test_a_tone_that_meets_a_low_rail_is_clipped(counts, hz):
    assert is_clipped(np.clip(tone(counts, hz), -125, 125))
