"""Divides a long recording into pieces, which bounds the memory and lets a caller show progress."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

PIECE_S = 60

Progress = Callable[[str, int, int], None]  # what is being done, how much is done, of how much
_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)
_Part = TypeVar("_Part")


def pieces(length: int, longest: int, doing: str, multiple: int = 1) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each of some nearly equal pieces, and report progress under the name `doing`.

    Each start is a multiple of `multiple`.
    """
    count = max(1, -(-length // longest))
    edges = [at * length // count // multiple * multiple for at in range(count)]
    return reported(list(itertools.pairwise([*edges, length])), doing)


def reported(parts: Sequence[_Part], doing: str) -> Iterator[_Part]:
    """Yield each part in turn, and report how many are done to whoever is showing progress."""
    for done, part in enumerate(parts):
        if progress := _progress.get():
            progress(doing, done, len(parts))
        yield part


@contextlib.contextmanager
def reported_to(progress: Progress) -> Iterator[None]:
    """Send all reports of progress to `progress`, within the `with` block."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)
