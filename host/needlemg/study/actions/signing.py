"""This module defines the actions that sign and amend a study.

Signing locks a study. A later change needs a dated amendment, which is either signed in its turn or cancelled.
"""

import dataclasses
from collections.abc import Mapping
from typing import ClassVar, Literal

from needlemg.analysis.editing.actions import Action, Target
from needlemg.analysis.editing.edits import SITES
from needlemg.errors import InputError
from needlemg.examination.examination import Signature
from needlemg.study.actions.base import REPORT, Name, Reason
from needlemg.study.state import Amendment, State

SIGNED_FOR = [REPORT, SITES]


class _OfTheReport(Action):
    """An action on the whole report.

    It overlaps every change to the report. If two windows each make one without having seen the other's, the later
    request is therefore refused.
    """

    alone: ClassVar[bool] = True

    @property
    def targets(self) -> list[Target]:
        return SIGNED_FOR


class Sign(_OfTheReport):
    kind: Literal["sign"] = "sign"
    examiner: Name
    changes: tuple[str, ...] = ()  # the changes since the last signature, which the study fills in
    reports: Mapping[str, str] = {}  # the SHA-256 of each signed report, by file suffix; empty before format 5
    version: str = ""  # needlemg's version, which the study fills in; empty before format 5

    def apply(self, state: State, time: str) -> State:
        signature = Signature(self.examiner, time, state.amendment.reason if state.amendment else "", self.changes)
        return dataclasses.replace(state, signatures=(*state.signatures, signature), amendment=None)

    def words(self, state: State) -> str:
        return f"{self.examiner} signed the {'amendment' if state.amendment else 'study'}."


class Amend(_OfTheReport):
    kind: Literal["amend"] = "amend"
    reason: Reason
    inherited_changes: tuple[str, ...] | None = None  # see `Amendment`; only a migration gives it

    def check(self, state: State) -> None:
        if not state.signed:
            raise InputError("The study is not signed, so it can be changed without an amendment.")

    def apply(self, state: State, time: str) -> State:
        return dataclasses.replace(state, amendment=Amendment(self.reason, time, self.inherited_changes))

    def words(self, state: State) -> str:
        return f"Began an amendment: {self.reason}"


class CancelAmendment(_OfTheReport):
    """The action that takes back an amendment and all that was done in it. `StudyLog` carries that out."""

    kind: Literal["cancel_amendment"] = "cancel_amendment"

    def check(self, state: State) -> None:
        if not state.amendment:
            raise InputError("No amendment is under way.")
        if state.amendment.inherited_changes is not None:
            raise InputError("An earlier needlemg began this amendment, and did not keep what it replaced. Sign it.")

    def words(self, state: State) -> str:
        return "Cancelled the amendment, and all that was changed in it."
