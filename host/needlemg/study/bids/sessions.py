"""One study's folder in a data set."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.grades import COLUMNS
from needlemg.formats import files
from needlemg.study.bids import layout, participants, sites
from needlemg.study.cases import Case, KeptSite

DRAFT = ".exporting-"
_DIGEST = "NeedlemgDigest"  # of what is exported, and of nothing else, so that it gives nothing away


class Session:
    def __init__(self, subject: str, label: str, cases: Sequence[Case], simulated: bool) -> None:
        self.subject, self.label, self._cases = subject, label, cases
        age = None if cases[0].age is None else min(cases[0].age, layout.MAX_AGE)
        self.about = {"age": age, "diagnosis": cases[0].diagnosis, "simulated": "yes" if simulated else "no"}
        self._rows = [self._row(number, case) for number, case in enumerate(cases, 1)]
        self._table = Path(subject, label, "beh", f"{subject}_{label}_{layout.MUSCLES}.tsv")
        digest = hashlib.sha256(json.dumps(self._rows).encode())
        for stem, site, muscle, _ in self._sites():
            digest.update(sites.digest(stem, site, muscle))
        self._digest = digest.hexdigest()

    def is_in(self, folder: Path) -> bool:
        """Whether the data set has it whole, and as it is today."""
        try:
            stored = json.loads((folder / self._table).with_suffix(".json").read_bytes())[_DIGEST]["Description"]
        except (OSError, ValueError, LookupError, TypeError):
            return False
        needed = [self._table, *(Path(f"{stem}{ending}") for stem, *_ in self._sites() for ending in sites.ENDINGS)]
        return stored == self._digest and all((folder / path).is_file() for path in needed)

    def write(self, folder: Path) -> None:
        layout.describe(folder)
        with files.draft_folder(folder, DRAFT) as draft:
            for stem, site, muscle, side in self._sites():
                sites.write(draft / stem, site, muscle, side)
            layout.write_rows(draft / self._table, list(layout.MUSCLE_COLUMNS), self._rows)
            sidecar = {"TaskName": "examination", **layout.MUSCLE_COLUMNS, _DIGEST: {"Description": self._digest}}
            files.write_text((draft / self._table).with_suffix(".json"), layout.as_json(sidecar))
            participants.admit(folder, self.subject, self.about)
            withdraw(folder, self.label)
            moved = Path(self.subject, self.label) if (folder / self.subject).exists() else Path(self.subject)
            files.move(draft / moved, folder / moved)
            files.sync_folder((folder / moved).parent)

    def _row(self, number: int, case: Case) -> dict[str, object]:
        grades = {column.key: case.grades.get(column.key) for column in COLUMNS}
        return {"muscle_number": number, "muscle": _muscle(case), "side": case.side, **self.about, **grades}

    def _sites(self) -> Iterator[tuple[Path, KeptSite, str, str]]:
        """Each with the stem of its files, and its muscle and side."""
        for number, case in enumerate(self._cases, 1):
            for run, site in enumerate(case.sites, 1):
                name = f"{self.subject}_{self.label}_task-{site.step}_acq-{number:02d}_run-{run:02d}"
                yield Path(self.subject, self.label, "emg", name), site, _muscle(case), case.side


def withdraw(folder: Path, label: str) -> bool:
    """From under any subject, since the study's code may have been corrected. False if it was not there."""
    found = list(folder.glob(f"sub-*/{label}"))
    for old in found:
        alone = list(old.parent.glob("ses-*")) == [old]
        with files.draft_folder(folder, DRAFT) as draft:
            files.move(old.parent if alone else old, draft / "old")
    return bool(found)


def _muscle(case: Case) -> str:
    return found.name if (found := identify(case.muscle)) else ""
