"""Finds a site's contractions for the editor, and what each unit does in one contraction."""

import dataclasses
import weakref

from needlemg.analysis.contractions.by_unit import in_contractions
from needlemg.analysis.contractions.cautions import about_force, about_gaps
from needlemg.analysis.contractions.finding import Timeline
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.measurement.activity import Activity
from needlemg.measurement.in_contraction import UnitInContraction
from needlemg.recording import Force
from needlemg.screens.editor.sources import OpenSite

# A cache of each site's contractions. An edit changes them only by making the first unit or removing the last.
_timelines = weakref.WeakKeyDictionary[Analysis, dict[tuple[Force | None, bool], Timeline]]()


def timeline_of(site: OpenSite) -> Timeline:
    """Return the site's contractions as `Analysis.with_contractions` finds them, which is also what Export writes."""
    analysis = site.analysis
    known, key = _timelines.setdefault(site.edited.automatic, {}), (site.force, bool(analysis.units))
    if key not in known:
        activity = analysis.activity or Activity.of(site.edited.traces().signal)
        found = dataclasses.replace(analysis, units=analysis.units[:1], activity=activity).with_contractions(site.force)
        assert found.timeline  # a site at rest cannot be opened
        known[key] = found.timeline
    return known[key]


def warnings_of(site: OpenSite) -> list[str]:
    """Return the site's warnings, with those about its contractions and its force, as Export gives them."""
    analysis, timeline = site.analysis.without_contractions(), timeline_of(site)
    return [*analysis.warnings, *about_gaps(timeline), *about_force(timeline, analysis.units, analysis.seconds)]


def units_in(site: OpenSite, number: int) -> dict[int, UnitInContraction]:
    """Return each unit's entry for the contraction with that number. Raises InputError if there is none."""
    timeline = timeline_of(site)
    if not 1 <= number <= len(timeline.contractions):
        raise InputError(f"There is no contraction {number}.")
    # Only the neighbouring contractions affect an entry. Using just those keeps an edit fast in a long recording.
    first = max(number - 2, 0)
    near = dataclasses.replace(timeline, contractions=timeline.contractions[first : number + 1])
    entries = {unit.id: in_contractions(unit, near).contractions[number - 1 - first] for unit in site.analysis.units}
    return {unit: dataclasses.replace(entry, contraction=number) for unit, entry in entries.items()}
