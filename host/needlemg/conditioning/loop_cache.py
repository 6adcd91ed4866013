"""Keeps compiled loops on the disk. A fault in the cache costs a compilation, but never a wrong result or a crash."""

import functools
import hashlib
import multiprocessing
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

_ROOT = Path(__file__).parents[1]
_FEEDS_LOOPS = ("conditioning", "measurement", "sorting")  # with recording.py, all that a loop of ours can draw on


def cache_for(function: Callable[..., object]) -> Any:
    """Return the cache for a function's machine code, or one that stores nothing if no folder can be written."""
    try:
        return _Cache(function)
    except (RuntimeError, OSError):  # Numba has found no folder that it can write in
        return _NoCache()


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        sources = _digest(Path(function.__code__.co_filename).parent)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, sources)

    def save_overload(self, signature: object, result: object) -> None:
        try:
            super().save_overload(signature, result)
        except OSError:
            _warn_once()


class _NoCache(caching.NullCache):
    def save_overload(self, signature: object, result: object) -> None:
        _warn_once()


class _CheckedFiles(caching.IndexDataCacheFile):
    """The files of a loop's index and its machine code. An untrustworthy file counts as absent, and is replaced.

    Damaged machine code may still load and run, so the code has a checksum. The code also records what it was compiled
    from and for. That is needed because Numba writes the index first, so after a full disk the index can point to the
    code of an earlier release.
    """

    def __init__(self, folder: str, name: str, sources: str) -> None:
        super().__init__(folder, name, sources)
        self._origin = sources, numba.__version__

    def save(self, key: object, code: object) -> None:
        content = serialize.dumps((self._origin, key, code))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        try:
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() != checksum:
                return None
            origin, saved_key, code = pickle.loads(content)
        except Exception:  # a damaged pickle can raise any kind
            return None
        return code if (origin, saved_key) == (self._origin, key) else None

    def _load_index(self) -> dict[object, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


@functools.cache
def _digest(package: Path) -> str:
    """Return a hash of every source that the package's loops can draw on.

    Numba would look only at the time of a loop's own file, and an installer may give every file the same time.
    """
    ours = [_ROOT / "recording.py", *(path for name in _FEEDS_LOOPS for path in (_ROOT / name).rglob("*.py"))]
    digest = hashlib.sha256()
    for path in sorted({*ours, *package.glob("*.py")}):
        digest.update(path.read_bytes())
    return digest.hexdigest()


@functools.cache
def _warn_once() -> None:
    if sys.stderr and not multiprocessing.parent_process():
        print(
            "Warning: The compiled analysis cannot be saved, so every start compiles it again. "
            "Make room on the disk, or set NUMBA_CACHE_DIR to a folder that you can write in.",
            file=sys.stderr,
        )
