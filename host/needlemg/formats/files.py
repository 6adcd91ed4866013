"""Writes files so that each is saved whole or not at all.

Other modules move and remove files and folders through here.
"""

import contextlib
import errno
import logging
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from needlemg.formats import windows_access

_ON_WINDOWS = sys.platform == "win32"
_RETRY_FOR_S, _RETRY_EVERY_S = 5.0, 0.05
_IN_USE = (errno.EACCES, errno.ENOTEMPTY)  # a removed file stays in its folder until the last program closes it
_Result = TypeVar("_Result")


def retrying(action: Callable[[], _Result]) -> _Result:
    """Do something to a file, and on Windows try again for a few seconds while it is in use.

    Windows refuses to move, remove or write a file that another program has open, as backups and virus scanners do.
    """
    deadline = time.monotonic() + _RETRY_FOR_S
    while True:
        try:
            return action()
        except OSError as error:
            if not _ON_WINDOWS or error.errno not in _IN_USE or time.monotonic() >= deadline:
                raise
        time.sleep(_RETRY_EVERY_S)


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder in one step. A file at `target` is replaced."""
    try:
        retrying(lambda: os.replace(source, target))
    except PermissionError as error:
        if target.is_file():
            reason = "It is open in another program, such as a spreadsheet, or is read-only. Close it, and try again"
            raise PermissionError(error.errno, reason, str(target)) from error
        if _ON_WINDOWS and source.is_dir():
            reason = "A file in this folder is open in another program, or you may not move it. Close it, and try again"
            raise PermissionError(error.errno, reason, str(source)) from error
        raise


def remove(path: Path) -> None:
    """Remove a file, if it is there."""
    retrying(lambda: path.unlink(missing_ok=True))


def remove_folder(folder: Path, *, ignore_errors: bool = False) -> None:
    """Remove a folder and all that is in it. With `ignore_errors`, what cannot be removed is left."""
    try:
        retrying(lambda: _remove_tree(folder))
    except OSError:
        if not ignore_errors:
            raise
        shutil.rmtree(folder, ignore_errors=True)


def _remove_tree(folder: Path) -> None:
    try:
        shutil.rmtree(folder)
    except PermissionError:  # something in it may be read-only
        for each in folder.rglob("*"):
            if not each.is_symlink():
                each.chmod(0o700)
        shutil.rmtree(folder)


@contextlib.contextmanager
def draft_folder(parent: Path, prefix: str) -> Iterator[Path]:
    """Give a new folder in `parent`, which is removed afterwards. What is moved out of it has the parent's access.

    On Windows, whatever is made in a `TemporaryDirectory` stays for its owner alone, wherever it is moved.
    """
    draft = parent / f"{prefix}{secrets.token_hex(4)}"
    draft.mkdir()
    try:
        yield draft
    finally:
        remove_folder(draft)


@contextlib.contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[Path]:
    """Yield the path of a draft to write. The draft replaces `path` only once it is complete and on the disk."""
    with _draft_for(path, mode) as draft:
        yield draft
        _flush(draft)
        move(draft, path)
    sync_folder(path.parent)


@contextlib.contextmanager
def _draft_for(path: Path, mode: int) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(4)}.draft{path.suffix}")
    draft.touch(mode, exist_ok=False)
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):  # this must not hide why the save failed
            remove(draft)


def _flush(path: Path) -> None:
    with retrying(lambda: path.open("rb+")) as file:
        flush_to_drive(file.fileno())


def flush_to_drive(descriptor: int) -> None:
    """Force a file's data onto the drive. On macOS, `fsync` alone would leave the data in the drive's cache."""
    if sys.platform == "darwin":
        import fcntl

        with contextlib.suppress(OSError):  # not every file system can
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def make_private_folder(folder: Path) -> None:
    """Make a folder whose contents only its owner can reach. An existing folder is left as it is."""
    new = not folder.exists()
    folder.mkdir(0o700, parents=True, exist_ok=True)
    if new and _ON_WINDOWS and not windows_access.keep_to_user(folder):
        logging.getLogger(__name__).warning("Warning: Other users may be able to read %s. Check its access.", folder)


def remove_drafts(folder: Path) -> None:
    """Remove the drafts that a killed process or a power cut left in `folder`."""
    for draft in folder.glob(f".{'[0-9a-f]' * 8}.draft.*"):
        remove(draft)


def write_text(path: Path, text: str, mode: int = 0o666) -> None:
    with replacing(path, mode) as draft:
        retrying(lambda: draft.write_text(text, encoding="utf-8", errors="replace", newline=""))


@contextlib.contextmanager
def written_after(path: Path, text: str, mode: int) -> Iterator[None]:
    """Write a secondary file only if the `with` block, which saves the main file, succeeds.

    The text is on the disk as a draft before the block runs, so the block does not run if the text cannot be written.
    Only the renaming is left, which needs no space. If that fails, the old file stays and a warning is logged, since
    the block's work is already done.
    """
    with _draft_for(path, mode) as draft:
        retrying(lambda: draft.write_text(text, encoding="utf-8", newline=""))
        _flush(draft)
        yield
        try:
            move(draft, path)
        except OSError as error:
            logging.getLogger(__name__).warning("Warning: %s was not brought up to date: %s.", path, error.strerror)
    sync_folder(path.parent)


def write_bytes(path: Path, content: bytes, mode: int = 0o666) -> None:
    with replacing(path, mode) as draft:
        retrying(lambda: draft.write_bytes(content))


def sync_folder(folder: Path) -> None:
    """Make a new name in `folder` survive a power cut, where the system allows."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush_to_drive(descriptor)
        finally:
            os.close(descriptor)
