"""This module chooses the action that a study's Undo or Redo offers.

It offers only what the study will accept, so neither Undo nor Redo can get stuck on an action that is refused.
"""

from collections.abc import Callable
from dataclasses import dataclass

from needlemg.analysis.editing.actions import Action, Redo, Undo, overlap
from needlemg.analysis.editing.edits import AddDischarge
from needlemg.analysis.editing.log import Entry
from needlemg.study import rules
from needlemg.study.actions.muscles import RenameMuscle
from needlemg.study.actions.sites import DiscardSite, displacements
from needlemg.study.log import StudyLog


@dataclass(frozen=True)
class Offer:
    """The entry that Undo or Redo would reverse next, if there is one."""

    entry: Entry | None = None
    words: str = ""  # what the entry did, and what else reversing it would do
    passed_over: str = ""  # why a later entry cannot be reversed now


def offer(log: StudyLog, reversal: type[Undo | Redo], within: Callable[[Action], bool]) -> Offer:
    """Return the next action that can be reversed, among the actions that `within` accepts.

    An action is skipped for as long as reversing it would break a rule, for example by giving two rows the same name.
    So are the actions that must wait for it.
    """
    if log.state.signed:
        return Offer()
    waiting: list[Entry] = []
    why = ""
    for entry in log.undoable() if reversal is Undo else log.redoable():
        if not within(entry.action):
            continue
        if any(overlap(entry.action.targets, each.action.targets) for each in waiting):
            waiting.append(entry)
            continue
        after = log.then(reversal(of=entry.revision), "", "", 0).state if _reaches_further(log, entry) else log.state
        if after is not log.state and (broken := rules.newly_forbidden(log.state, after)):
            why = why or f"{reversal.__name__} passes over “{entry.words}” {broken[0]}"
            waiting.append(entry)
            continue
        return Offer(entry, " ".join([_own_words(log, entry), *displacements(log.state, after)]), why)
    return Offer(passed_over=why)


def _reaches_further(log: StudyLog, entry: Entry) -> bool:
    """Return whether reversing the entry could affect another site or row.

    Finding out the actual effect replays the whole log, so that is done only for such entries.
    """
    removed = any(each.removed and each.id == log.muscle_of(entry.action) for each in log.state.muscles)
    return removed or isinstance(entry.action, DiscardSite | RenameMuscle | AddDischarge)


def _own_words(log: StudyLog, entry: Entry) -> str:
    """Return the words for the entry's action.

    A discard's stored words may name sites that it brought back at the time, which need not be the same today, so its
    words are made again.
    """
    return entry.action.words(log.state) if isinstance(entry.action, DiscardSite) else entry.words
