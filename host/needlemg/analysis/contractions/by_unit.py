"""Gives a motor unit its rate, its variability and its thresholds in each contraction."""

import dataclasses
from collections.abc import Sequence

from needlemg.analysis.contractions.finding import Timeline
from needlemg.analysis.contractions.membership import members
from needlemg.analysis.contractions.thresholds import thresholds
from needlemg.measurement import firing
from needlemg.measurement.in_contraction import Thresholds, UnitInContraction
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats


def in_contractions(unit: MotorUnit, timeline: Timeline) -> MotorUnit:
    """Return the unit with an entry for every contraction. Its overall thresholds are those of one of them."""
    owned = members(unit.firings_s, timeline)
    found = [
        thresholds(unit.firings_s, own, contraction, timeline)
        for own, contraction in zip(owned, timeline.contractions, strict=True)
    ]
    entries = tuple(_entry(at + 1, unit.firings_s[own.first : own.end], found[at]) for at, own in enumerate(owned))
    chosen = _best_shown(entries) if timeline.scale else None
    if chosen is None:
        overall = Thresholds(force_note="It fires in no contraction." if timeline.scale else "")
    else:
        overall = found[chosen - 1]
    return dataclasses.replace(unit, contractions=entries, threshold_contraction=chosen, **vars(overall))


def _entry(number: int, firings_s: Floats, found: Thresholds) -> UnitInContraction:
    return UnitInContraction(
        contraction=number,
        firings=len(firings_s),
        first_firing_s=float(firings_s[0]) if len(firings_s) else None,
        last_firing_s=float(firings_s[-1]) if len(firings_s) else None,
        firing_rate_hz=firing.plain_rate_hz(firings_s),
        plain_interval_cv=firing.plain_interval_cv(firings_s),
        **vars(found),
    )


def _best_shown(entries: Sequence[UnitInContraction]) -> int | None:
    """Return the first contraction that shows both thresholds, or else the first that shows the most."""

    def shown(entry: UnitInContraction) -> tuple[bool, bool]:
        return entry.recruitment_force is not None, entry.derecruitment_force is not None

    firing_in = [each for each in entries if each.firings]
    return max(firing_in, key=shown).contraction if firing_in else None
