"""The warnings that a reader should see before trusting the rates and the thresholds in each contraction."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from needlemg.analysis.contractions.finding import ForceScale, Timeline
from needlemg.analysis.contractions.force_course import gaps_of_force_s
from needlemg.analysis.contractions.membership import contraction_of_each
from needlemg.measurement.firing import PAUSE_S
from needlemg.measurement.units import MotorUnit

_LENGTH_SLACK_SHARE = 0.05  # channels that were recorded together differ in length by less than this share
_LEAST_REST_S = 0.5  # the shortest rest whose force level is measured
_DRIFT_PERCENT_MVC = 2  # resting levels that differ by more than this get a warning
_MOST_PERCENT_MVC = 120  # a true maximum is seldom underestimated by more
_FIRING_SHARE = 0.8  # if a unit fires through this share of the rests, the muscle may not have been resting
_MANY_FIRINGS, _MANY_FIRINGS_SHARE = 10, 0.15
_SURE_ACCURACY = 0.8  # a less accurate train in a rest may be only noise


def about_gaps(timeline: Timeline) -> Iterator[str]:
    """Yield a warning that names the contractions in which signal is missing.

    One contraction with no force gets none, since the general warning about missing samples covers it.
    """
    numbered = enumerate(timeline.contractions, 1)
    broken = [str(number) for number, each in numbered if timeline.has_gap(each.start_s, each.end_s)]
    if broken and (timeline.scale or timeline.contractions[1:]):
        yield (
            f"Signal is missing in contraction {', '.join(broken)}. An interval that spans the gap lowers the mean "
            "rate there, and raises the plain variation."
        )


def about_force(timeline: Timeline, units: Sequence[MotorUnit], seconds: float) -> Iterator[str]:
    """Yield the warnings about a force, if there is one. `seconds` is the length of the whole recording."""
    if not (scale := timeline.scale):
        return
    force = scale.force
    if abs(force.seconds - seconds) > _LENGTH_SLACK_SHARE * seconds + 2 / force.rate_hz:
        yield (
            f"The force ends at {force.seconds:.3g} s, and the recording at {seconds:.3g} s. "
            f"If the force's rate is not {force.rate_hz:g} Hz, the thresholds are wrong."
        )
    if where := _where(gaps_of_force_s(force).tolist(), timeline):
        yield f"The force is missing {where}. A contraction there may have wrong ends or a wrong peak."
    if where := _where(scale.course.dips_s, timeline):
        yield f"The force goes far below its resting level {where}. That was taken for a fault, and gives no threshold."
    if scale.course.clipped_at is not None:
        yield f"The force is clipped at {force.amount(scale.course.clipped_at)}, so its peaks read too low."
    if timeline.found_from == "force":
        yield from _about_firings_at_rest(timeline, units)
    if timeline.found_from == "signal" and timeline.contractions[1:]:
        yield "The force shows no contraction, so they were found from the signal's bursts. Check the force's channel."
    if force.mvc is not None:
        yield from _about_percentages(timeline, scale, units)


def _where(spans_s: Sequence[Sequence[float]], timeline: Timeline) -> str:
    """Return words for the stretches that lie in what was analysed, or "" if there is none."""
    inside = [(start_s, end_s) for start_s, end_s in spans_s if end_s > timeline.start_s and start_s < timeline.end_s]
    more = f", and in {len(inside) - 1} more" if inside[1:] else ""
    return f"in the stretch from {inside[0][0]:.2f} to {inside[0][1]:.2f} s{more}" if inside else ""


def _about_firings_at_rest(timeline: Timeline, units: Sequence[MotorUnit]) -> Iterator[str]:
    """Yield a warning if many firings lie outside the contractions.

    The force then either missed some contractions or has another clock.
    """
    trains_s = [unit.firings_s for unit in units if _is_sure(unit)]
    outside = sum(np.count_nonzero(contraction_of_each(each, timeline) == 0) for each in trains_s)
    firings = sum(map(len, trains_s))
    if outside >= max(_MANY_FIRINGS, _MANY_FIRINGS_SHARE * firings):
        yield (
            f"{outside} of {firings} firings lie outside the contractions that the force shows. "
            "Check that the force was recorded throughout, and at the rate that its file states."
        )


def _is_sure(unit: MotorUnit) -> bool:
    return not unit.rejected and (unit.estimated_accuracy is None or unit.estimated_accuracy >= _SURE_ACCURACY)


def _about_percentages(timeline: Timeline, scale: ForceScale, units: Sequence[MotorUnit]) -> Iterator[str]:
    unit_name, measured = scale.force.unit_name, scale.force.offset is None
    remedy = "Give the reading at rest with --force-offset."
    if scale.offset is None:
        yield f"The force is never seen at rest, so no offset was taken off the percentages of MVC. {remedy}"
    elif measured and not scale.course.stays_at_rest:
        lowest = scale.force.amount(scale.offset)
        yield f"The force never stays at rest, so its lowest reading, {lowest}, was taken off as its offset. {remedy}"
    elif measured and (firing := [str(each.id) for each in units if _fires_through_rests(each, timeline)]):
        yield (
            f"The force's lowest level, {scale.force.amount(scale.offset)}, was taken off as its offset, but the "
            f"muscle may not be at rest there, since unit {', '.join(firing)} fires on. {remedy}"
        )
    long_s = [(start_s, end_s) for start_s, end_s in _rests_s(timeline) if end_s - start_s >= _LEAST_REST_S]
    rests = (scale.readings(*each) for each in long_s)
    levels = [scale.percent_mvc(float(np.median(each))) or 0 for each in rests if len(each)]
    if levels and np.ptp(levels) > _DRIFT_PERCENT_MVC:
        yield f"The force's resting level varies by {np.ptp(levels):.1f}% of MVC, so a percentage may be that far out."
    highest = max((each.peak_percent_mvc or 0 for each in timeline.contractions), default=0)
    if highest > _MOST_PERCENT_MVC:
        yield f"The force reaches {highest:.0f}% of MVC. Give the MVC in the force's own unit ({unit_name})."


def _rests_s(timeline: Timeline) -> list[tuple[float, float]]:
    """Return the stretches before, between and after the contractions. Some may have no length."""
    edges_s = [timeline.start_s, *(at_s for each in timeline.contractions for at_s in (each.start_s, each.end_s))]
    return list(itertools.pairwise([*edges_s, timeline.end_s]))[::2]


def _fires_through_rests(unit: MotorUnit, timeline: Timeline) -> bool:
    if not _is_sure(unit):
        return False
    middles_s = np.array([(start_s + end_s) / 2 for start_s, end_s in _rests_s(timeline) if end_s > start_s])
    before, after = (unit.firings_s.searchsorted(middles_s + side * PAUSE_S / 2) for side in (-1, 1))
    return len(middles_s) > 0 and bool(np.mean(after - before > 1) >= _FIRING_SHARE)
