"""A study: the list of what was done to it, and the analyses of its sites. This is the one way to change one."""

import dataclasses
import secrets
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Self

from needlemg.analysis.editing import review
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.editing.undoing import Reversal
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files, read
from needlemg.recording import Recording
from needlemg.study import amendment, naming, rules, storage
from needlemg.study.actions.base import Action
from needlemg.study.actions.details import Start
from needlemg.study.actions.muscles import AddMuscle
from needlemg.study.actions.signing import Amend, CancelAmendment, Sign
from needlemg.study.actions.sites import AddDischarge, AddSites, SiteEdit
from needlemg.study.log import Entry, Log
from needlemg.study.state import State

_KEPT_TRACES = 2
_traces: dict[Analysis, Traces] = {}  # by a site's automatic analysis
_traces_lock = threading.Lock()


@dataclass(frozen=True)
class Request:
    """How actions were asked for."""

    id: str = field(default_factory=lambda: secrets.token_hex(16))  # a request that comes again does nothing
    seen: int | None = None  # the revision that its author saw; None for the present one
    confirmed: bool = False  # the examiner has answered the question that it raises


class StaleError(InputError):
    """What an action would change has changed since its author saw it."""


@dataclass(frozen=True, eq=False)
class Study:
    folder: Path
    log: Log
    analyses: Mapping[str, Analysis]  # the automatic values, by site
    unwritten: frozenset[str] = frozenset()  # the sites whose analysis has no file yet
    original: storage.Original | None = None  # while the file is of an earlier format

    @classmethod
    def create(cls, studies: Path, start: Start, actions: Sequence[Action], time: str, request: Request) -> Self:
        """`actions` must add a muscle. The folder appears whole or not at all."""
        name = f"{datetime.fromisoformat(start.created):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
        study = cls(studies / name, Log(), {}).do([start, *actions], time, request)
        files.make_private_folder(studies)
        (draft := studies / f".new-{name}").mkdir(storage.OWNER_ONLY_FOLDER)
        try:
            storage.write(draft, study.log, {}, None)
            files.move(draft, study.folder)
        finally:
            files.remove_folder(draft, ignore_errors=True)
        files.sync_folder(studies)
        return study

    @classmethod
    def open(cls, folder: Path) -> Self:
        """Never writes, whatever the format."""
        log, original = storage.read_log(folder)
        analyses = {site.id: storage.read_analysis(folder, site.id, original) for _, site in log.state.sites()}
        study = cls(folder, log, analyses, frozenset(analyses if original else ()), original)
        try:
            for _, site in log.state.sites():
                review.reviewed(analyses[site.id], site)
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(f"An edit in {folder / naming.FILE} is damaged ({error!r}).") from error
        return study

    @property
    def state(self) -> State:
        return self.log.state

    @property
    def name(self) -> str:
        return self.folder.name

    def recording(self, site: str) -> Recording:
        return read(self.folder / f"{site}.hea")

    def traces(self, site: str) -> Traces:
        """Its signal as the analysis saw it. The last few are kept, since an editor asks again and again."""
        automatic = self.analyses[site]
        with _traces_lock:
            if automatic not in _traces:
                _traces[automatic] = Traces(dataclasses.replace(automatic, recording=self.recording(site)).prepared())
                if len(_traces) > _KEPT_TRACES:
                    del _traces[next(iter(_traces))]
            return _traces[automatic]

    def site_ids_ever(self) -> set[str]:
        """Those of a cancelled amendment too, whose recordings stay."""
        added = (entry.action for entry in self.log.entries if isinstance(entry.action, AddSites))
        return {site.id for action in added for site in action.sites}

    def with_analyses(self, analyses: Mapping[str, Analysis]) -> Self:
        return dataclasses.replace(
            self, analyses={**self.analyses, **analyses}, unwritten=self.unwritten | analyses.keys()
        )

    def do(self, actions: Sequence[Action], time: str, request: Request) -> Self:
        """The study after all of them, not yet saved; itself if they change nothing. Raises InputError."""
        if self.log.made_by(request.id):
            return self
        seen = self.log.revision if request.seen is None else request.seen
        if not 0 <= seen <= self.log.revision:
            raise StaleError("That is not the study that this window was showing. Look at it again.")
        if actions[1:] and any(isinstance(each, Sign | Amend | CancelAmendment | Reversal) for each in actions):
            raise InputError("Signing, amending, Undo and Redo must each be asked for alone.")
        study = self
        for asked in actions:
            if study.state.signed and not asked.when_signed:
                raise locked(study.state)
            if isinstance(asked, Reversal | SiteEdit) and not isinstance(asked, AddDischarge):
                _check_fresh(self.log.unseen(asked, seen))  # first, since it says best why a unit or a site is gone
            action = study._completed(asked)
            log = study.log.then(action, time, request.id, seen)
            if log.state != study.state:
                _check_fresh(self.log.unseen(action, seen))
                study = dataclasses.replace(study, log=log)
        rules.check(self.state, study.state, request.confirmed)
        return study

    def saved(self) -> Self:
        """Whole on the disk before it returns."""
        storage.write(self.folder, self.log, {site: self.analyses[site] for site in self.unwritten}, self.original)
        return dataclasses.replace(self, unwritten=frozenset(), original=None)

    def _completed(self, action: Action) -> Action:
        """Checked, and with what only the study can say: an identity, a measurement, the changes that are signed."""
        action.check(self.state)
        match action:
            case Reversal():
                self.log.check_reversal(action)
            case AddMuscle():
                known = self.state.named(action.name, action.side)
                return action.model_copy(update={"muscle": known.id if known else self._new_muscle_id()})
            case SiteEdit():
                return review.completed(action, self._edited_site(action.site))
            case Sign():
                return action.model_copy(update={"changes": tuple(amendment.changes(self.log))})
            case Amend():
                return action.model_copy(update={"inherited_changes": None})
        return action

    def _edited_site(self, site: str) -> EditedSite:
        actions = (entry.action for entry in self.log.entries)
        return EditedSite(
            state=self.state.find_site(site)[1],
            automatic=self.analyses[site],
            edits_ever=[each for each in actions if isinstance(each, SiteEdit) and each.site == site],
            recording=lambda: self.recording(site),
            traces=lambda: self.traces(site),
        )

    def _new_muscle_id(self) -> str:
        ever = {entry.action.muscle for entry in self.log.entries if isinstance(entry.action, AddMuscle)}
        return f"m{len(ever) + 1}"


def locked(state: State) -> InputError:
    return InputError(f"The study of {state.details.subject} is signed and locked. To change it, begin an amendment.")


def _check_fresh(unseen: Entry | None) -> None:
    if unseen:
        raise StaleError(f"That was not done, since the study has changed meanwhile. {unseen.words}")
