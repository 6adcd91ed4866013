"""Judges how hard the muscle works, from how much of the baseline its potentials cover."""

import math
from typing import Literal

from needlemg.measurement.pattern import Interference
from needlemg.recording import Step

# The effort is "unknown" for a signal that is too short, or that is not a muscle's.
Effort = Literal["rest", "slight", "moderate", "strong", "unknown"]
EFFORTS: tuple[Effort, ...] = ("rest", "slight", "moderate", "strong")

# The N2001 controls' slight and moderate contractions divide at 10 µV. At 30 µV few units can still be told apart.
MODERATE_UV = 10
STRONG_UV = 30
_USUAL_FULLNESS = 0.37  # at moderate effort
# If single units explain this share of the signal, the effort is not strong. A monopolar needle shows a large signal
# from few units.
_TOLD_APART = 0.9


def activity_uv(pattern: Interference) -> float:
    """Return the median size of the signal, discounted where a few large potentials stand on a quiet baseline."""
    return pattern.baseline_uv * math.sqrt(pattern.fullness / _USUAL_FULLNESS)


def effort_of(pattern: Interference | None, explained: float) -> Effort:
    """Return the effort that a pattern shows. `explained` is the share of the signal that single units account for."""
    if pattern is None:
        return "rest"
    if activity_uv(pattern) < MODERATE_UV:
        return "slight"
    return "moderate" if activity_uv(pattern) < STRONG_UV or explained >= _TOLD_APART else "strong"


def step_of(effort: Effort) -> Step:
    """Return the step of an examination that a contraction belongs to, for when the examiner did not choose one."""
    return "strong" if effort == "strong" else "slight"
