"""Defines the log, which is a list of actions.

The present state, Undo and Redo are worked out from the log, which also tells whether a request is out of date. A study
has one of these logs, and so does the edits file of a single recording.
"""

import functools
import secrets
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

from pydantic import BaseModel

from needlemg.analysis.editing.actions import Action, Redo, Reversal, Target, Undo, overlap
from needlemg.analysis.editing.edits import AddDischarge, SiteEdit
from needlemg.errors import InputError

State = TypeVar("State")


@dataclass(frozen=True)
class Request:
    """The circumstances in which actions were asked for: an id, the revision that was seen, and any confirmation."""

    id: str = field(default_factory=lambda: secrets.token_hex(16))  # a repeated request with the same id does nothing
    seen: int | None = None  # the revision that its author saw; None for the present one
    confirmed: bool = False  # the examiner has answered the question that it raises


class StaleError(InputError):
    """An action was refused because its target changed after its author last saw it."""


class Entry(BaseModel, frozen=True):
    """One action in a log, with its time and its description."""

    revision: int  # the revision that this entry made, which also identifies the entry
    time: str  # ISO 8601, local time with its offset; empty where an earlier format did not keep it
    request: str  # the id of the request, by which a repeated request is recognised
    seen: int  # the revision that its author saw
    words: str
    action: Action


@dataclass(frozen=True, eq=False)
class Log(Generic[State]):
    """An immutable list of actions, from which the present state is computed.

    A subclass says which actions its entries may hold, and what the state is before the first action.
    """

    entries: tuple[Entry, ...] = ()

    entry_type: ClassVar[type[Entry]]
    first_revision: ClassVar[int] = 1

    def empty_state(self) -> State:
        raise NotImplementedError

    @classmethod
    def of(cls, documents: Iterable[Any]) -> Self:
        """Return the log that these stored entries make. Raises ValueError if one is damaged or missing."""
        log = cls(tuple(map(cls.entry_type.model_validate, documents)))
        if [entry.revision for entry in log.entries] != list(range(cls.first_revision, log.revision + 1)):
            raise ValueError("an action is missing")
        return log

    @property
    def revision(self) -> int:
        return self.first_revision - 1 + len(self.entries)

    @functools.cached_property
    def in_effect(self) -> list[Entry]:
        """The entries that have not been taken back, in the order in which they were first done."""
        return [self.entry(each) for each in sorted(self._revisions_in_effect())]

    @functools.cached_property
    def state(self) -> State:
        state = self.empty_state()
        for entry in self.in_effect:
            state = entry.action.apply(state, entry.time)
        return state

    def entry(self, revision: int) -> Entry:
        if not self.first_revision <= revision <= self.revision:
            raise InputError("There is no such action.")
        return self.entries[revision - self.first_revision]

    def made_by(self, request: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.request == request]

    def edits_ever(self, site: str) -> list[SiteEdit]:
        """Return a site's edits, including those that were undone."""
        return [each.action for each in self.entries if isinstance(each.action, SiteEdit) and each.action.site == site]

    def do(
        self, actions: Sequence[Action], time: str, request: Request, completed: Callable[[Self, Any], Action]
    ) -> Self:
        """Return the log after all the actions, or this log if they change nothing. Raises InputError.

        `completed` gives an action what its author could not, such as an identity or a measurement.
        """
        if self.made_by(request.id):
            return self
        seen = self.revision if request.seen is None else request.seen
        if not 0 <= seen <= self.revision:
            raise StaleError("That is not the study that this window was showing. Look at it again.")
        if actions[1:] and any(each.alone for each in actions):
            raise InputError("Signing, amending, Undo and Redo must each be asked for alone.")
        log = self
        for asked in actions:
            log.check_open_to(asked)
            if isinstance(asked, Reversal | SiteEdit) and not isinstance(asked, AddDischarge):
                self._check_fresh(asked, seen)  # first, since it says best why a unit or a site is gone
            asked.check(log.state)
            if isinstance(asked, Reversal):
                log.check_reversal(asked)
            action = completed(log, asked)
            longer = log.then(action, time, request.id, seen)
            if (
                isinstance(action, Reversal) or longer.state != log.state
            ):  # an action that changes nothing is not logged
                self._check_fresh(action, seen)
                log = longer
        return log

    def check_open_to(self, action: Action) -> None:
        """Raise InputError if the log does not accept that action at present."""

    def then(self, action: Action, time: str, request: str, seen: int) -> Self:
        """Return the log with one more action, which is not checked."""
        if isinstance(action, Reversal):
            words = f"{'Undone' if isinstance(action, Undo) else 'Done again'}: {self.entry(action.of).words}"
        else:
            words = action.words(self.state)
        about = {"revision": self.revision + 1, "time": time, "request": request, "seen": seen, "words": words}
        longer = type(self)((*self.entries, self.entry_type.model_validate({**about, "action": action})))
        if not action.alone:  # one that comes alone may take others back, so the list is then read from its start
            vars(longer)["state"] = action.apply(self.state, time)
        return longer

    def unseen(self, action: Action, seen: int) -> Entry | None:
        """Return the last action after revision `seen` that changed what this one would."""
        targets = self._targets(action)
        later = reversed(self.entries[max(seen + 1 - self.first_revision, 0) :])
        return next((entry for entry in later if overlap(targets, self._targets(entry.action))), None)

    def undoable(self) -> list[Entry]:
        """Return what Undo could take back, the latest first."""
        return [entry for entry in reversed(self.in_effect) if entry.action.undoable]

    def redoable(self) -> list[Entry]:
        """Return the entries that Redo could restore, the last undone first.

        As in a text editor, a new edit clears them.
        """
        undone: list[Entry] = []
        for entry in self.entries:
            if isinstance(entry.action, Undo):
                undone.append(self.entry(entry.action.of))
            elif isinstance(entry.action, Redo):
                undone.remove(self.entry(entry.action.of))
            elif self._forgets_the_undone(entry.action):
                undone.clear()
        return undone[::-1]

    def check_reversal(self, action: Reversal) -> None:
        """Raise InputError unless this Undo or Redo is possible. Actions on one target must be reversed in order."""
        entry, undone = self.entry(action.of), self.redoable()[::-1]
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

    def _revisions_in_effect(self) -> set[int]:
        effective: set[int] = set()
        for entry in self.entries:
            self._take_effect(entry, effective)
        return effective

    def _take_effect(self, entry: Entry, effective: set[int]) -> None:
        """Change the set of revisions that are in effect as this entry does."""
        match entry.action:
            case Undo(of=number):
                effective.remove(number)
            case Redo(of=number):
                effective.add(number)
            case _:
                effective.add(entry.revision)

    def _forgets_the_undone(self, action: Action) -> bool:
        return action.undoable

    def _check_fresh(self, action: Action, seen: int) -> None:
        if unseen := self.unseen(action, seen):
            raise StaleError(f"That was not done, since the study has changed meanwhile. {unseen.words}")

    def _targets(self, action: Action) -> list[Target]:
        return self.entry(action.of).action.targets if isinstance(action, Reversal) else action.targets
