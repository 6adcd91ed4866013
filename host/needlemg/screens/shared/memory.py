"""Keeps the server's use of memory from growing through a day of examinations."""

import ctypes
import sys


def give_back() -> None:
    """Return freed memory to the operating system.

    glibc keeps what each thread has freed, and an analysis frees tens of megabytes on whichever thread ran it.
    """
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
