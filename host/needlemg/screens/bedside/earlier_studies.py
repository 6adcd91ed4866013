"""Finds the results for the same muscles in a subject's earlier studies."""

import functools
from collections.abc import Mapping
from pathlib import Path

from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.reference.anatomy import one_spelling
from needlemg.errors import InputError
from needlemg.examination import summary
from needlemg.examination.muscle import EarlierResult
from needlemg.screens.bedside.catalogue import Listing, Stamp
from needlemg.study.outcome import outcome_of
from needlemg.study.state import State
from needlemg.study.study import Study

_SHOWN = 5  # the most earlier studies that are shown for a muscle; the map has room for no more

_Key = tuple[str, str]  # a muscle's side, and the standard spelling of its name


class EarlierStudies:
    def __init__(self, folder: Path, model: Model) -> None:
        self._folder, self._model = folder, model
        self._read = functools.lru_cache(maxsize=64)(self._muscles)

    def of(
        self, state: State, studies: Mapping[str, Listing | str]
    ) -> tuple[dict[str, list[EarlierResult]], list[str]]:
        """Return the earlier results by muscle id, the latest first, and the names of the damaged studies.

        A damaged study is named because it may have been this subject's.
        """
        unread = [name for name, each in studies.items() if isinstance(each, str)]
        own = {name: each for name, each in studies.items() if isinstance(each, Listing) and _precedes(each, state)}
        found: dict[str, list[EarlierResult]] = {}
        for muscle in state.muscles:
            key, found[muscle.id] = (muscle.side, one_spelling(muscle.name)), []
            for name in [name for name, each in own.items() if key in _examined(each)][:_SHOWN]:
                try:
                    found[muscle.id] += filter(None, [self._read(name, own[name].stamp).get(key)])
                except InputError:
                    unread.append(name)
        return found, list(dict.fromkeys(unread))

    def _muscles(self, name: str, _: Stamp) -> dict[_Key, EarlierResult]:
        outcome = outcome_of(Study.open(self._folder / name), self._model)
        created = outcome.study.state.details.created
        return {
            (each.side, one_spelling(each.name)): summary.as_earlier(each, created)
            for each in outcome.muscles.values()
            if each.recorded or each.grades
        }


def _precedes(listing: Listing, state: State) -> bool:
    return (
        listing.details.subject.casefold() == state.details.subject.casefold()
        and listing.details.created < state.details.created
        and listing.simulated == state.simulated
    )


def _examined(listing: Listing) -> set[_Key]:
    return {(each.side, one_spelling(each.name)) for each in listing.muscles if each.begun}
