"""This module adds studies to a data set, in an order that leaves the data set valid if the export is interrupted."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from needlemg.conditioning.pieces import Progress
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.study import folders, naming
from needlemg.study.bids import layout, participants, sessions
from needlemg.study.bids.key import Keys
from needlemg.study.bids.lost_key import UnknownSessions
from needlemg.study.cases import cases_of, subject_key
from needlemg.study.study import Study

_LOCK = ".export.lock"  # BIDS ignores a file whose name begins with a dot


@dataclass
class Exported:
    """The counts of what an export did, and its warnings."""

    studies: int = 0
    sites: int = 0
    unchanged: int = 0  # the studies that were there already, and were not written again
    simulated: int = 0  # the simulated studies that were left out
    empty: int = 0
    withdrawn: int = 0  # the studies that were taken out of the data set
    warnings: list[str] = field(default_factory=list)

    @property
    def words(self) -> str:
        counts = {"Studies exported": self.studies, "Needle sites": self.sites}
        others = {
            "Studies that had not changed": self.unchanged,
            "Simulated studies left out": self.simulated,
            "Empty studies left out": self.empty,
            "Studies taken out of the data set, being binned, empty or copies": self.withdrawn,
        }
        return " ".join(f"{what}: {n}." for what, n in {**counts, **others}.items() if n or what in counts)


def export(sources: Sequence[Path], folder: Path, *, simulated: bool = False, progress: Progress) -> Exported:
    """Export studies to the data set in `folder`, and return what was done.

    `sources` are studies, or folders of studies. A study that is in the data set already is replaced if it has changed.
    """
    if not layout.is_data_set(folder) and folder.exists() and any(each.name[0] != "." for each in folder.iterdir()):
        raise InputError(f"{folder} holds other files. Choose a new folder, or a data set that needlemg wrote.")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / _LOCK, timeout=0):
            return _Export(folder, simulated).run(sources, progress)
    except Timeout as error:
        raise InputError(f"Another export is writing {folder}. Wait until it ends.") from error


class _Export:
    def __init__(self, folder: Path, simulated: bool) -> None:
        self._folder, self._simulated = folder, simulated
        self._keys, self._skipped, self._done = Keys(), folders.Skipped(), Exported()
        self._latest: dict[str, dict[str, object]] = {}  # the latest details that each subject's studies give
        self._exported: set[str] = set()  # the codes of the sessions that were exported

    def run(self, sources: Sequence[Path], progress: Progress) -> Exported:
        for stale in self._folder.glob(f"{sessions.DRAFT}*"):
            files.remove_folder(stale)
        files.remove_drafts(self._folder)
        found = dict.fromkeys(study.resolve() for source in sources for study in folders.studies_in(source))
        studies = folders.distinct(found, self._skipped)
        self._check_the_key(studies)
        for number, path in enumerate(studies, 1):
            if study := folders.opened(path, self._skipped):
                self._take(study)
            progress("Exporting", number, len(studies))
        for copy in self._skipped.copies:
            self._withdraw(copy)
        for home in (each for source in sources for each in folders.folders_in(source)):
            for binned in (home / naming.BIN).glob("*/"):
                if not (home / binned.name).exists():
                    self._withdraw(home / binned.name)
        if layout.is_data_set(self._folder):
            participants.update(self._folder, self._latest)
        self._done.warnings += self._skipped.warnings
        return self._done

    def _check_the_key(self, studies: Collection[Path]) -> None:
        """Raise InputError if the data set already holds one of the studies under a code that the key lacks.

        Call this before anything is written, since a study that is new to the data set gets a permanent code for its
        subject.
        """
        labels = {path: self._keys.session_of(path) for path in studies}
        present = {each.name for each in self._folder.glob("sub-*/ses-*")}
        new = [path for path, label in labels.items() if label not in present]
        if new and present - self._keys.sessions():
            unknown = UnknownSessions(self._folder, self._keys.sessions())
            for study in filter(None, (folders.opened(path, folders.Skipped()) for path in new)):
                if not study.state.simulated:  # a simulated board gives every study the same signals
                    unknown.check(study)

    def _take(self, study: Study) -> None:
        if study.state.simulated and not self._simulated:
            self._done.simulated += 1
            return
        self._done.warnings += [
            f"In {study.name}, an import into the {muscle.title} was cut short, and none of it was kept."
            for muscle in study.state.muscles
            if muscle.import_cut_short
        ]
        cases, details = cases_of(study), study.state.details
        if not cases and not study.state.conduction_results:
            self._done.empty += 1
            self._withdraw(study.folder)
            return
        subject, label = self._keys.labels_for(study.folder, subject_key(study))
        session = sessions.Session(subject, label, cases, study.state)
        if session.is_in(self._folder):
            self._done.unchanged += 1
        else:
            try:
                session.write(self._folder)
            except InputError as error:  # one of its recordings cannot be read
                self._skipped.damaged[study.folder] = str(error)
                return
        diagnosis = details.diagnosis or self._latest.get(subject, {}).get("diagnosis", "")
        self._latest[subject] = {**session.about, "diagnosis": diagnosis}
        self._exported.add(label)
        self._done.studies += 1
        self._done.sites += sum(len(case.sites) for case in cases)

    def _withdraw(self, study: Path) -> None:
        if (label := self._keys.session_of(study)) and label not in self._exported:
            self._done.withdrawn += sessions.withdraw(self._folder, label)
