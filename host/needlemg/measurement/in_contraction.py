"""Holds what one motor unit does in one contraction. `analysis/contractions/` works these values out."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """The force and the rate at a unit's first and last firing. A value is None where the recording lacks it.

    A force is the channel's own reading, in its own unit. A percentage has the force's resting offset taken off.
    """

    recruitment_force: float | None = None
    derecruitment_force: float | None = None
    recruitment_percent_mvc: float | None = None
    derecruitment_percent_mvc: float | None = None
    recruitment_rate_hz: float | None = None
    derecruitment_rate_hz: float | None = None
    force_note: str = ""  # why a threshold is lacking, or which run of firings the thresholds come from


@dataclass(frozen=True, kw_only=True)
class UnitInContraction:
    """One motor unit's firing and thresholds in one contraction."""

    contraction: int  # counted from 1
    firings: int
    first_firing_s: float | None  # both times are None if the unit is silent
    last_firing_s: float | None
    firing_rate_hz: float | None  # the rate and the variation are from all the intervals except pauses
    plain_interval_cv: float | None
    recruitment_force: float | None  # the fields from here on are the unit's `Thresholds`
    derecruitment_force: float | None
    recruitment_percent_mvc: float | None
    derecruitment_percent_mvc: float | None
    recruitment_rate_hz: float | None
    derecruitment_rate_hz: float | None
    force_note: str
