"""Defines what the editor needs from the owner of a site: either `needlemg view`'s file or a bedside study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from typing_extensions import TypedDict

from needlemg.analysis.editing.actions import Action
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.firing_edits import ContractionEdit
from needlemg.analysis.editing.log import Entry, Log, Request
from needlemg.analysis.editing.pair_edits import JudgePair
from needlemg.analysis.editing.review import reviewed
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.recording import Force


class Reversible(TypedDict):
    revision: int
    words: str


class Reversals(TypedDict):
    undo: Reversible | None
    redo: Reversible | None


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenSite:
    edited: EditedSite
    revision: int
    title: str
    reversals: Reversals
    result: Callable[[], Analysis]  # returns the analysis with its recording and its provenance, for Export
    signed: bool = False
    force: Force | None = None

    def __post_init__(self) -> None:
        if self.edited.automatic.rest:
            raise InputError("A site at rest has no motor units to correct.")

    @property
    def analysis(self) -> Analysis:
        """The site's analysis with the edits applied."""
        return reviewed(self.edited.automatic, self.edited.edits).analysis


class Source(Protocol):
    """The owner of the sites that the editor opens. In each method, `name` is the study's name in the routes."""

    def log(self, name: str) -> Log[Any]: ...
    def act(self, name: str, actions: Sequence[Action], request: Request) -> Log[Any]: ...
    def open(self, name: str, site: str) -> OpenSite: ...


def offering_within(log: Log[Any], site: str) -> Reversals:
    """Return what the editor's Undo and Redo would reverse, which is always an edit of the site that it shows."""

    def first(entries: Sequence[Entry]) -> Reversible | None:
        for entry in entries:
            # A verdict on a pair is made in Review. It is offered here too, since no earlier edit can be undone before
            # it.
            if isinstance(entry.action, ContractionEdit | JudgePair) and entry.action.site == site:
                return {"revision": entry.revision, "words": _name_of(entry, log.state.site_words(site))}
        return None

    return {"undo": first(log.undoable()), "redo": first(log.redoable())}


def _name_of(entry: Entry, site_words: str) -> str:
    """Return the first sentence of an entry's description, without the site, which the editor's title names.

    The later sentences describe only the consequences of the edit.
    """
    words = entry.words.replace(f" at {site_words}", "", 1) if site_words else entry.words
    return f"{words.partition('. ')[0].removesuffix('.')}."
