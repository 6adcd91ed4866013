"""Provides the decorators for loops that Numba compiles at their first use, and caches on the disk."""

import functools
import multiprocessing
import sys
from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba
from numba.core import event

from needlemg.conditioning.loop_cache import cache_for

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile a function with Numba at its first call.

    The function's indices are not checked, and it must meet no NaN or infinity. Other threads can run while it runs.
    """
    return _compile(function, counts_references=True)


def compiled_in_place(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile a function as `compiled` does, for a loop that makes no array and returns none to Python.

    Numba then need not count the references to each array that is passed or sliced, which takes longer than the sums.
    """
    return _compile(function, counts_references=False)


def _compile(function: Callable[_Arguments, _Result], *, counts_references: bool) -> Callable[_Arguments, _Result]:
    options = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    loop = numba.njit(**options, _nrt=counts_references)(function)
    loop._cache = cache_for(function)  # what `cache=True` sets, since Numba has no public way to choose a cache
    return cast(Callable[_Arguments, _Result], loop)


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
