"""Locks a folder of studies, so that only one server uses it.

The operating system releases the lock when the server ends, however it ends.
"""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from needlemg.errors import DeviceError
from needlemg.formats import files

_LOCK, _HOLDER = ".server.lock", ".server"


@contextlib.contextmanager
def locked_folder(studies: Path) -> Iterator[Callable[[str], None]]:
    """Lock the folder, and yield a function that records this server's address.

    A second server is refused with a DeviceError that names that address.
    """
    files.make_private_folder(studies)
    lock = FileLock(studies / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout as error:
        holder = "that is starting"
        with contextlib.suppress(OSError):
            holder = (studies / _HOLDER).read_text()
        raise DeviceError(
            f"The studies in {studies} are held by a needlemg server {holder}.\n"
            "Use that one, stop it, or choose another --studies."
        ) from error

    def state_address(url: str) -> None:
        with contextlib.suppress(OSError):  # a full disk does not keep the studies from being read
            files.write_text(studies / _HOLDER, f"at {url} (process {os.getpid()})", 0o600)

    try:
        yield state_address
    finally:
        lock.release()
