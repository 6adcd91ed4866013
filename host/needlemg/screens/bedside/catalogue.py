"""Caches what the list of studies shows, so that the server need not read an unchanged study when it starts.

The cache is one file. It is rebuilt when it is missing or damaged, or was made with another model or another version of
needlemg.
"""

import contextlib
import os
import re
import threading
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import joblib
from pydantic import BaseModel, ValidationError

import needlemg
from needlemg.diagnosis.finding.model import Model
from needlemg.errors import InputError
from needlemg.examination.conduction import result_words
from needlemg.examination.grades import COMMENT
from needlemg.formats import files
from needlemg.study import naming, storage
from needlemg.study.actions.details import Start
from needlemg.study.log import StudyLog
from needlemg.study.outcome import Outcome, outcome_of
from needlemg.study.state import Details
from needlemg.study.study import Study

_FILE = "catalogue.json"
_FINDINGS = ("normal", "abnormal", "myopathic", "neurogenic", "inconclusive")
_FINDING_WORD = re.compile(rf"(?<!not )\b(?:{'|'.join(_FINDINGS)})\b")
_MIN_LETTERS = 3  # the least length of a search word that is matched against the findings

Stamp = tuple[int, int]  # the modification time and the size of a study's file


class Finding(BaseModel):
    finding: str
    answer: str
    tone: str
    known: bool
    units: int


class ListedMuscle(BaseModel):
    name: str
    side: str
    comment: str
    begun: bool


class ListedNerve(BaseModel):
    title: str
    words: str  # the results of the conduction study


class Listing(BaseModel):
    """The facts about one study that the list of studies shows and searches."""

    stamp: Stamp
    started_by: str  # the id of the request that started the study
    clock_showed: datetime  # when the study was begun, or its corrected date if that is earlier
    details: Details
    examiners: list[str]
    simulated: bool
    signed: bool
    muscles: list[ListedMuscle]  # only the muscles that are shown
    nerves: list[ListedNerve]  # the conduction studies that have a result
    lost_sites: int = 0  # the number of sites that the findings leave out, since their files cannot be read
    findings: list[Finding] | None = None  # one for each of `muscles`; None until they are first asked for

    @classmethod
    def of(cls, log: StudyLog, stamp: Stamp) -> "Listing":
        state = log.state
        muscles = [
            ListedMuscle(name=each.name, side=each.side, comment=each.grades.get(COMMENT, ""), begun=each.begun)
            for each in state.muscles
            if each.shown
        ]
        about = {"details": state.details, "simulated": state.simulated, "signed": state.signed, "muscles": muscles}
        first = log.entries[0]
        dates = [state.details.created, *([first.action.created] if isinstance(first.action, Start) else [])]
        about["clock_showed"] = min(map(datetime.fromisoformat, dates))
        about["examiners"] = [each.examiner for each in log.signings()]
        about["nerves"] = [
            ListedNerve(title=each.title, words=result_words(state.results_of(each))) for each in state.entered_studies
        ]
        return cls.model_validate({"stamp": stamp, "started_by": first.request, **about})

    def lacks(self, words: list[str]) -> list[str]:
        """Return the search words that this study does not match.

        A word matches if it occurs in any of the study's texts, or begins a word of one of its findings.
        """
        about = self.details
        texts = [about.subject, about.created[:16].replace("T", " "), about.notes, about.conclusion, about.diagnosis]
        texts += [about.referral, about.conduction, *self.examiners]
        texts += [f"{each.title} conduction {each.words}" for each in self.nerves]
        if about.weeks is not None:
            texts.append(f"{about.weeks:g} weeks")
        text = " ".join([*texts, *(f"{each.side} {each.name} {each.comment}" for each in self.muscles)]).casefold()
        answers = [word for each in self.findings or () for word in _FINDING_WORD.findall(each.answer)]
        return [word for word in words if word.casefold() not in text and not _begins(word, answers)]


def names_a_finding(word: str) -> bool:
    """Say whether a search word could match a finding. Findings are slow to work out, so other words skip them."""
    return _begins(word, _FINDINGS)


def _begins(word: str, findings: Iterable[str]) -> bool:
    return len(word) >= _MIN_LETTERS and any(each.startswith(word.casefold()) for each in findings)


class _Stored(BaseModel):
    format: int = 1
    made_by: str
    listings: dict[str, Listing]


def stamp_of(study: Path) -> Stamp:
    """Return the modification time and the size of a study's file, or (0, 0) if the file is missing."""
    try:
        found = os.stat(os.path.join(study, naming.FILE))
    except OSError:
        return 0, 0
    return found.st_mtime_ns, found.st_size


class Catalogue:
    def __init__(self, folder: Path, model: Model) -> None:
        self._folder, self._model = folder, model
        self._lock = threading.Lock()
        self._listings: dict[str, Listing] = {}
        self._errors: dict[str, tuple[Stamp, str]] = {}
        self._made_by = _fingerprint(model)
        self._unsaved = False
        with contextlib.suppress(OSError, ValidationError):
            stored = _Stored.model_validate_json((folder / _FILE).read_bytes())
            self._listings = stored.listings if stored.made_by == self._made_by else {}

    def known(self) -> list[Listing]:
        """Return the listings as they were last read, without waiting for a lock or the disk."""
        return list(self._listings.values())

    def studies(self) -> dict[str, Listing | str]:
        """Return every study's listing by name, with the newest first.

        A study that cannot be read comes before the others, and has its error message in place of a listing.
        """
        with self._lock:
            names = os.listdir(self._folder) if self._folder.is_dir() else []
            found = {name: each for name in names if not name.startswith(".") and (each := self._read(name))}
            self._listings = {name: each for name, each in found.items() if isinstance(each, Listing)}
        return dict(sorted(found.items(), key=_began, reverse=True))

    def with_findings(self, name: str, listing: Listing) -> Listing | str:
        """Return the listing with its findings worked out, or a message that says why the study cannot be read."""
        if listing.findings is not None and not listing.lost_sites:
            return listing
        try:
            return self.note(outcome_of(Study.open(self._folder / name, partly=True), self._model), listing.stamp)
        except InputError as error:
            return str(error)

    def note(self, outcome: Outcome, stamp: Stamp) -> Listing:
        """Update and return the listing of a study, from the outcome of the study as it is on the disk.

        `stamp` must have been taken no later than the study was read.
        """
        listing = Listing.of(outcome.study.log, stamp)
        examined = (outcome.muscles[each.id] for each in outcome.study.state.muscles if each.shown)
        listing.findings = [
            Finding(
                finding=each.finding,
                answer=each.answer,
                tone=each.tone,
                known=each.diagnosis.known_muscle,
                units=each.diagnosis.unit_count,
            )
            for each in examined
        ]
        listing.lost_sites = sum(len(each.lost) for each in outcome.muscles.values())
        if self._listings.get(outcome.study.name) != listing:
            self._listings[outcome.study.name], self._unsaved = listing, True
        return listing

    def save(self) -> None:
        if self._unsaved:
            self._unsaved = False
            stored = _Stored(made_by=self._made_by, listings=dict(self._listings))
            with contextlib.suppress(OSError):
                files.write_text(self._folder / _FILE, stored.model_dump_json(), storage.OWNER_ONLY_FILE)

    def _read(self, name: str) -> Listing | str | None:
        """Return a study's listing, or why it cannot be read, or None if the folder is not a study."""
        stamp = stamp_of(folder := self._folder / name)
        if (listing := self._listings.get(name)) and listing.stamp == stamp:
            return listing
        if not naming.is_study(folder):
            return None
        if not naming.NAME.fullmatch(name):
            return f"The folder {name} holds a study, but needlemg did not name it. If it is a copy, move it away."
        if name not in self._errors or self._errors[name][0] != stamp:
            try:
                listing, self._unsaved = Listing.of(storage.read_log(folder)[0], stamp), True
                return listing
            except InputError as error:
                self._errors[name] = stamp, str(error)
        return self._errors[name][1]


def _began(item: tuple[str, Listing | str]) -> tuple[bool, str, str]:
    name, listing = item
    return (False, listing.details.created, name) if isinstance(listing, Listing) else (True, "", name)


def _fingerprint(model: Model) -> str:
    """Return a hash that changes with the model, its normal values, and any update of the program."""
    sources = sorted(Path(needlemg.__file__).parent.rglob("*.py"))
    return str(joblib.hash((model, [(path.name, path.stat().st_mtime_ns, path.stat().st_size) for path in sources])))
