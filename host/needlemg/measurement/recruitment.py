"""Names the pattern at full effort as an examiner would. The limits are our own, as no graded recording was at hand."""

from collections.abc import Sequence
from typing import Literal

from needlemg.measurement.effort import Effort
from needlemg.measurement.firing import like_a_fibrillation
from needlemg.measurement.pattern import Interference
from needlemg.measurement.units import MotorUnit

Pattern = Literal["full", "reduced", "discrete", "poor activation"]

STEADY_FIRINGS = 10  # the fewest firings for a rate that can be trusted
# This many units firing near the needle at slight effort is early recruitment. It is our own limit: the N2001 controls
# have 2 to 4.
EARLY_UNITS = 6
FULL_BASELINE = 0.33  # the fullness of a full pattern; 19 in 20 healthy Algiers muscles at strong effort have more
DISCRETE_BASELINE = 0.22  # with less fullness, the baseline shows between the potentials
TOLD_APART = 0.6  # units can be told apart if they explain this share of the signal
FAST_HZ = 15  # a healthy muscle has recruited many units before one fires this fast
_MAX_VIOLATIONS = 0.1


def units_firing(units: Sequence[MotorUnit]) -> list[MotorUnit]:
    """Return the units that fire steadily near the needle, leaving out any as regular as a fibrillation."""
    near = [each for each in units if not each.distant and not like_a_fibrillation(each.firings_s)]
    return [each for each in near if len(each.firings_s) >= STEADY_FIRINGS]


def fastest_rate_hz(units: Sequence[MotorUnit]) -> float:
    """Return the rate of the fastest unit whose train can be trusted, or 0 if there is none."""
    rates_hz = [each.firing_rate_hz for each in units_firing(units) if each.refractory_violations < _MAX_VIOLATIONS]
    return max(rates_hz, default=0)


def pattern_at_full_effort(
    interference: Interference, effort: Effort, explained: float, units: Sequence[MotorUnit], too_large: bool
) -> Pattern:
    """Return the name of the pattern at full effort.

    A few units firing fast mean that units have been lost. A few units firing slowly mean poor activation. `too_large`
    says that the amplitude per turn is above the healthy cloud. The baseline is then filled by the units' size and not
    by their number.
    """
    if interference.fullness >= FULL_BASELINE and (effort == "strong" or explained < TOLD_APART):
        return "reduced" if too_large else "full"
    if fastest_rate_hz(units) < FAST_HZ and (effort != "strong" or explained >= TOLD_APART):
        return "poor activation"
    return "discrete" if interference.fullness < DISCRETE_BASELINE else "reduced"
