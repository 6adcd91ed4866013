"""The edits of a single recording, which `needlemg view` keeps in a file beside it.

The file is JSON Lines: the automatic analysis, and then an action a line. It is only ever appended to,
except that the number of an earlier format is raised.
"""

import dataclasses
import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field

from needlemg.analysis import stored
from needlemg.analysis.editing import review
from needlemg.analysis.editing.actions import Action, Redo, Reversal, Undo
from needlemg.analysis.editing.edited_site import EditedSite
from needlemg.analysis.editing.edits import SiteEdit
from needlemg.analysis.editing.firing_edits import ContractionEdit
from needlemg.analysis.editing.log import Entry, Log, Request
from needlemg.analysis.editing.saved import SavedEdits, digest, saved_edits
from needlemg.analysis.provenance import Provenance
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import files
from needlemg.formats.own_files import UnreadableError, check_format, reading
from needlemg.recording import InputFile, Recording

SITE = "epoch-001"  # what the file and the routes call the recording

# In format 2, a merge records the firings that it dropped and the share of the signal that is then explained.
_FORMAT = 2
_KIND = "needlemg edits"
_FORMAT_1, _FORMAT_NOW = (json.dumps({"kind": _KIND, "format": each})[:-1].encode() for each in (1, _FORMAT))


@dataclass(frozen=True)
class _State:
    edits: tuple[SiteEdit, ...] = ()

    def with_edit(self, edit: SiteEdit) -> "_State":
        return _State((*self.edits, edit))

    def site_words(self, site_id: str) -> str:
        return ""


class _Entry(Entry, frozen=True):
    action: Annotated[ContractionEdit | Undo | Redo, Field(discriminator="kind")]


class _Log(Log[_State]):
    entry_type = _Entry
    first_revision = 3  # as format 1 has it

    def empty_state(self) -> _State:
        return _State()

    def check_open_to(self, action: Action) -> None:
        if not isinstance(action, ContractionEdit | Reversal):
            raise InputError("Only its units can be changed in a recording that is being viewed.")
        if isinstance(action, SiteEdit):
            check_site(action.site)


@dataclass(frozen=True, eq=False)
class EditsFile:
    """A recording with its automatic analysis and its log of edits. The file is created at the first edit."""

    path: Path
    recording: Recording
    automatic: Analysis
    log: _Log = _Log()  # noqa: RUF009, since a log never changes
    content: bytes = b""  # its whole lines, as they were last read or written

    @classmethod
    def open(cls, path: Path, recording: Recording) -> Self:
        saved, automatic, log, content = _read(path)
        if not saved.is_of(recording):
            raise InputError(
                f"{path} holds the edits of another signal, or of this one read with other options. "
                "Give the same options, or another file with --edits."
            )
        return cls(path, recording, automatic, log, content)

    @property
    def site(self) -> EditedSite:
        return EditedSite(self.automatic, self.log.state.edits, self.log.edits_ever(SITE), lambda: self.recording)

    def result(self) -> Analysis:
        return _saved(self.path, self.content, self.automatic, self.log, digest(self.recording)).result(self.recording)

    def do(self, actions: Sequence[Action], time: str, request: Request) -> Self:
        """Return the file after the actions, which are then on the disk. Raises InputError."""
        log = self.log.do(actions, time, request, self._completed)
        if log is self.log:
            return self
        lines = "".join(f"{entry.model_dump_json()}\n" for entry in log.entries[len(self.log.entries) :]).encode()
        content = self.content.replace(_FORMAT_1, _FORMAT_NOW, 1)
        if content:
            self._append(content, lines)
        elif os.path.lexists(self.path):
            raise self._written_by_another()
        else:
            lines = self._first_line() + lines
            files.write_bytes(self.path, lines)
        return dataclasses.replace(self, log=log, content=content + lines)

    def _completed(self, log: _Log, action: Action) -> Action:
        if isinstance(action, SiteEdit):
            return review.completed(action, dataclasses.replace(self, log=log).site)
        return action

    def _first_line(self) -> bytes:
        """Return the file's first line, which holds the automatic analysis.

        The provenance is stored outside the analysis, so that a release that does not know it can ignore it.
        """
        analysis = stored.as_data(dataclasses.replace(self.automatic, marks=(), provenance=Provenance()))
        about = {"kind": _KIND, "format": _FORMAT, "samples": digest(self.recording), "analysis": analysis}
        return json.dumps({**about, "provenance": self.automatic.provenance.to_json()}).encode() + b"\n"

    def _append(self, content: bytes, lines: bytes) -> None:
        """Append lines to the file, or raise InputError if another program has changed it.

        `content` is the file's content with the present format number. That number is written too, so that an older
        release refuses the file.
        """
        size = len(content)
        with files.retrying(lambda: self.path.open("r+b", buffering=0)) as file:
            if file.seek(0, os.SEEK_END) < size:
                raise self._written_by_another()
            file.seek(size)
            if b"\n" in file.read():  # a line with no end is only what a kill or a full disk left
                raise self._written_by_another()
            try:
                file.truncate(file.seek(size))
                while lines:  # a nearly full disk takes some, and fails only on the rest
                    lines = lines[file.write(lines) :]
                if content != self.content:
                    file.seek(content.index(_FORMAT_NOW))
                    file.write(_FORMAT_NOW)
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size)  # or the whole lines among them would be read as edits
                raise

    def _written_by_another(self) -> InputError:
        return InputError(f"Another program has changed {self.path}. Close both, and open the recording again.")


def read(path: Path) -> SavedEdits:
    """Return the corrected result that an edits file holds."""
    return _read(path)[0]


def check_site(site: str) -> None:
    if site != SITE:
        raise InputError(f"The recording that is being viewed is the site {SITE}, and there is no other.")


def _read(path: Path) -> tuple[SavedEdits, Analysis, _Log, bytes]:
    """Return the corrected result, the automatic analysis, the log, and the file's whole lines."""
    with reading(path, "Move it away to begin afresh; the recording is as it was."):
        content = path.read_bytes()
        first, *lines, unfinished = content.split(b"\n")
        content = content.removesuffix(unfinished)
        about = json.loads(first)
        if about["kind"] == _KIND:
            check_format(path, about["format"], _FORMAT)
        log = _Log.of(_entry(path, number, line) for number, line in enumerate(lines, 2))
        automatic = stored.from_data({**about["analysis"], "provenance": about.get("provenance")})
        return _saved(path, content, automatic, log, about["samples"]), automatic, log, content


def _entry(path: Path, number: int, line: bytes) -> Entry:
    try:
        return _Entry.model_validate_json(line)
    except ValueError as error:
        raise UnreadableError(
            f"Line {number} of {path} is damaged. To keep the {number - 2} edits before it, "
            "copy the file, and then delete that line and all after it."
        ) from error


def _saved(path: Path, content: bytes, automatic: Analysis, log: _Log, samples: str) -> SavedEdits:
    file = InputFile(path.name, hashlib.sha256(content).hexdigest(), None) if content else None
    return saved_edits(review.reviewed(automatic, log.state.edits).analysis, samples, file)
