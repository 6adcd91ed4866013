"""Applies the examiner's edits to a site's automatic analysis."""

import dataclasses
import operator
import weakref
from dataclasses import dataclass

import numpy as np

from needlemg.analysis import stored
from needlemg.analysis.editing import by_hand, corrections, merging, trains
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.edits import (
    AddDischarge,
    JudgeDischarge,
    JudgeUnit,
    MergeUnits,
    MoveCursors,
    SiteEdit,
    UnitEdit,
    counted,
)
from needlemg.analysis.editing.firing_edits import Change, FiringEdit
from needlemg.analysis.editing.pair_edits import JudgePair, with_pair_verdicts
from needlemg.analysis.editing.remarks import CORRECTED, MADE, MERGED
from needlemg.analysis.result import Analysis, excerpt_uv
from needlemg.errors import InputError
from needlemg.measurement.spontaneous import kinds
from needlemg.measurement.spontaneous.rest import Discharge, Rest
from needlemg.measurement.twins import with_twins_noticed
from needlemg.measurement.units import ACCEPTED, MotorUnit
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS

_MIN_DURATION_SAMPLES = SAMPLES_PER_MS // 2
_MIN_STRETCH_S = 0.005
_EARLIER = "earlier"  # the remark on edits that the analysis already had, since it came from another edits file
_STANDINGS = {"accept": kinds.CONFIRMED, "reject": kinds.REJECTED}


@dataclass(frozen=True, eq=False)
class Reviewed:
    analysis: Analysis
    discharge_ids: list[int]  # the id of each of the analysis's discharges, in their order
    by_hand_s: by_hand.Moments = dataclasses.field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Progress:
    """A site's units after some of its edits."""

    edits: tuple[SiteEdit, ...]
    units: dict[int, MotorUnit]
    firsts: dict[int, MotorUnit]  # each unit as it was first found or made
    remarks: dict[int, dict[str, str]]  # by unit, and then by what was changed: a few words for the reader
    explained: float
    by_hand_s: by_hand.Moments


# The last state that was computed for each analysis, so that a new edit does not replay hundreds of old ones.
_latest = weakref.WeakKeyDictionary[Analysis, _Progress]()


def reviewed(automatic: Analysis, edits: tuple[SiteEdit, ...]) -> Reviewed:
    """Return the automatic analysis with the edits applied in order."""
    if automatic.rest:
        return _at_rest(automatic, automatic.rest, edits)
    known = _latest.get(automatic)
    if not known or len(known.edits) > len(edits) or any(map(operator.is_not, known.edits, edits)):
        found = {unit.id: unit for unit in automatic.units}
        earlier = {number: {_EARLIER: words} for number, words in automatic.edits.items()}
        known = _Progress((), found, found, earlier, automatic.explained, {})
    units, firsts, explained, moments = dict(known.units), dict(known.firsts), known.explained, known.by_hand_s
    remarks = {number: dict(own) for number, own in known.remarks.items()}
    for edit in edits[len(known.edits) :]:
        if isinstance(edit, MergeUnits):
            explained = explained if edit.explained is None else edit.explained
            lag_s = merging.lag_s(units[edit.unit], units[edit.other])
            moments = by_hand.after_merge(moments, edit.unit, edit.other, lag_s)
        if isinstance(edit, UnitEdit):
            _apply(edit, units, firsts[edit.unit], remarks.setdefault(edit.unit, {}), automatic.duration_rule)
        elif isinstance(edit, FiringEdit):
            explained = edit.explained
            for change in edit.changes:
                _correct(change, units, firsts, remarks.setdefault(change.unit, {}), automatic.duration_rule)
            moments = by_hand.after_correction(moments, edit, {each.id: each.firings_s for each in units.values()})
    _latest[automatic] = _Progress(edits, units, firsts, remarks, explained, moments)
    told = {number: "; ".join(own.values()) for number, own in remarks.items() if number in units}
    trains_changed = any(isinstance(edit, FiringEdit | MergeUnits) for edit in edits)
    edited = with_twins_noticed(list(units.values())) if trains_changed else tuple(units.values())
    analysis = dataclasses.replace(automatic, units=edited, explained=explained, edits=told)
    return Reviewed(with_pair_verdicts(analysis, edits), [], moments)


def completed(edit: SiteEdit, site: EditedSite) -> SiteEdit:
    """Check an edit against the site as it is now, and return it with the values that are measured from
    the recording.
    """
    now = reviewed(site.automatic, site.edits)
    match edit:
        case UnitEdit():
            return _of_a_unit(edit, now, site)
        case FiringEdit():
            return corrections.completed(edit, now.analysis, site, now.by_hand_s)
        case JudgePair():
            return edit.completed(now.analysis)
        case JudgeDischarge():
            if not now.analysis.rest or edit.discharge not in now.discharge_ids:
                raise InputError("Choose a discharge at rest, and accept or reject it.")
            discharge = now.analysis.rest.discharges[now.discharge_ids.index(edit.discharge)]
            return edit.model_copy(update={"name": edit.name or discharge.kind})
        case AddDischarge():
            return _placed(edit, now, site)
    return edit


def _at_rest(automatic: Analysis, rest: Rest, edits: tuple[SiteEdit, ...]) -> Reviewed:
    discharges = dict(enumerate(rest.discharges))
    for edit in edits:
        if isinstance(edit, AddDischarge):
            times_s = np.array([edit.peak_s])
            discharges[edit.discharge] = Discharge(edit.name, times_s, 0, edit.amplitude_uv, kinds.CONFIRMED)
        elif isinstance(edit, JudgeDischarge):
            judged = discharges[edit.discharge]
            standing = _STANDINGS[edit.verdict]
            discharges[edit.discharge] = dataclasses.replace(judged, kind=edit.name or judged.kind, standing=standing)
    remarks = {}
    for position, discharge in enumerate(discharges.values()):
        if position >= len(rest.discharges):
            remarks[position] = "added"
        elif discharge.kind != (found := rest.discharges[position].kind):
            remarks[position] = f"renamed (automatically {kinds.KINDS[found]})"
    analysis = dataclasses.replace(automatic, rest=Rest(rest.relaxed, tuple(discharges.values())), edits=remarks)
    return Reviewed(analysis, list(discharges))


def _apply(
    edit: UnitEdit, units: dict[int, MotorUnit], automatic: MotorUnit, remarks: dict[str, str], duration_rule: str
) -> None:
    unit = units[edit.unit]
    match edit:
        case JudgeUnit(verdict="accept"):
            unit = dataclasses.replace(unit, grade=ACCEPTED, flaw="")
            remarks["verdict"] = f"accepted ({_originally(remarks)} {automatic.flaw or automatic.grade})"
        case JudgeUnit():
            unit = trains.as_rejected(unit)
            remarks["verdict"] = f"rejected ({_originally(remarks)} {automatic.flaw or automatic.grade})"
        case MoveCursors():
            unit = unit.with_cursors(*edit.cursors)
            was = f"{_originally(remarks)} {automatic.duration_ms:.1f}"
            remarks["cursors"] = f"cursors moved, duration {unit.duration_ms:.1f} ms ({was})"
        case MergeUnits():
            unit = stored.unit_from_data(edit.merged or {}, duration_rule)
            del units[edit.other]
            remarks.pop("verdict", None)  # the merged unit is graded and measured afresh
            remarks.pop("cursors", None)
            dropped = f", which dropped {counted(edit.dropped)}" if edit.dropped else ""
            remarks[f"merge {edit.other}"] = f"{MERGED} {edit.other}{dropped}"
            if unit.rejected:
                remarks["verdict"] = "rejected before the merge"
    units[unit.id] = unit


def _originally(remarks: dict[str, str]) -> str:
    return "before that" if _EARLIER in remarks else "automatically"


def _of_a_unit(edit: UnitEdit, now: Reviewed, site: EditedSite) -> UnitEdit:
    unit = corrections.unit_in(now.analysis, edit.unit)
    if isinstance(edit, MoveCursors):
        onset, end = edit.cursors
        if not 0 <= onset <= end - _MIN_DURATION_SAMPLES or end >= len(unit.waveform_uv):
            raise InputError("The cursors must lie on the potential, the end at least 0.5 ms after the onset.")
    if isinstance(edit, MergeUnits):
        return merging.completed(edit, now.analysis, site.traces(), now.by_hand_s)
    return edit


def _placed(edit: AddDischarge, now: Reviewed, site: EditedSite) -> AddDischarge:
    if not now.analysis.rest:
        raise InputError("A discharge can be added only to a site at rest.")
    end_s = now.analysis.seconds if edit.end_s is None else min(edit.end_s, now.analysis.seconds)
    if not 0 <= edit.start_s < end_s - _MIN_STRETCH_S:
        raise InputError("The stretch must lie within the site.")
    samples_uv = excerpt_uv(site.recording(), now.analysis, edit.start_s, end_s - edit.start_s)
    if np.isnan(samples_uv).all():
        raise InputError("That stretch has no usable signal.")
    peak = int(np.nanargmax(np.abs(samples_uv - np.nanmedian(samples_uv))))
    around_uv = samples_uv[max(peak - 5 * SAMPLES_PER_MS, 0) : peak + 5 * SAMPLES_PER_MS]
    ever = [each.discharge for each in site.edits_ever if isinstance(each, AddDischarge)]
    found = {
        "discharge": max([*now.discharge_ids, *ever], default=-1) + 1,
        "peak_s": edit.start_s + peak / RATE_HZ,
        "amplitude_uv": float(np.nanmax(around_uv) - np.nanmin(around_uv)),
    }
    return edit.model_copy(update=found)


def _correct(
    change: Change,
    units: dict[int, MotorUnit],
    firsts: dict[int, MotorUnit],
    remarks: dict[str, str],
    duration_rule: str,
) -> None:
    """Apply one change of firings to `units` and `remarks` in place. The examiner's verdict and cursors are kept."""
    before = units.get(change.unit)
    if change.measured is None:
        del units[change.unit]
        return
    kept_s = np.setdiff1d(before.firings_s, change.removed_s) if before else np.zeros(0)
    unit = stored.unit_from_data(change.measured, duration_rule)
    unit = dataclasses.replace(unit, firings_s=np.union1d(kept_s, change.added_s))
    unit = unit.judged_as(before) if before else unit
    if firsts.setdefault(unit.id, unit) is unit:
        remarks["made"] = MADE
        if unit.rejected:
            remarks["verdict"] = "rejected before the split"
    elif "made" not in remarks:
        count = len(firsts[unit.id].firings_s)
        remarks["firings"] = f"{CORRECTED}, {len(unit.firings_s)} ({_originally(remarks)} {count})"
    units[unit.id] = unit
