"""The routes of earlier releases that change a study, some of which name a muscle or a discharge by position.

Each route finds the ids that its caller means, and asks for the equivalent action. These routes take no revision, so
they act on the study as it stands. They cannot ask a question either: a grade that contradicts a confirmed discharge is
accepted, and the report shows the conflict.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal

from fastapi import FastAPI
from pydantic import BaseModel, Field

from needlemg.analysis.editing import edits
from needlemg.analysis.editing.actions import Action, Undo
from needlemg.analysis.editing.log import Request
from needlemg.errors import InputError
from needlemg.examination.grades import COMMENT
from needlemg.measurement.spontaneous.kinds import Kind
from needlemg.screens.bedside import positions
from needlemg.screens.bedside.live import Live
from needlemg.study.actions import details, muscles, signing, sites
from needlemg.study.actions.base import Age, FinalDiagnosis, Name, Reason, Text
from needlemg.study.log import locked
from needlemg.study.study import Study


class ConflictError(InputError):
    """The value that a request meant to replace has been changed since the caller read it."""

    def __init__(self, name: str, current: object) -> None:
        super().__init__(f"The {name.replace('_', ' ')} has been changed in another window.")
        self.current = current


class Edit(BaseModel):
    epoch: Name
    unit: int
    action: Literal["accept", "reject", "cursors", "merge"]
    cursors: tuple[int, int] | None = None
    other: int | None = None


class Decision(BaseModel):
    epoch: Name
    discharge: int
    action: Literal["accept", "reject"]


class Discarding(BaseModel):
    epoch: Name


class Naming(BaseModel):
    epoch: Name
    kind: Kind
    discharge: int | None = None  # if None, a new discharge is added from `start_s` to `end_s`
    start_s: float = 0
    end_s: float | None = None


class Undoing(BaseModel):
    muscle: int | None = None


class Conclusion(BaseModel):
    text: Text
    replacing: Text | None = None


class Grades(BaseModel):
    muscle: int
    grades: Annotated[dict[Name, Text], Field(max_length=20)]
    replacing: Annotated[dict[Name, Text], Field(max_length=20)] = {}


class About(BaseModel):
    subject: Name
    age: Age = None
    notes: Text = ""


class Correction(About):
    replacing: About | None = None


class Diagnosing(BaseModel):
    diagnosis: FinalDiagnosis


class Signing(BaseModel):
    examiner: Name


class Amending(BaseModel):
    reason: Reason


Act = Callable[[str, Callable[[Study], Sequence[Action]]], None]


def add(app: FastAPI, live: Live) -> None:
    def act(name: str, meant: Callable[[Study], Sequence[Action]]) -> None:
        """Apply the actions that `meant` returns for the study, which stays locked in between."""

        def done(study: Study) -> Study:
            if study.state.signed:
                raise locked(study.state)
            live.clinic.act(name, meant(study), Request(confirmed=True))
            return study

        live.clinic.change(name, done)

    _add_review(app, live, act)
    _add_text(app, act)
    _add_signing(app, live)


def _add_review(app: FastAPI, live: Live, act: Act) -> None:
    @app.post("/api/studies/{name}/edit")
    def edit(name: str, body: Edit) -> None:
        act(name, lambda _: [_unit_edit(body)])

    @app.post("/api/studies/{name}/decide")
    def decide(name: str, body: Decision) -> None:
        act(name, lambda study: [_judged(study, body.epoch, body.discharge, body.action, None)])

    @app.post("/api/studies/{name}/discard")
    def discard(name: str, body: Discarding) -> None:
        act(name, lambda _: [sites.DiscardSite(site=body.epoch)])

    @app.post("/api/studies/{name}/discharge")
    def name_discharge(name: str, body: Naming) -> None:
        if (position := body.discharge) is None:
            act(
                name,
                lambda _: [edits.AddDischarge(site=body.epoch, name=body.kind, start_s=body.start_s, end_s=body.end_s)],
            )
        else:
            act(name, lambda study: [_judged(study, body.epoch, position, "accept", body.kind)])

    @app.post("/api/studies/{name}/undo")
    def undo(name: str, body: Undoing | None = None) -> None:
        def last_edit(study: Study) -> list[Action]:
            muscle = positions.muscle_meant(live.flow, study, None, body.muscle if body else None)
            for entry in reversed(study.log.in_effect):
                if isinstance(entry.action, edits.SiteEdit) and study.log.muscle_of(entry.action) == muscle:
                    return [Undo(of=entry.revision)]
            raise InputError("There is nothing to undo.")

        act(name, last_edit)


def _add_text(app: FastAPI, act: Act) -> None:
    @app.post("/api/studies/{name}/conclusion")
    def conclude(name: str, body: Conclusion) -> None:
        def meant(study: Study) -> list[Action]:
            replacing = {} if body.replacing is None else {"conclusion": body.replacing}
            _check(vars(study.state.details), {"conclusion": body.text}, replacing)
            return [details.SetConclusion(value=body.text)]

        act(name, meant)

    @app.post("/api/studies/{name}/details")
    def correct(name: str, body: Correction) -> None:
        def meant(study: Study) -> list[Action]:
            before = body.replacing.model_dump() if body.replacing else {}
            asked = (
                details.SetSubject(value=body.subject),
                details.SetAge(value=body.age),
                details.SetNotes(value=body.notes),
            )
            changed = [each for each in asked if each.kind not in before or before[each.kind] != each.value]
            _check(vars(study.state.details), {each.kind: each.value for each in changed}, before)
            return list(changed)

        act(name, meant)

    @app.post("/api/studies/{name}/grades")
    def grade(name: str, body: Grades) -> None:
        def meant(study: Study) -> list[Action]:
            muscle = study.state.muscle(positions.muscle_at(study, body.muscle))
            _check({key: muscle.grades.get(key, "") for key in body.grades}, body.grades, body.replacing)
            columns = {key: given for key, given in body.grades.items() if key != COMMENT}
            comment = muscles.SetComment(
                muscle=muscle.id, value=body.grades.get(COMMENT, muscle.grades.get(COMMENT, ""))
            )
            return [muscles.Grade(muscle=muscle.id, grades=columns), comment]

        act(name, meant)


def _add_signing(app: FastAPI, live: Live) -> None:
    @app.post("/api/studies/{name}/diagnosis")
    def diagnose(name: str, body: Diagnosing) -> None:
        live.clinic.act(name, [details.SetDiagnosis(value=body.diagnosis)])

    @app.post("/api/studies/{name}/sign")
    def sign(name: str, body: Signing) -> None:
        live.clinic.act(name, [signing.Sign(examiner=body.examiner)])
        live.follow()

    @app.post("/api/studies/{name}/amend")
    def amend(name: str, body: Amending) -> None:
        live.clinic.act(name, [signing.Amend(reason=body.reason)])


def _unit_edit(body: Edit) -> Action:
    """Return the action for an edit of a unit.

    If the request lacks its cursors or its other unit, the action gets values that the study refuses with a reason.
    """
    if body.action == "cursors":
        return edits.MoveCursors(site=body.epoch, unit=body.unit, cursors=body.cursors or (0, 0))
    if body.action == "merge":
        return edits.MergeUnits(site=body.epoch, unit=body.unit, other=body.unit if body.other is None else body.other)
    return edits.JudgeUnit(site=body.epoch, unit=body.unit, verdict=body.action)


def _judged(study: Study, site: str, position: int, verdict: Literal["accept", "reject"], name: Kind | None) -> Action:
    discharge = _discharge_at(study, site, position)
    return edits.JudgeDischarge(site=site, discharge=discharge, verdict=verdict, name=name)


def _discharge_at(study: Study, site_id: str, position: int) -> int:
    sites = {site.id: site for _, site in study.state.sites()}
    known = study.reviewed(site_id).discharge_ids if site_id in sites else []
    if position not in range(len(known)):
        raise InputError("Choose a discharge at rest, and accept or reject it.")
    return known[position]


def _check(current: Mapping[str, Any], changes: Mapping[str, Any], replacing: Mapping[str, Any]) -> None:
    for name in changes.keys() & replacing.keys():
        if current[name] not in (replacing[name], changes[name]):
            raise ConflictError(name, current[name])
