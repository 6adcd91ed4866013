"""One recording as a study of one site, for `needlemg view`. Its edits go in a file of their own, beside it.

That file is JSON Lines: the automatic analysis, and then an action a line. It is only ever appended to.
"""

import dataclasses
import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from needlemg.analysis import results
from needlemg.analysis.editing import review
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.recording import Recording
from needlemg.study import storage
from needlemg.study.actions.muscles import AddMuscle
from needlemg.study.actions.sites import AddSites, NewSite
from needlemg.study.log import Entry, Log
from needlemg.study.study import Study

SITE = "epoch-001"

_FORMAT = 1
_KIND = "needlemg edits"
_OPENING = (
    AddMuscle(muscle="m1", name="recording", side="right"),
    AddSites(muscle="m1", sites=(NewSite(id=SITE, label="Site 1", step="slight"),), origin="imported", simulated=False),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class SingleFile(Study):
    """Its `folder` is the file of edits, which exists only once there is one."""

    source: Recording
    saved_entries: int = len(_OPENING)
    saved_bytes: int = 0

    @classmethod
    def begun(cls, edits: Path, recording: Recording, analysis: Analysis) -> Self:
        return cls(edits, _opened_log(), {SITE: analysis}, source=recording)

    @classmethod
    def resumed(cls, edits: Path, recording: Recording) -> Self:
        digest, analysis, log, size = _read(edits)
        if digest != _digest(recording):
            raise InputError(
                f"{edits} holds the edits of another signal, or of this one read with other options. "
                "Give the same options, or another file with --edits."
            )
        return cls(edits, log, {SITE: analysis}, source=recording, saved_entries=log.revision, saved_bytes=size)

    @property
    def name(self) -> str:
        return "file"

    def recording(self, site: str) -> Recording:
        return self.source

    def saved(self) -> Self:
        content = "".join(f"{entry.model_dump_json()}\n" for entry in self.log.entries[self.saved_entries :]).encode()
        if self.saved_bytes:
            self._append(content)
        elif os.path.lexists(self.folder):
            raise self._written_by_another()
        else:
            about = {"kind": _KIND, "format": _FORMAT, "samples": _digest(self.source)}
            content = json.dumps({**about, "analysis": results.stored(self.analyses[SITE])}).encode() + b"\n" + content
            files.write_bytes(self.folder, content)
        return dataclasses.replace(self, saved_entries=self.log.revision, saved_bytes=self.saved_bytes + len(content))

    def _append(self, content: bytes) -> None:
        with files.retrying(lambda: self.folder.open("r+b")) as file:
            if file.seek(0, os.SEEK_END) < self.saved_bytes:
                raise self._written_by_another()
            file.seek(self.saved_bytes)
            if b"\n" in file.read():  # a line with no end is only what a kill or a full disk left
                raise self._written_by_another()
            file.truncate(file.seek(self.saved_bytes))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def _written_by_another(self) -> InputError:
        return InputError(f"Another program has changed {self.folder}. Close both, and open the recording again.")


def corrected(edits: Path) -> Analysis:
    """As a file of edits leaves it."""
    _, analysis, log, _ = _read(edits)
    return review.reviewed(analysis, log.state.find_site(SITE)[1]).analysis


def _opened_log() -> Log:
    log = Log()
    for action in _OPENING:
        log = log.then(action, "", "", 0)
    return log


def _read(edits: Path) -> tuple[str, Analysis, Log, int]:
    """The digest of the samples, their automatic analysis, the actions, and the size of the whole lines."""
    with storage.reading(edits, "Move it away to begin afresh; the recording is as it was."):
        content = edits.read_bytes()
        first, *lines, unfinished = content.split(b"\n")
        about = json.loads(first)
        if about["kind"] == _KIND and about["format"] > _FORMAT:
            raise storage.NewerError(f"{edits} is from a newer needlemg (format {about['format']}). Update needlemg.")
        log = Log((*_opened_log().entries, *map(Entry.model_validate_json, lines)))
        if [entry.revision for entry in log.entries] != list(range(1, log.revision + 1)):
            raise ValueError("an action is missing")
        analysis = results.restored(about["analysis"])
        review.reviewed(analysis, log.state.find_site(SITE)[1])
        return about["samples"], analysis, log, len(content) - len(unfinished)


def _digest(recording: Recording) -> str:
    digest = hashlib.sha256(np.ascontiguousarray(recording.samples_uv).data)
    digest.update(repr(recording.rate_hz).encode())
    return digest.hexdigest()
