"""A site's contractions as the editor shows them: where they lie, and what each unit does in one of them."""

import dataclasses
import weakref
from typing import NamedTuple

from needlemg.analysis.contractions.by_unit import in_contractions
from needlemg.analysis.contractions.finding import Timeline
from needlemg.analysis.editing.traces import Traces
from needlemg.errors import InputError
from needlemg.measurement.activity import Activity
from needlemg.measurement.in_contraction import UnitInContraction
from needlemg.recording import Force
from needlemg.screens.editor.sources import OpenSite


class Found(NamedTuple):
    timeline: Timeline
    warnings: tuple[str, ...]  # about the force


# An edit changes the contractions only by making the first unit or removing the last, so they are found once.
_found = weakref.WeakKeyDictionary[Traces, dict[tuple[Force | None, bool], Found]]()


def found_in(site: OpenSite) -> Found:
    """Return what `Analysis.with_contractions` finds, which is also what Export writes."""
    analysis, traces = site.analysis, site.edited.traces()
    known, key = _found.setdefault(traces, {}), (site.force, bool(analysis.units))
    if key not in known:
        activity = analysis.activity or Activity.of(traces.signal)
        bare = dataclasses.replace(analysis, units=analysis.units[:1], activity=activity, warnings=())
        result = bare.with_contractions(site.force)
        assert result.timeline  # a site at rest cannot be opened
        known[key] = Found(result.timeline, result.warnings)
    return known[key]


def units_in(site: OpenSite, number: int) -> dict[int, UnitInContraction]:
    """Return each unit's entry for the contraction with that number. Raises InputError if there is none."""
    timeline = found_in(site).timeline
    if not 1 <= number <= len(timeline.contractions):
        raise InputError(f"There is no contraction {number}.")
    # Only the two neighbours bear on an entry, so an edit costs the same however many contractions there are.
    first = max(number - 2, 0)
    near = dataclasses.replace(timeline, contractions=timeline.contractions[first : number + 1])
    entries = {unit.id: in_contractions(unit, near).contractions[number - 1 - first] for unit in site.analysis.units}
    return {unit: dataclasses.replace(entry, contraction=number) for unit, entry in entries.items()}
