"""Describe the normal cloud: the region in which healthy muscles lie on a plot of amplitude against turns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.measurement.pattern import Interference
from needlemg.recording import Floats

_MIN_TURNS_PER_S = 20
_MIN_EPOCHS = 30


@dataclass(frozen=True)
class Cloud:
    """A line fitted to healthy muscles' log amplitude per turn against log turns per second, and the
    scatter about it.
    """

    slope: float
    intercept: float
    spread: float
    least_turns_per_s: float
    most_turns_per_s: float

    def outline(self) -> Floats:
        """Return the corners (turns per second, µV) of the band two standard deviations either side of the line."""
        turns_per_s = np.linspace(self.least_turns_per_s, self.most_turns_per_s, 24)
        line = self.intercept + self.slope * np.log(turns_per_s)
        lower, upper = (np.column_stack([turns_per_s, np.exp(line + side * self.spread)]) for side in (-2, 2))
        return np.concatenate([lower, upper[::-1]])

    def place(self, turns_per_s: float, amplitude_per_turn_uv: float) -> str:
        """Say whether a point is "below", "within" or "above" the outline. Return "" beyond the outline's rates."""
        if not self.least_turns_per_s <= turns_per_s <= self.most_turns_per_s:
            return ""
        low_uv, high_uv = self.range_uv(turns_per_s)
        return "below" if amplitude_per_turn_uv < low_uv else "above" if amplitude_per_turn_uv > high_uv else "within"

    def range_uv(self, turns_per_s: float) -> tuple[float, float]:
        """Return the lowest and the highest amplitude per turn that the outline holds at that rate."""
        line = self.intercept + self.slope * np.log(turns_per_s)
        return float(np.exp(line - 2 * self.spread)), float(np.exp(line + 2 * self.spread))

    def normal_range_uv(self, turns_per_s: float) -> tuple[float, float] | None:
        """Return the normal amplitudes per turn for a strong effort, or None below the cloud's slowest rate of turns.

        Above the cloud's fastest rate, the range at that fastest rate is used.
        """
        return None if turns_per_s < self.least_turns_per_s else self.range_uv(min(turns_per_s, self.most_turns_per_s))

    @classmethod
    def fit(cls, healthy: Sequence[Interference]) -> Self | None:
        """Fit the cloud to healthy muscles' patterns. Return None if they give too few points, or only one rate."""
        points = np.array([point for each in healthy for point in each.cloud if point[0] >= _MIN_TURNS_PER_S])
        if len(points) < _MIN_EPOCHS or not np.ptp(points[:, 0]):
            return None
        log_turns, log_amplitudes = np.log(points).T
        slope, intercept = np.polyfit(log_turns, log_amplitudes, 1).tolist()
        spread = float(np.std(log_amplitudes - slope * log_turns))
        return cls(slope, intercept, spread, float(points[:, 0].min()), float(np.quantile(points[:, 0], 0.99)))
