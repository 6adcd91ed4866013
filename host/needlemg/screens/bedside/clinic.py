"""Reads and changes the studies on disk, and knows which study is being recorded.

Each study has its own lock, so a study takes one change at a time and never delays another study.
"""

import contextlib
import itertools
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from pathlib import Path

from needlemg.analysis.editing.actions import Action
from needlemg.analysis.editing.log import Request, StaleError
from needlemg.diagnosis.finding.model import Model
from needlemg.errors import InputError
from needlemg.examination.muscle import EarlierResult
from needlemg.formats import files
from needlemg.screens.bedside.catalogue import Catalogue, Listing, Stamp, stamp_of
from needlemg.screens.bedside.clock import Clock
from needlemg.screens.bedside.earlier_studies import EarlierStudies
from needlemg.study import naming, new_sites, reports, storage
from needlemg.study.actions.details import SetDate, Start
from needlemg.study.actions.signing import Amend, Sign
from needlemg.study.log import locked
from needlemg.study.outcome import Outcome, outcome_of
from needlemg.study.study import Study

_OPEN_FILE = "open-study"
_REMEMBERED = 4  # the number of outcomes kept in memory, besides that of the study being recorded


class Clinic:
    """A folder of studies, with the model that judges them and the clock that dates them."""

    def __init__(self, folder: Path, model: Model) -> None:
        self.folder, self.model = folder, model
        files.make_private_folder(folder)
        self.clock = Clock(folder)
        self.catalogue = Catalogue(folder, model)
        self.recording: Study | None = None  # the study being recorded, up to date; reading it takes no lock
        self.revision = 0  # changes when any study changes, which tells the windows to read theirs again
        self._revisions = itertools.count(1)
        self._earlier = EarlierStudies(folder, model)
        self._locks = defaultdict[str, threading.RLock](threading.RLock)  # one lock for each study
        # Guards the choice of the study being recorded; it is never held while waiting for a study's lock.
        self._switching = threading.RLock()
        self._outcomes: dict[str, tuple[Stamp, Outcome]] = {}  # by study, with the most recent last
        self._clear_up()
        with contextlib.suppress(OSError, ValueError):
            last = self.study((folder / _OPEN_FILE).read_text())
            self.recording = None if last.state.signed else last

    @property
    def open_name(self) -> str | None:
        return recording.name if (recording := self.recording) else None

    def study(self, name: str) -> Study:
        return self.outcome(name).study

    def outcome(self, name: str) -> Outcome:
        """Return the study with the results of its muscles, from memory unless its files have changed."""
        if known := self._recalled(name):
            return known
        with self._locks[name]:  # so that files being written are not mistaken for the remains of a crash
            return self._recalled(name) or self._load(name)

    def earlier(self, study: Study) -> tuple[dict[str, list[EarlierResult]], list[str]]:
        """Return the subject's earlier results by muscle, and the names of the studies that could not be read."""
        return self._earlier.of(study.state, self.catalogue.studies())

    def change(self, name: str, changed: Callable[[Study], Study]) -> Study:
        """Change a study under its lock, and return the result.

        `changed` is given the study as it stands, and must return the study as saved.
        """
        with self._locks[self._checked(name)]:
            before = self.outcome(name)
            after = changed(before.study)
            if after is not before.study:
                self._remember(outcome_of(after, self.model, before=before), stamp_of(after.folder))
                self.touch()
            return after

    def act(self, name: str, actions: Sequence[Action], request: Request | None = None) -> Study:
        """Apply the actions to a study and save it. Either all the actions take effect, or none does."""
        request = request or Request()
        shown = self._outcomes.get(name)

        def done(study: Study) -> Study:
            if (after := study.do(actions, self.now(), request)) is study:
                return study
            if isinstance(actions[0], Sign | Amend):
                self.catalogue.studies()  # read first, since the newest study's date can put the clock in doubt
                if doubt := self.clock_doubt():
                    raise InputError(f"{doubt} Set the date before signing or amending.")
            if isinstance(actions[0], Sign):
                if shown and shown[1].study.lost.keys() != study.lost.keys():
                    raise StaleError(
                        "That was not signed, since a site's file has gone or come back. Read the study again."
                    )
                outcome = outcome_of(after, self.model, before=self.outcome(name))
                return reports.save_signed(outcome, self.earlier(after)[0])
            return after.saved()

        return self.change(name, done)

    def started_by(self, request: Request) -> str | None:
        """Return the name of the study that this request has already started, if there is one."""
        listings = self.catalogue.studies().items()
        return next(
            (name for name, each in listings if isinstance(each, Listing) and each.started_by == request.id), None
        )

    def begun(self, start: Start, actions: Sequence[Action], request: Request) -> Study:
        """Return a new study, which is not on the disk until it is given to `start`."""
        start = start.model_copy(update={"date_doubted": bool(self.clock_doubt())})
        return Study.begun(self.folder, start, actions, request)

    def start(self, study: Study) -> None:
        """Save a study that was just begun, and record into it."""
        outcome = outcome_of(study, self.model)
        with study.creating():
            self._record(study)
        self._remember(outcome, stamp_of(study.folder))
        self.catalogue.save()

    def open(self, name: str) -> None:
        """Make the named study the one that is being recorded. Raise an error if it is signed."""
        with self._locks[self._checked(name)]:
            if (study := self.study(name)).state.signed:
                raise locked(study.state)
            self._record(study)

    def to_bin(self, name: str) -> None:
        with self._locks[self._checked(name)]:
            (self.folder / naming.BIN).mkdir(storage.OWNER_ONLY_FOLDER, exist_ok=True)
            self._move(self.folder / self._checked(name), self.folder / naming.BIN / name)
            self._stop_recording(name)

    def restore(self, name: str) -> None:
        if not naming.NAME.fullmatch(name):
            raise InputError(f"There is no study {name!r} in the bin.")
        with self._locks[name]:
            if not (self.folder / naming.BIN / name).is_dir():
                raise InputError(f"There is no study {name!r} in the bin.")
            self._move(self.folder / naming.BIN / name, self.folder / name)

    def touch(self) -> None:
        """Have every window read again what it shows."""
        self.revision = next(self._revisions)

    def now(self, ago_s: float = 0) -> str:
        return (self.clock.now() - timedelta(seconds=ago_s)).isoformat(timespec="milliseconds")

    def clock_doubt(self) -> str:
        dated = [(each.clock_showed, each.details.subject) for each in self.catalogue.known()]
        return self.clock.doubt(dated)

    def set_clock(self, moment: datetime) -> None:
        """Set the clock that dates the studies.

        The open study's date is corrected too if this clock gave that date, and the clock was in doubt or was wrong by
        a day or more.
        """
        study, shown = self.recording, self.clock.now()
        created = datetime.fromisoformat(study.state.details.created) if study else None
        by_this_clock = created is not None and self.clock.since_start(created)
        with self.clock.setting(moment, [each.clock_showed for each in self.catalogue.known()]):
            far_out = abs(self.clock.now() - shown) >= timedelta(days=1)
            if study and created and by_this_clock and (study.state.details.date_doubted or far_out):
                self.act(study.name, [SetDate(value=self.now((shown - created).total_seconds()))])

    def _clear_up(self) -> None:
        """Remove what a crash left unfinished. A study that was receiving a site is repaired when it is first read."""
        for unfinished in (*self.folder.glob(".new-*"), *self.folder.glob(f"{new_sites.IMPORTING}*")):
            files.remove_folder(unfinished, ignore_errors=True)
        for scratch in list(self.folder.glob(f"*/{new_sites.IMPORTING}*")):
            with contextlib.suppress(InputError):
                self.outcome(scratch.parent.name)

    def _checked(self, name: str) -> str:
        if not naming.NAME.fullmatch(name) or not (self.folder / name).is_dir():
            raise InputError(f"There is no study {name!r} here.")
        return name

    def _recalled(self, name: str) -> Outcome | None:
        """Return the study's outcome from memory.

        Return None if it is not in memory, if the study's file has changed, or if a missing file has come back.
        """
        known = self._outcomes.get(self._checked(name))
        unchanged = known and known[0] == stamp_of(self.folder / name) and not known[1].study.restored()
        return known[1] if known and unchanged else None

    def _load(self, name: str) -> Outcome:
        stamp, stored = stamp_of(self.folder / name), Study.open(self.folder / name, partly=True)
        study = new_sites.recovered(stored, self.model, self.now())
        with contextlib.suppress(OSError):  # on a full disk the study is still shown, and is saved with the next change
            if study is not stored:
                study, stamp = study.saved(), stamp_of(study.folder)
            new_sites.tidy(study)
            reports.tidy(study)
        changed_on_disk = name in self._outcomes
        outcome = self._remember(outcome_of(study, self.model), stamp)
        if changed_on_disk:
            self.touch()
        return outcome

    def _remember(self, outcome: Outcome, stamp: Stamp) -> Outcome:
        study = outcome.study
        self.catalogue.note(outcome, stamp)
        with self._switching:
            others = [name for name in self._outcomes if name not in (study.name, self.open_name)]
            kept = {name: each for name, each in self._outcomes.items() if name not in others[: 1 - _REMEMBERED]}
            kept.pop(study.name, None)
            self._outcomes = {**kept, study.name: (stamp, outcome)}
            if study.state.signed:
                self._stop_recording(study.name)
            elif self.open_name == study.name:
                self.recording = study
        return outcome

    def _record(self, study: Study) -> None:
        with self._switching:
            files.write_text(self.folder / _OPEN_FILE, study.name, storage.OWNER_ONLY_FILE)
            self.recording = study
        self.touch()

    def _stop_recording(self, name: str) -> None:
        with self._switching:
            if self.open_name == name:
                self.recording = None
                with contextlib.suppress(OSError):  # a signed or binned study is never resumed, even if this file stays
                    files.remove(self.folder / _OPEN_FILE)
                self.touch()

    def _move(self, source: Path, target: Path) -> None:
        if target.exists():
            raise InputError(f"{target} exists already. Move one of the two folders away.")
        files.move(source, target)
        for folder in (source.parent, target.parent):
            files.sync_folder(folder)
        self.catalogue.studies()
        self.touch()
