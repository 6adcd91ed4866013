"""Finds a unit's companions: the units that fire at the same time as it does.

Where the companions are silent too, the needle may be at another site.
"""

from collections.abc import Sequence

import numpy as np

from needlemg.measurement.averaging import spread
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats, Mask

_NEAR_S = 0.25  # a unit is firing at a time if it has a firing this near
_COMPANION_SHARE = 0.25  # a companion is firing at this share of a unit's firings, or more
_PRESENT_SHARE = 0.25  # if no more than this share of a unit's companions are firing, the needle may be elsewhere
_COMPARED_FIRINGS = 50


def companions(unit: MotorUnit, units: Sequence[MotorUnit]) -> set[MotorUnit]:
    times_s = spread(unit.firings_s, _COMPARED_FIRINGS)
    return {other for other in units if other.id != unit.id and _firing(other, times_s).mean() >= _COMPANION_SHARE}


def at_its_site(own_companions: set[MotorUnit], times_s: Floats) -> Mask:
    """Say at which of the times the needle was at a unit's site. With no companion to tell, it always was."""
    if not own_companions:
        return np.ones(len(times_s), bool)
    return np.mean([_firing(each, times_s) for each in own_companions], axis=0) > _PRESENT_SHARE


def at_different_sites(own_companions: set[MotorUnit], others_companions: set[MotorUnit]) -> bool:
    fewer = min(len(own_companions), len(others_companions))
    return fewer > 0 and len(own_companions & others_companions) <= _PRESENT_SHARE * fewer


def _firing(unit: MotorUnit, times_s: Floats) -> Mask:
    return unit.firings_s.searchsorted(times_s - _NEAR_S) < unit.firings_s.searchsorted(times_s + _NEAR_S)
