"""Finds the file in which `needlemg view` keeps a recording's edits, and locks that file against a second editor."""

import contextlib
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from needlemg.analysis.firings_files import EDITS_ENDING, edits_files_of
from needlemg.cli import terminal
from needlemg.errors import DeviceError, InputError
from needlemg.formats import MODULES, files, header_beside
from needlemg.recording import Recording


def default_edits(file: Path, channel: str | None, known: Path | None = None) -> Path:
    """Return the edits file beside the recording, or in the working folder if that one cannot be written.

    A WFDB record has the same edits whether it is named by its header, by its signal file or by its bare name.
    `known` is a file that already holds this signal's edits, perhaps under another name for the channel.
    """
    ending = ("." + re.sub(r"[^\w-]", "_", channel) if channel else "") + EDITS_ENDING
    header = header_beside(file) if file.suffix.lower() not in MODULES else None
    names = [file.name, *([header.name] if header else [])]
    found = [path for name in names if (path := file.with_name(name + ending)).exists()]
    found = found or ([known] if known else [])
    beside = found[0] if found else file.with_name(names[-1] + ending)
    if os.access(file.parent, os.W_OK):
        return beside
    here = Path(beside.name)
    if found and not here.exists():
        files.write_bytes(here, beside.read_bytes())
        terminal.warn([f"{beside} cannot be changed, so its edits go on in a copy in the working folder."])
    elif found:
        terminal.warn([f"The edits in {beside} are not used, since the working folder has its own."])
    return here


def edits_of_signal(file: Path, recording: Recording) -> Path | None:
    """Return the file beside a recording that holds the edits of this channel's signal, if just one does."""
    if not edits_files_of(file):
        return None
    from needlemg.analysis.editing.beside import saved_beside  # slow to import

    with contextlib.suppress(InputError):  # another channel's damaged edits must not keep this one from opening
        (saved,) = saved_beside(file, [recording]).of_channels
        return file.with_name(saved.file.name) if saved is not None and saved.file else None
    return None


@contextlib.contextmanager
def held(edits: Path) -> Iterator[None]:
    """Lock an edits file until the block ends. Raise DeviceError if another `needlemg view` has locked it.

    The lock is in the folder for temporary files, so that merely viewing a recording leaves no file beside it.
    """
    name = hashlib.sha256(os.fsencode(Path.home()) + os.fsencode(edits.resolve())).hexdigest()[:32]
    lock = FileLock(Path(tempfile.gettempdir(), f"needlemg-{name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout as error:
        raise DeviceError(
            f"Another `needlemg view` is keeping its edits in {edits}. Use that one, stop it, or give other --edits."
        ) from error
    try:
        yield
    finally:
        lock.release()
