"""The force at which each motor unit begins and ceases to fire."""

from dataclasses import dataclass

import numpy as np

from needlemg.measurement import firing
from needlemg.recording import Floats, Force

_RATE_INTERVALS = 3  # over which the rate at either end is taken
_EDGE_INTERVALS = 2.5  # a train that reaches so near an end of the recording may go on beyond it
_LEAST_INTERVAL_S = 0.1  # that a unit has near its threshold
_TREND_S = 1.0  # over which the force is seen to rise or fall
_TREND_SHARE = 0.03  # of its range; a smaller change is no trend
_MAX_HYSTERESIS_SHARE = 0.3  # of its range, between the two thresholds


@dataclass(frozen=True)
class Thresholds:
    """Forces are in the channel's own unit. A value is None where the recording does not show it."""

    recruitment_force: float | None
    derecruitment_force: float | None
    recruitment_rate_hz: float | None
    derecruitment_rate_hz: float | None
    force_note: str  # why one is lacking; empty if neither is


def thresholds(firings_s: Floats, force: Force, seconds: float) -> Thresholds:
    """At the first firing and the last, as openhdemg takes them. `seconds` is the length of the recording."""
    if len(firings_s) <= _RATE_INTERVALS:
        return Thresholds(None, None, None, None, "It has too few firings.")
    first, last = force.at(firings_s[[0, -1]]).tolist()
    span = float(np.nanmax(force.values) - np.nanmin(force.values))
    usual_s = max(firing.usual_interval(firings_s)[0], _LEAST_INTERVAL_S)
    edge_s, alone = _EDGE_INTERVALS * usual_s, np.diff(firings_s) > firing.PAUSE_INTERVAL * usual_s
    before, after = (
        _level(force, firings_s[0] - _TREND_S, firings_s[0]),
        _level(force, firings_s[-1], firings_s[-1] + _TREND_S),
    )
    begins = ends = ""
    if firings_s[0] < edge_s:
        begins = "It was already firing when the recording began."
    elif np.isnan(first):
        begins = "The force is missing at its first firing."
    elif alone[0]:
        begins = "Its first firing stands alone, long before the others."
    elif before > first + _TREND_SHARE * span or (last < first - _MAX_HYSTERESIS_SHARE * span and before > last):
        begins = "Its train seems cut short: it begins at a force at which it should already have been firing."
    if firings_s[-1] > seconds - edge_s:
        ends = "It was still firing when the recording ended."
    elif np.isnan(last):
        ends = "The force is missing at its last firing."
    elif alone[-1]:
        ends = "Its last firing stands alone, long after the others."
    elif after > last + _TREND_SHARE * span or last > first + _MAX_HYSTERESIS_SHARE * span:
        ends = "Its train seems cut short: it ends while the force is rising or still high."
    return Thresholds(
        None if begins else first,
        None if ends else last,
        None if begins else _rate_hz(firings_s[: _RATE_INTERVALS + 1]),
        None if ends else _rate_hz(firings_s[-_RATE_INTERVALS - 1 :]),
        f"{begins} {ends}".strip(),
    )


def _level(force: Force, start_s: float, end_s: float) -> float:
    """The median; minus infinity where the force is missing."""
    values = force.at(np.linspace(max(start_s, 0), min(end_s, force.seconds), 20))
    return float(np.nanmedian(values)) if not np.isnan(values).all() else -np.inf


def _rate_hz(firings_s: Floats) -> float:
    return round(float(np.mean(1 / np.diff(firings_s))), 2)
