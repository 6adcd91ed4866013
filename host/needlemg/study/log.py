"""This module defines a study's log, which is the list of all the actions that were done to the study.

It extends the general log of edits with signing, amendments, muscles and a readable history.
"""

from typing import Self

from needlemg.analysis.editing.actions import Action, overlap
from needlemg.analysis.editing.edits import SiteEdit
from needlemg.analysis.editing.log import Entry, Log
from needlemg.errors import InputError
from needlemg.study.actions import AnyAction
from needlemg.study.actions.details import SetDiagnosis
from needlemg.study.actions.muscles import MuscleAction
from needlemg.study.actions.signing import SIGNED_FOR, Amend, CancelAmendment, Sign
from needlemg.study.actions.sites import displacements
from needlemg.study.state import State


class _StudyEntry(Entry, frozen=True):
    action: AnyAction


class StudyLog(Log[State]):
    """The actions that were done to one study, in order, and the state that they lead to."""

    entry_type = _StudyEntry

    def empty_state(self) -> State:
        return State()

    def check_open_to(self, action: Action) -> None:
        if self.state.signed and not isinstance(action, Amend | SetDiagnosis):
            raise locked(self.state)

    def at_last_signature(self) -> "StudyLog":
        """Return the log as it was when the study was last signed."""
        last = max((entry.revision for entry in self.entries if isinstance(entry.action, Sign)), default=0)
        return StudyLog(self.entries[:last])

    def signings(self) -> list[Sign]:
        return [entry.action for entry in self.entries if isinstance(entry.action, Sign)]

    def then(self, action: Action, time: str, request: str, seen: int) -> Self:
        """Return the log with one more action.

        The new entry's words also name each site that the action displaces or brings back.
        """
        longer = super().then(action, time, request, seen)
        if not (sentences := displacements(self.state, longer.state)):
            return longer
        last = longer.entries[-1]
        return type(self)((*self.entries, last.model_copy(update={"words": " ".join([last.words, *sentences])})))

    def muscle_of(self, action: Action) -> str | None:
        """Return the id of the muscle under which Undo offers the action, or None if the action has no muscle."""
        if isinstance(action, SiteEdit):
            return self.state.find_site(action.site)[0].id
        return action.muscle if isinstance(action, MuscleAction) else None

    def history(self) -> list[Entry]:
        """Return the entries to show as the study's history.

        Text is saved as it is typed, so of consecutive entries with the same words only the last is returned.
        """
        following = [entry.words for entry in self.entries[1:]]
        return [entry for entry, words in zip(self.entries, [*following, ""], strict=True) if entry.words != words]

    def _revisions_in_effect(self) -> set[int]:
        """Return the revisions of the actions that are in effect.

        Cancelling an amendment puts all that a signature covers back as it was when the amendment began.
        """
        effective: set[int] = set()
        at_amendment: set[int] = set()
        for entry in self.entries:
            if isinstance(entry.action, Amend):
                at_amendment = set(effective)
            if isinstance(entry.action, CancelAmendment):
                unsigned = {each for each in effective if not overlap(self.entry(each).action.targets, SIGNED_FOR)}
                effective = at_amendment | unsigned
            else:
                self._take_effect(entry, effective)
        return effective

    def _forgets_the_undone(self, action: Action) -> bool:
        return action.undoable or isinstance(action, Sign | CancelAmendment)


def locked(state: State) -> InputError:
    """Return the error to raise when somebody tries to change a signed study."""
    return InputError(f"The study of {state.details.subject} is signed and locked. To change it, begin an amendment.")
