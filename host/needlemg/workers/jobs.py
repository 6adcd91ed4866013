"""The functions that run in a worker process.

They are kept apart from `batch/archive.py`, so that a worker does not import the diagnostic models.
"""

import contextlib
import json
import os
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import psutil
from threadpoolctl import threadpool_limits

from needlemg.analysis import stored
from needlemg.analysis.pipeline import analyze
from needlemg.errors import InputError

Result = TypeVar("Result")

_WATCH_S = 0.5  # how often a worker checks that its parent is still running


def attempt(job: Callable[[Path], Result], path: Path) -> tuple[Result | None, str]:
    """Run the job on one file, and return (its result, "") or (None, the reason why it failed).

    Errors are returned and not raised. Otherwise the error that a user sees would depend on which worker was quickest.
    """
    try:
        with threadpool_limits(1):  # the last digits of a sum depend on how many threads share it
            return job(path), ""
    except InputError as error:
        return None, str(error)
    except Exception as error:  # one file must not stop an archive
        return None, f"{path} could not be analysed: {error!r}."


def end_with(parent: int) -> None:
    """Make this worker exit when the process with the id `parent` ends, even if that process is killed."""

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_S)
        os._exit(1)

    threading.Thread(target=watch, name="needlemg-parent", daemon=True).start()


def analysed(path: Path, options: dict[str, Any]) -> str:
    """Return the stored form of a recording's automatic analysis, as JSON. `options` are keywords of `analyze`."""
    return json.dumps(stored.as_data(analyze(path, **options)))
