"""Builds the page's view of a study: a row for every muscle, and the detail of one muscle."""

from collections.abc import Callable, Sequence
from typing import cast

from typing_extensions import TypedDict

from needlemg.analysis.editing.actions import Action, Redo, Undo
from needlemg.analysis.editing.edits import SiteEdit
from needlemg.diagnosis.finding.pooling import FULL_STUDY_UNITS
from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination import grades, suggestions, summary
from needlemg.examination.muscle import EarlierResult, ExaminedMuscle
from needlemg.measurement.spontaneous.kinds import KINDS, SYNTHETIC_ONLY
from needlemg.screens.bedside.answers.conduction import ConductionView, conduction_view
from needlemg.screens.bedside.answers.finding import FindingView, finding_view
from needlemg.screens.bedside.answers.jitter import JitterView, jitter_view
from needlemg.screens.bedside.answers.lesion import LesionView, lesion_view
from needlemg.screens.bedside.answers.sites import RestingSite, WorkingSite, resting_site, working_sites
from needlemg.screens.editor.sources import Reversals, Reversible
from needlemg.study import amendment, reversals, rules
from needlemg.study.actions.base import FinalDiagnosis
from needlemg.study.actions.sites import AddSites
from needlemg.study.log import StudyLog
from needlemg.study.missing import missing
from needlemg.study.outcome import EarlierByMuscle, Outcome
from needlemg.study.state import Details, Muscle, Side
from needlemg.study.study import Study


class DetailsView(TypedDict):
    subject: str
    age: int | None
    notes: str
    created: str
    date_doubted: bool
    conclusion: str
    diagnosis: FinalDiagnosis
    referral: str
    conduction: str
    weeks: float | None


class DetailsAndMuscle(DetailsView):
    muscle: str
    side: Side


class ColumnView(TypedDict):
    key: str
    heading: str
    short: str
    grades: list[str]  # the grades that can be given, with the normal grade first
    several: bool


class EarlierRow(TypedDict):
    date: str
    symbols: list[str]
    words: str


class MuscleRow(TypedDict):
    id: str
    name: str
    side: Side
    shown: bool  # False for an empty row that was removed, which keeps its position
    begun: bool
    finding: str
    answer: str
    tone: str
    cells: list[str]
    innervation: str
    grades: dict[str, str]
    graded: list[suggestions.Cell]
    measured: str
    jitter: str
    caution: str
    conflicts: list[str]
    missed_sites: dict[str, str]  # the label of each site whose analysis cannot be read, by the site's id
    kept: bool
    earlier: list[EarlierRow]
    missing: list[str]


class PlannedRow(TypedDict):
    name: str
    side: Side
    innervation: str


class AmendmentView(TypedDict):
    reason: str
    begun: str
    changes: list[str]


class StudyReversals(Reversals):
    passed_over: str  # why a later action than the one offered cannot be reversed at present


class StudyView(FindingView):
    name: str
    revision: int
    details: DetailsAndMuscle
    muscle: int  # the position of the muscle whose detail this view has
    muscle_id: str
    simulated: bool
    muscles: list[MuscleRow]
    planned: list[PlannedRow]
    conduction: ConductionView
    columns: list[ColumnView]
    grades_key: str
    kinds: dict[str, str]
    signed: bool
    signatures: list[str]
    amendment: AmendmentView | None
    lesion: LesionView
    remarks: list[str]  # remarks about the whole study
    in_study: StudyReversals
    in_muscle: StudyReversals
    in_table: StudyReversals  # Undo and Redo for Summary: grades, names, conduction results and the weeks
    in_sites: StudyReversals  # Undo and Redo for Review: the edits of this muscle's sites
    last_stretch: str  # where Look back put the latest site; empty if that site did not come from Look back
    headings: list[str]
    key: str
    synthetic_only: str
    full_study: int
    edits: int
    rests: list[RestingSite]
    sites: list[WorkingSite]
    jitter: JitterView


class HistoryLine(TypedDict):
    revision: int
    time: str  # empty if the study's file is in an earlier format that did not store the time
    kind: str
    words: str


def study_view(
    outcome: Outcome, muscle_id: str, earlier: EarlierByMuscle, unread: Sequence[str], *, now: str
) -> StudyView:
    """Return all that the page shows of a study, with the detail of the muscle `muscle_id`.

    `unread` names the damaged studies, which could not be searched for earlier results.
    """
    log, state = outcome.study.log, outcome.study.state
    own, examined = state.muscle(muscle_id), outcome.muscles[muscle_id]
    remarks = list(rules.misdated(state).values())
    if rules.dated_after(state, now):
        remarks.append(f"The study is dated {state.details.created[:10]}, which is still to come. Details corrects it.")
    if state.signed:  # during an amendment, a change of version is listed among the changes instead
        remarks += amendment.version_change(log)
    if unread:
        remarks.append(f"Earlier results were not looked for in studies that cannot be read: {', '.join(unread)}.")
    return {
        **finding_view(examined, earlier[muscle_id]),
        "name": outcome.study.name,
        "revision": log.revision,
        "details": {**details_view(state.details), "muscle": own.name, "side": own.side},
        "muscle": state.muscles.index(own),
        "muscle_id": muscle_id,
        "simulated": state.simulated,
        "muscles": [_row(outcome.study, each, outcome.muscles[each.id], earlier[each.id]) for each in state.muscles],
        "planned": [
            {"name": name, "side": side, "innervation": found.innervation if (found := identify(name)) else ""}
            for name, side in state.planned
        ],
        "conduction": conduction_view(state),
        "columns": [cast(ColumnView, {**vars(each), "grades": list(each.grades)}) for each in grades.COLUMNS],
        "grades_key": grades.KEY,
        "kinds": {str(kind): words for kind, words in KINDS.items()},
        "signed": state.signed,
        "signatures": [each.words for each in state.signatures],
        "amendment": _amendment(log),
        "lesion": lesion_view(outcome.examination()),
        "remarks": remarks,
        "in_study": _reversals(log, lambda _: True),
        "in_muscle": _reversals(log, lambda each: log.muscle_of(each) == muscle_id),
        "in_table": _reversals(log, lambda each: not isinstance(each, SiteEdit)),
        "in_sites": _reversals(log, lambda each: isinstance(each, SiteEdit) and log.muscle_of(each) == muscle_id),
        "last_stretch": _last_stretch(log),
        "headings": list(summary.HEADINGS),
        "key": summary.KEY,
        "synthetic_only": SYNTHETIC_ONLY,
        "full_study": FULL_STUDY_UNITS,
        "edits": sum(len(site.edits) for site in own.sites),
        "rests": [resting_site(site) for site in examined.rests],
        "sites": working_sites(examined),
        "jitter": jitter_view(examined),
    }


def details_view(details: Details) -> DetailsView:
    return cast(DetailsView, vars(details))


def history(log: StudyLog) -> list[HistoryLine]:
    return [
        {"revision": each.revision, "time": each.time, "kind": each.action.kind, "words": each.words}
        for each in log.history()
    ]


def _amendment(log: StudyLog) -> AmendmentView | None:
    if not (begun := log.state.amendment):
        return None
    return {"reason": begun.reason, "begun": begun.begun, "changes": amendment.changes(log)}


def _reversals(log: StudyLog, within: Callable[[Action], bool]) -> StudyReversals:
    def shown(offer: reversals.Offer) -> Reversible | None:
        return {"revision": offer.entry.revision, "words": offer.words} if offer.entry else None

    undo, redo = reversals.offer(log, Undo, within), reversals.offer(log, Redo, within)
    return {"undo": shown(undo), "redo": shown(redo), "passed_over": undo.passed_over or redo.passed_over}


def _last_stretch(log: StudyLog) -> str:
    for entry in reversed(log.in_effect):
        if isinstance(added := entry.action, AddSites):
            counts = not log.state.find_site(added.sites[0].id)[1].discarded
            return added.words(log.state) if added.origin == "looked back" and counts else ""
    return ""


def _row(study: Study, own: Muscle, muscle: ExaminedMuscle, earlier: Sequence[EarlierResult]) -> MuscleRow:
    cut_short = ["An import was cut short, and none of it was kept. Import it again."] if own.import_cut_short else []
    return {
        "id": own.id,
        "name": own.name,
        "side": own.side,
        "shown": own.shown,
        "begun": own.begun,
        "finding": muscle.finding,
        "answer": muscle.answer,
        "tone": muscle.tone,
        "cells": summary.row(muscle).cells,
        "innervation": muscle.innervation,
        "grades": dict(muscle.grades),
        "graded": suggestions.cells(muscle),
        "measured": summary.measured(muscle),
        "jitter": muscle.jitter.words if muscle.jitter_sites else "",
        "caution": muscle.diagnosis.caution,
        "conflicts": [*muscle.conflicts, *cut_short, *muscle.lost],
        "missed_sites": {site.id: site.label for site in study.missed_sites(own)},
        "kept": muscle.recorded,
        "earlier": [{"date": each.created[:10], "symbols": each.symbols, "words": each.words} for each in earlier[:1]],
        "missing": list(missing(muscle)),
    }
