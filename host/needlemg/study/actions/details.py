"""This module defines the actions that start a study, and that set what the examiner writes about its subject."""

import dataclasses
from typing import Any, ClassVar, Literal

from needlemg.analysis.editing.actions import Action, Target
from needlemg.study.actions.base import REPORT, Age, FinalDiagnosis, Moment, Name, Text, Weeks, quoted
from needlemg.study.state import Details, State

DETAIL_NAMES = {
    "subject": "subject code",
    "age": "age",
    "notes": "notes",
    "created": "date",
    "conclusion": "conclusion",
    "diagnosis": "final diagnosis",
    "referral": "referral's question",
    "conduction": "notes on nerve conduction",
    "weeks": "weeks since the symptoms began",
}


class Start(Action):
    kind: Literal["start"] = "start"
    subject: Name
    age: Age = None
    notes: Text = ""
    referral: Text = ""
    created: Moment
    date_doubted: bool = False
    simulated: bool = False

    @property
    def targets(self) -> list[Target]:
        return [()]

    def apply(self, state: State, time: str) -> State:
        details = Details(self.subject, self.age, self.notes, self.created, self.date_doubted, referral=self.referral)
        return State(details, simulated=self.simulated)

    def words(self, state: State) -> str:
        return f"Started the study of {self.subject}."


class SetDetail(Action):
    """An action that sets one field of `Details`. The action's `kind` is the name of that field."""

    kind: str
    value: Any

    @property
    def targets(self) -> list[Target]:
        return [(*REPORT, self.kind)]

    def apply(self, state: State, time: str) -> State:
        return dataclasses.replace(state, details=dataclasses.replace(state.details, **{self.kind: self.value}))

    def words(self, state: State) -> str:
        return f"Set the {DETAIL_NAMES[self.kind]} to {quoted(self.value)}."


class SetSubject(SetDetail):
    kind: Literal["subject"] = "subject"
    value: Name


class SetAge(SetDetail):
    kind: Literal["age"] = "age"
    value: Age


class SetNotes(SetDetail):
    kind: Literal["notes"] = "notes"
    value: Text


class SetReferral(SetDetail):
    kind: Literal["referral"] = "referral"
    value: Text


class SetConduction(SetDetail):
    kind: Literal["conduction"] = "conduction"
    value: Text


class SetWeeks(SetDetail):
    """The action that sets the weeks since the symptoms began.

    Unlike the other details, the weeks change how the grades are weighed, so Undo takes this action back as it does a
    grade.
    """

    kind: Literal["weeks"] = "weeks"
    value: Weeks

    undoable: ClassVar[bool] = True


class SetConclusion(SetDetail):
    kind: Literal["conclusion"] = "conclusion"
    value: Text

    def words(self, state: State) -> str:
        return "Wrote the conclusion." if self.value else "Erased the conclusion."


class SetDate(SetDetail):
    kind: Literal["created"] = "created"
    value: Moment

    def apply(self, state: State, time: str) -> State:
        details = dataclasses.replace(state.details, created=self.value, date_doubted=False)
        return dataclasses.replace(state, details=details)

    def words(self, state: State) -> str:
        return f"Corrected the date to {self.value[:16].replace('T', ' ')}."


class SetDiagnosis(SetDetail):
    """The action that sets the final diagnosis. A signature does not cover it, so it is allowed in a signed study."""

    kind: Literal["diagnosis"] = "diagnosis"
    value: FinalDiagnosis

    @property
    def targets(self) -> list[Target]:
        return [(self.kind,)]
