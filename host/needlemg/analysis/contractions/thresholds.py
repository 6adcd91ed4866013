"""Measures the force at which a motor unit starts and stops firing in one contraction."""

import dataclasses

import numpy as np

from needlemg.analysis.contractions.finding import Contraction, ForceScale, Timeline
from needlemg.analysis.contractions.membership import Members
from needlemg.measurement import firing
from needlemg.measurement.in_contraction import Thresholds
from needlemg.recording import Floats

_RATE_INTERVALS = 3  # the number of intervals that give the firing rate at either end of a train
_EDGE_INTERVALS = 2.5  # a train that comes within this many intervals of an end of the recording may go on beyond it
_LEAST_INTERVAL_S = 0.1  # near its threshold, a unit's interval is at least this long
_TREND_S = 1.0  # the time over which the force is judged to be rising or falling
_TREND_SHARE = 0.03  # a change under this share of the force's range is not a rise or a fall
_MAX_HYSTERESIS_SHARE = 0.3  # the most that the two thresholds may differ, as a share of the force's range
_RECRUITED_AGAIN = "It is recruited more than once here, and these thresholds are those of the first time."


def thresholds(train_s: Floats, own: Members, contraction: Contraction, timeline: Timeline) -> Thresholds:
    """Return the force at the unit's first and last firings in the contraction, as openhdemg does.

    A threshold that cannot be trusted is None, and `force_note` says why.
    """
    firings_s, scale = train_s[own.first : own.end], timeline.scale
    if not scale:
        return Thresholds()
    if len(firings_s) <= _RATE_INTERVALS:
        if timeline.has_gap(contraction.start_s, contraction.end_s):
            return Thresholds(force_note="It has too few firings, but signal is missing.")
        return Thresholds(force_note="It has too few firings." if len(firings_s) else "It does not fire.")
    within = scale.readings(contraction.start_s, contraction.end_s)
    span = float(np.ptp(within)) if len(within) else 0.0
    if (last_of_run := _before_a_dip(firings_s, scale, _TREND_SHARE * span)) is not None:
        first_run = Members(own.first, own.first + last_of_run + 1, own.fired_before, fired_after=False)
        until_the_dip = dataclasses.replace(contraction, end_s=float(firings_s[last_of_run : last_of_run + 2].mean()))
        found = thresholds(train_s, first_run, until_the_dip, timeline)
        return dataclasses.replace(found, force_note=f"{_RECRUITED_AGAIN} {found.force_note}".strip())
    readings = scale.force.at(firings_s[[0, -1]])
    first, last = scale.above_rest(readings).tolist()
    usual_s = max(firing.usual_interval(firings_s)[0], _LEAST_INTERVAL_S)
    edge_s, alone = _EDGE_INTERVALS * usual_s, np.diff(firings_s) > firing.PAUSE_INTERVAL * usual_s
    before = _level(scale, max(firings_s[0] - _TREND_S, contraction.start_s), firings_s[0])
    after = _level(scale, firings_s[-1], min(firings_s[-1] + _TREND_S, contraction.end_s))
    begins = ends = ""
    if firings_s[0] < timeline.start_s + edge_s:
        begins = "It was already firing when the recording or its window began."
    elif own.fired_before:
        begins = "It was already firing before the contraction began."
    elif timeline.has_gap(firings_s[0] - edge_s, firings_s[0]):
        begins = "Signal is missing just before its first firing."
    elif problem := scale.problem_at(firings_s[0]):
        begins = f"The force is {problem} at its first firing."
    elif alone[0]:
        begins = "Its first firing stands alone, long before the others."
    elif before > first + _TREND_SHARE * span or (last < first - _MAX_HYSTERESIS_SHARE * span and before > last):
        begins = "Its train seems cut short: it begins at a force at which it should already have been firing."
    if firings_s[-1] > timeline.end_s - edge_s:
        ends = "It was still firing when the recording or its window ended."
    elif own.fired_after:
        ends = "It was still firing after the contraction ended."
    elif timeline.has_gap(firings_s[-1], firings_s[-1] + edge_s):
        ends = "Signal is missing just after its last firing."
    elif problem := scale.problem_at(firings_s[-1]):
        ends = f"The force is {problem} at its last firing."
    elif alone[-1]:
        ends = "Its last firing stands alone, long after the others."
    elif after > last + _TREND_SHARE * span or last > first + _MAX_HYSTERESIS_SHARE * span:
        ends = "Its train seems cut short: it ends while the force is rising or still high."
    recruited, derecruited = None if begins else float(readings[0]), None if ends else float(readings[1])
    return Thresholds(
        recruitment_force=recruited,
        derecruitment_force=derecruited,
        recruitment_percent_mvc=scale.percent_mvc(recruited),
        derecruitment_percent_mvc=scale.percent_mvc(derecruited),
        recruitment_rate_hz=None if begins else _rate_hz(firings_s[: _RATE_INTERVALS + 1]),
        derecruitment_rate_hz=None if ends else _rate_hz(firings_s[-_RATE_INTERVALS - 1 :]),
        force_note=f"{begins} {ends}".strip(),
    )


def _before_a_dip(firings_s: Floats, scale: ForceScale, least_dip: float) -> int | None:
    """Return the position of the firing after which the unit first pauses while the force dips, or None."""
    for at in np.flatnonzero(np.diff(firings_s) > firing.PAUSE_S).tolist():
        during = scale.above_rest(scale.readings(*firings_s[at : at + 2]))
        if at >= _RATE_INTERVALS and len(during) and during.min() < min(during[0], during[-1]) - least_dip:
            return int(at)
    return None


def _level(scale: ForceScale, start_s: float, end_s: float) -> float:
    """Return the median force above rest between two times, or minus infinity where there is none."""
    values = scale.above_rest(scale.force.at(np.linspace(start_s, end_s, 20)))
    return float(np.nanmedian(values)) if end_s > start_s and not np.isnan(values).all() else -np.inf


def _rate_hz(firings_s: Floats) -> float:
    return round(float(np.mean(1 / np.diff(firings_s))), 2)
