"""This module defines a study: the list of what was done to it, and the analyses of its sites.

Every change to a study goes through `Study.do`.
"""

import contextlib
import dataclasses
import os
import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Self

from needlemg.analysis.editing import review
from needlemg.analysis.editing.actions import Action
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.edits import SiteEdit
from needlemg.analysis.editing.log import Request
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.recording import Recording
from needlemg.study import amendment, naming, rules, storage
from needlemg.study.actions.details import Start
from needlemg.study.actions.muscles import AddMuscle
from needlemg.study.actions.signing import Amend, Sign
from needlemg.study.actions.sites import AddSites, DiscardSite, check_not_discarded
from needlemg.study.log import StudyLog
from needlemg.study.state import Muscle, NeedleSite, State
from needlemg.version import __version__


@dataclass(frozen=True, eq=False)
class Study:
    """One examination of one subject. A change returns a new `Study`, which `saved` writes to disk."""

    folder: Path
    log: StudyLog
    analyses: Mapping[str, Analysis]  # the automatic values, by site
    unwritten: frozenset[str] = frozenset()  # the sites whose analysis has no file yet
    original: storage.Original | None = None  # set while study.json is still of an earlier format
    lost: Mapping[str, str] = field(default_factory=dict)  # by site, why its analysis cannot be read

    @classmethod
    def begun(cls, studies: Path, start: Start, actions: Sequence[Action], request: Request) -> Self:
        """Return a study that is not on the disk yet. `actions` must add a muscle."""
        name = f"{datetime.fromisoformat(start.created):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
        return cls(studies / name, StudyLog(), {}).do([start, *actions], start.created, request)

    @contextlib.contextmanager
    def creating(self) -> Iterator[None]:
        """Create the study's folder, and remove it again if the block fails.

        The folder appears complete or not at all.
        """
        studies = self.folder.parent
        files.make_private_folder(studies)
        (draft := studies / f".new-{self.name}").mkdir(storage.OWNER_ONLY_FOLDER)
        try:
            storage.write(draft, self.log, {}, None)
            files.move(draft, self.folder)
            files.sync_folder(studies)
            try:
                yield
            except Exception:
                files.move(self.folder, draft)
                raise
        finally:
            files.remove_folder(draft, ignore_errors=True)

    @classmethod
    def open(cls, folder: Path, *, partly: bool = False) -> Self:
        """Read the study in the folder. Nothing is written, whatever the study's format.

        With `partly`, a site whose own file of analysis cannot be read is listed in `lost`, and the caller must tell
        the user. A discarded site may be lost even without `partly`, since no result uses it.
        """
        log, original = storage.read_log(folder)
        within_log = frozenset(original.analyses if original else ())
        analyses, lost = {}, {}
        for _, site in log.state.sites():
            try:
                analyses[site.id] = storage.read_analysis(folder, site.id, original)
            except InputError as error:
                if within_log or not (partly or site.discarded):
                    raise
                lost[site.id] = str(error).replace(f"{folder}{os.sep}", "")
        study = cls(folder, log, analyses, within_log, original, lost)
        try:
            for site_id in analyses:
                study.reviewed(site_id)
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
        return storage.read_recording(self.folder / f"{site}.hea", self.analyses.get(site))

    def edited_site(self, site: str) -> EditedSite:
        edits = self.state.find_site(site)[1].edits
        return EditedSite(self._analysis(site), edits, self.log.edits_ever(site), lambda: self.recording(site))

    def reviewed(self, site: str) -> review.Reviewed:
        """Return the site's analysis as the examiner's edits leave it."""
        edits = self.state.find_site(site)[1].edits
        return review.reviewed(self._analysis(site), edits)

    def missed_sites(self, muscle: Muscle) -> list[NeedleSite]:
        """Return the sites of that muscle that would count, if their analyses could be read."""
        return [site for site in muscle.sites if site.id in self.lost and not site.discarded]

    def losses(self, muscle: Muscle) -> list[str]:
        """Return a sentence for each site of the muscle that is left out because its analysis cannot be read."""
        return [f"{site.label} is left out: {self.lost[site.id]}" for site in self.missed_sites(muscle)]

    def restored(self) -> bool:
        """Return whether the analysis of a lost site can be read again."""
        for site in self.lost:
            with contextlib.suppress(InputError):
                storage.read_analysis(self.folder, site, None)
                return True
        return False

    def site_ids_ever(self) -> set[str]:
        """Return the id of every site that was ever added.

        That includes the sites of a cancelled amendment, whose recordings stay on disk.
        """
        added = (entry.action for entry in self.log.entries if isinstance(entry.action, AddSites))
        return {site.id for action in added for site in action.sites}

    def with_analyses(self, analyses: Mapping[str, Analysis]) -> Self:
        return dataclasses.replace(
            self, analyses={**self.analyses, **analyses}, unwritten=self.unwritten | analyses.keys()
        )

    def do(self, actions: Sequence[Action], time: str, request: Request) -> Self:
        """Return the study after all the actions, not yet saved, or this same study if they change nothing.

        Raise InputError if an action is refused.
        """
        log = self.log.do(actions, time, request, self._completed)
        if log is self.log:
            return self
        rules.check(self.state, log.state, confirmed=request.confirmed)
        return dataclasses.replace(self, log=log)

    def with_signed_reports(self, hashes: Mapping[str, str]) -> Self:
        """Return the study with these hashes in its last action, which is a signature that is not saved yet."""
        *earlier, last = self.log.entries
        signed = last.model_copy(update={"action": last.action.model_copy(update={"reports": dict(hashes)})})
        return dataclasses.replace(self, log=StudyLog((*earlier, signed)))

    def saved(self) -> Self:
        """Write the study to disk, and return it once it is completely saved."""
        storage.write(self.folder, self.log, {site: self.analyses[site] for site in self.unwritten}, self.original)
        return dataclasses.replace(self, unwritten=frozenset(), original=None)

    def _analysis(self, site: str) -> Analysis:
        if site in self.lost:
            raise InputError(self.lost[site])
        return self.analyses[site]

    def _completed(self, log: StudyLog, action: Action) -> Action:
        """Return the action with what only the study can supply: an id, a measurement, or the changes being signed."""
        match action:
            case AddMuscle():
                known = log.state.named(action.name, action.side)
                return action.model_copy(update={"muscle": known.id if known else _new_muscle_id(log)})
            case DiscardSite():
                check_not_discarded(log.state, action.site)
            case SiteEdit():
                check_not_discarded(log.state, action.site)
                return review.completed(action, dataclasses.replace(self, log=log).edited_site(action.site))
            case Sign():
                changes = tuple(amendment.changes(log))
                return action.model_copy(update={"changes": changes, "reports": {}, "version": __version__})
            case Amend():
                return action.model_copy(update={"inherited_changes": None})
        return action


def _new_muscle_id(log: StudyLog) -> str:
    ever = {entry.action.muscle for entry in log.entries if isinstance(entry.action, AddMuscle)}
    return f"m{len(ever) + 1}"
