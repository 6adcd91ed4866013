"""The list of what was done to a study, and all that follows from it: its state, undo and redo, and its history."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pydantic import BaseModel

from needlemg.analysis.editing.undoing import Redo, Reversal, Undo
from needlemg.errors import InputError
from needlemg.study.actions import AnyAction
from needlemg.study.actions.base import REPORT, Action, Target, overlap
from needlemg.study.actions.signing import Amend, CancelAmendment, Sign
from needlemg.study.state import State


class Entry(BaseModel, frozen=True):
    revision: int  # the one that it made, from 1; also its identity
    time: str  # ISO 8601, local time with its offset; empty where an earlier format did not keep it
    request: str  # its author's name for the request, by which a repeat is known
    seen: int  # the revision that its author saw
    words: str
    action: AnyAction


@dataclass(frozen=True, eq=False)
class Log:
    entries: tuple[Entry, ...] = ()

    @property
    def revision(self) -> int:
        return len(self.entries)

    @functools.cached_property
    def in_effect(self) -> list[Entry]:
        """In the order done, without what was undone or was part of a cancelled amendment."""
        effective: set[int] = set()
        at_amendment: set[int] = set()
        for entry in self.entries:
            match entry.action:
                case Undo(of=number):
                    effective.remove(number)
                case Redo(of=number):
                    effective.add(number)
                case Amend():
                    at_amendment = set(effective)
                    effective.add(entry.revision)
                case CancelAmendment():
                    unsigned = {each for each in effective if not overlap(self.entry(each).action.targets, [REPORT])}
                    effective = at_amendment | unsigned
                case _:
                    effective.add(entry.revision)
        return [self.entry(each) for each in sorted(effective)]

    @functools.cached_property
    def state(self) -> State:
        state = State()
        for entry in self.in_effect:
            state = entry.action.apply(state, entry.time)
        return state

    def entry(self, revision: int) -> Entry:
        if not 1 <= revision <= self.revision:
            raise InputError("The study has no such action.")
        return self.entries[revision - 1]

    def made_by(self, request: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.request == request]

    def then(self, action: Action, time: str, request: str, seen: int) -> "Log":
        """With one more action, which is not checked."""
        if isinstance(action, Reversal):
            words = f"{'Undone' if isinstance(action, Undo) else 'Done again'}: {self.entry(action.of).words}"
        else:
            words = action.words(self.state)
        about = {"revision": self.revision + 1, "time": time, "request": request, "seen": seen, "words": words}
        longer = Log((*self.entries, Entry.model_validate({**about, "action": action})))
        if not isinstance(action, Reversal | CancelAmendment):  # which alone need the list read from its start
            vars(longer)["state"] = action.apply(self.state, time)
        return longer

    def at_last_signature(self) -> "Log":
        last = max((entry.revision for entry in self.entries if isinstance(entry.action, Sign)), default=0)
        return Log(self.entries[:last])

    def unseen(self, action: Action, seen: int) -> Entry | None:
        """The last action after revision `seen` that changed what this one would."""
        targets = self._targets(action)
        later = reversed(self.entries[seen:])
        return next((entry for entry in later if overlap(targets, self._targets(entry.action))), None)

    def to_undo(self, muscle: str | None = None) -> Entry | None:
        """What Undo would take back: in that muscle, or else in the whole study."""
        return next(self._undoable(reversed(self.in_effect), muscle), None)

    def to_redo(self, muscle: str | None = None) -> Entry | None:
        return next(self._undoable(reversed(self._undone()), muscle), None)

    def check_reversal(self, action: Reversal) -> None:
        """An action can be taken back or done again only in its turn among those with the same target."""
        entry, undone = self.entry(action.of), self._undone()
        in_the_way = [other for other in self.in_effect if other.revision > entry.revision]
        if isinstance(action, Undo):
            if not entry.action.undoable or entry not in self.in_effect:
                raise InputError("That cannot be undone, or has been already.")
        elif entry in undone:
            in_the_way += [other for other in undone if other.revision < entry.revision]
        else:
            raise InputError("That can no longer be done again.")
        for other in in_the_way:
            if other.action.undoable and overlap(entry.action.targets, other.action.targets):
                raise InputError(f"Another action comes first: {other.words}")

    def history(self) -> list[Entry]:
        """Text is saved as it is typed, so of a run of saves only the last is given."""
        following = [entry.words for entry in self.entries[1:]]
        return [entry for entry, words in zip(self.entries, [*following, ""], strict=True) if entry.words != words]

    def _targets(self, action: Action) -> list[Target]:
        return self.entry(action.of).action.targets if isinstance(action, Reversal) else action.targets

    def _undone(self) -> list[Entry]:
        """What could be done again, the last undone last. As in an editor, a new edit forgets them."""
        undone: list[Entry] = []
        for entry in self.entries:
            if isinstance(entry.action, Undo):
                undone.append(self.entry(entry.action.of))
            elif isinstance(entry.action, Redo):
                undone.remove(self.entry(entry.action.of))
            elif entry.action.undoable or isinstance(entry.action, Sign | CancelAmendment):
                undone.clear()
        return undone

    def _undoable(self, entries: Iterable[Entry], muscle: str | None) -> Iterator[Entry]:
        for entry in entries:
            if entry.action.undoable and muscle in (None, entry.action.muscle_in(self.state)):
                yield entry
