"""Loops that Numba compiles at their first use, and keeps on the disk for the next."""

import contextlib
import functools
import hashlib
import multiprocessing
import sys
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
from numba.core import event

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_ROOT = Path(__file__).parents[1]
_FEEDS_LOOPS = ("conditioning", "measurement", "sorting")  # with recording.py, all that a loop of ours can draw on


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Its indices are not checked, and it must meet no NaN or infinity. Other threads run meanwhile."""
    return _compile(function, counts_references=True)


def compiled_in_place(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """As `compiled`, for a loop that makes no array and returns none to Python.

    Numba then need not count the references to each array that is passed or sliced, which takes longer than the sums.
    """
    return _compile(function, counts_references=False)


def _compile(function: Callable[_Arguments, _Result], *, counts_references: bool) -> Callable[_Arguments, _Result]:
    options = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    loop = numba.njit(**options, _nrt=counts_references)(function)
    with contextlib.suppress(RuntimeError, OSError):  # with no cache that can be trusted, each process compiles its own
        trial = numba.njit(cache=True)(function)  # never run; only Numba knows which folder it will choose
        _drop_stale(Path(trial.stats.cache_path), Path(function.__code__.co_filename).parent)
        loop.enable_caching()
    return cast(Callable[_Arguments, _Result], loop)


@functools.cache
def _drop_stale(cache: Path, package: Path) -> None:
    """Numba sees that a loop's own file has changed, but not a function or a constant of another that is in it."""
    state, stamp = _digest(package), cache / "compiled.txt"
    if not stamp.exists() or stamp.read_text() != state:
        for index in cache.glob("*.nbi"):
            index.unlink(missing_ok=True)
        stamp.write_text(state)


def _digest(package: Path) -> str:
    """Of the content, since an installer may give every file the same time."""
    ours = [_ROOT / "recording.py", *(path for name in _FEEDS_LOOPS for path in (_ROOT / name).rglob("*.py"))]
    digest = hashlib.sha256()
    for path in sorted({*ours, *package.glob("*.py")}):
        digest.update(path.read_bytes())
    return digest.hexdigest()


class _Notice(event.Listener):
    """Tells a person at a terminal why the first analysis is slow."""

    def on_start(self, _: object) -> None:
        _say_once()

    def on_end(self, _: object) -> None:
        pass


@functools.cache
def _say_once() -> None:
    if sys.stderr and sys.stderr.isatty() and not multiprocessing.parent_process():
        print("Compiling the analysis for this computer. That happens once, in about half a minute.", file=sys.stderr)


event.register("numba:compile", _Notice())
