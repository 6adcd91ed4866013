"""Simulates a needle that sways, and a muscle that works in bursts, as in breathing."""

from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError
from needlemg.recording import Floats, Mask
from needlemg_sim.synthesis.fibres import Spectra

_STOPS = 9  # potentials are worked out at this many positions of the needle, and interpolated between them
_RECRUITMENT_SHARE = 0.15  # the share of a burst by which the last unit starts later, and stops sooner, than the first


@dataclass(frozen=True)
class Motion:
    """How the needle sways, and when the muscle is active."""

    drift_mm: float
    period_s: float
    bursts: tuple[float, float] | None  # (seconds of activity, seconds from one burst's start to the next)

    def __post_init__(self) -> None:
        if not (self.drift_mm >= 0 and self.period_s > 0):
            raise InputError("The drift cannot be negative, and its period must be above 0.")
        if self.bursts and not 0 < self.bursts[0] <= self.bursts[1]:
            raise InputError("A burst must last more than 0 s, and no longer than the time from one to the next.")

    @property
    def stops_mm(self) -> Floats:
        return np.linspace(-self.drift_mm, self.drift_mm, _STOPS) if self.drift_mm else np.zeros(1)

    def seen(self, stops: Spectra, at_s: float) -> Spectra:
        """Return the fibres' spectra from where the needle is at `at_s`, given their spectra from each stop."""
        if len(stops) == 1:
            return stops[0]
        place = (1 + np.sin(2 * np.pi * at_s / self.period_s)) / 2 * (_STOPS - 1)
        below = min(int(place), _STOPS - 2)
        return stops[below] + (place - below) * (stops[below + 1] - stops[below])

    def active(self, times_s: Floats, threshold: float) -> Mask:
        """Say at which of the times a unit with this recruitment threshold, from 0 to 1, is firing."""
        if not self.bursts:
            return np.ones(len(times_s), bool)
        through = times_s % self.bursts[1] / self.bursts[0]
        return (through >= _RECRUITMENT_SHARE * threshold) & (through < 1 - _RECRUITMENT_SHARE * threshold)
