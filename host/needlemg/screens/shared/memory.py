"""Keeps the server's memory flat through a day of examinations."""

import ctypes
import sys


def give_back() -> None:
    """glibc keeps what each thread has freed, and an analysis frees tens of megabytes on whichever thread it ran."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
