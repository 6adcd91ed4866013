"""Decides which units lie too far from the needle to count. Tissue slows a potential's edges, and removes its turns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from needlemg.recording import SAMPLES_PER_MS, Floats

_NEAR_SLOPE_UV_MS = 112  # a potential with a gentler slope may be a distant unit's
_NEAR_SLOPE_SHARE = 0.2  # a unit with this share of the steepest unit's slope is near, so a low gain changes little
_BURIED_SLOPE_SHARE = 0.1  # below this share, a unit whose firings are lost in the background is distant at any gain
_SLOPE_TAPS = np.array([2, 1, 0, -1, -2]) / 10 * SAMPLES_PER_MS  # a line through five samples


def slopes_uv_ms(samples_uv: Floats) -> Floats:
    return np.convolve(samples_uv, _SLOPE_TAPS, "valid")


class Steepness(NamedTuple):
    """The steepest slope of a unit's potential, which shows how near the unit is to the needle."""

    slope_uv_ms: float
    share: float  # the slope as a share of the steepest unit's at the site

    def is_distant(self, *, buried: bool = False) -> bool:
        """Say whether the unit is too far from the needle to count.

        A unit is `buried` if it is too close to the noise, or if its average accounts for little of each firing.
        """
        slow = self.slope_uv_ms < _NEAR_SLOPE_UV_MS and self.share < _NEAR_SLOPE_SHARE
        return slow or (buried and self.share < _BURIED_SLOPE_SHARE)


def steepnesses(waveforms_uv: Sequence[Floats]) -> list[Steepness]:
    """Return the steepness of each unit, given the averages of all the units at one site."""
    slopes = [float(np.abs(slopes_uv_ms(each)).max()) for each in waveforms_uv]
    return [Steepness(slope, slope / max(slopes) if any(slopes) else 1) for slope in slopes]
