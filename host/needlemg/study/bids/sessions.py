"""This module writes and removes the folder that one study has in a data set."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.conduction import AMPLITUDE_UNIT, ConductionResult
from needlemg.examination.grades import COLUMNS
from needlemg.formats import files
from needlemg.study.bids import layout, participants, sites
from needlemg.study.cases import Case, KeptSite
from needlemg.study.state import State

DRAFT = ".exporting-"
_DIGEST = "NeedlemgDigest"  # the key of a hash that covers only what is exported, so that it reveals nothing else


class _Table(NamedTuple):
    path: Path
    task: str
    columns: Mapping[str, Mapping[str, str]]
    rows: list[dict[str, object]]


class Session:
    """One study as it is exported. It has a table of muscles, a table of conduction results, or both."""

    def __init__(self, subject: str, label: str, cases: Sequence[Case], state: State) -> None:
        self.subject, self.label, self._cases = subject, label, cases
        details = state.details
        age = cases[0].age if cases else details.age
        age = None if age is None else min(age, layout.MAX_AGE)
        self.about = {"age": age, "diagnosis": details.diagnosis, "simulated": "yes" if state.simulated else "no"}
        # Without weeks a row has no such key, so that a study keeps the digest that earlier releases gave it.
        self._weeks = {} if details.weeks is None else {"weeks": min(details.weeks, layout.MAX_WEEKS)}
        muscles = [self._row(number, case) for number, case in enumerate(cases, 1)]
        conduction = [self._conduction_row(each) for each in state.conduction_results]
        stem = Path(subject, label, "beh", f"{subject}_{label}")
        tables = [
            _Table(Path(f"{stem}_{layout.MUSCLES}.tsv"), "examination", layout.MUSCLE_COLUMNS, muscles),
            _Table(Path(f"{stem}_{layout.CONDUCTION}.tsv"), "conduction", layout.CONDUCTION_COLUMNS, conduction),
        ]
        self._tables = [each for each in tables if each.rows]
        digest = hashlib.sha256(json.dumps([*muscles, *conduction]).encode())
        for stem, site, muscle, _ in self._sites():
            digest.update(sites.digest(stem, site, muscle))
        self._digest = digest.hexdigest()

    def is_in(self, folder: Path) -> bool:
        """Return whether the data set holds a complete and up-to-date copy of this session."""
        tables = [folder / each.path for each in self._tables]
        try:
            stored = {json.loads(each.with_suffix(".json").read_bytes())[_DIGEST]["Description"] for each in tables}
        except (OSError, ValueError, LookupError, TypeError):
            return False
        needed = [*tables, *(folder / f"{stem}{ending}" for stem, *_ in self._sites() for ending in sites.ENDINGS)]
        return stored == {self._digest} and all(path.is_file() for path in needed)

    def write(self, folder: Path) -> None:
        layout.describe(folder)
        with files.draft_folder(folder, DRAFT) as draft:
            for stem, site, muscle, side in self._sites():
                sites.write(draft / stem, site, muscle, side)
            for path, task, columns, rows in self._tables:
                layout.write_rows(draft / path, list(columns), rows)
                sidecar = {"TaskName": task, **columns, _DIGEST: {"Description": self._digest}}
                files.write_text((draft / path).with_suffix(".json"), layout.as_json(sidecar))
            participants.admit(folder, self.subject, self.about)
            withdraw(folder, self.label)
            moved = Path(self.subject, self.label) if (folder / self.subject).exists() else Path(self.subject)
            files.move(draft / moved, folder / moved)
            files.sync_folder((folder / moved).parent)

    def _row(self, number: int, case: Case) -> dict[str, object]:
        grades = {column.key: case.grades.get(column.key) for column in COLUMNS}
        named = {"muscle_number": number, "muscle": _muscle(case), "side": case.side}
        return {**named, **self.about, **grades, **self._weeks}

    def _conduction_row(self, result: ConductionResult) -> dict[str, object]:
        unit = AMPLITUDE_UNIT[result.kind].replace("µ", "u")  # BIDS spells its units in ASCII
        return {**vars(result), "amplitude_unit": unit, **self.about, **self._weeks}

    def _sites(self) -> Iterator[tuple[Path, KeptSite, str, str]]:
        """Yield the stem of each site's files, with the site, its muscle and its side."""
        for number, case in enumerate(self._cases, 1):
            for run, site in enumerate(case.sites, 1):
                name = f"{self.subject}_{self.label}_task-{site.step}_acq-{number:02d}_run-{run:02d}"
                yield Path(self.subject, self.label, "emg", name), site, _muscle(case), case.side


def withdraw(folder: Path, label: str) -> bool:
    """Remove a session from the data set, and return whether it was there.

    Every subject's folder is searched, since the study's subject code may have been corrected.
    """
    found = list(folder.glob(f"sub-*/{label}"))
    for old in found:
        alone = list(old.parent.glob("ses-*")) == [old]
        with files.draft_folder(folder, DRAFT) as draft:
            files.move(old.parent if alone else old, draft / "old")
    return bool(found)


def _muscle(case: Case) -> str:
    return found.name if (found := identify(case.muscle)) else ""
