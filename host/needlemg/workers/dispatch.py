"""Runs one job on many files, on this computer's cores or on a Dask cluster. Results come in the files' order."""

import contextlib
import logging
import os
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any, TypeVar

import joblib

from needlemg.analysis.warm_up import warm_up
from needlemg.errors import DeviceError, InputError
from needlemg.workers import jobs

Result = TypeVar("Result")
Answer = tuple[Result | None, str]  # (the result, "") or (None, why there is none)
Job = Callable[[Path], Answer[Result]]

_CLUSTER_ROUND = 64  # the number of files that are sent to the cluster at a time
_PATIENCE_S = 10  # how long to wait for a connection, and how often to check that the cluster still has workers


def on_cores(job: Job[Result], paths: Sequence[Path], cores: int) -> Generator[Answer[Result]]:
    """Run the job on each path, and yield the results in the order of the paths.

    `cores` has the meaning of joblib's `n_jobs`. With one core, the job runs in this process. A file that crashes its
    worker yields an error message, and the remaining files are still run.
    """
    if paths:
        warm_up()
    done, alone = 0, False
    while done < len(paths):
        chosen = paths[done : done + 1] if alone else paths[done:]
        watching = {"initializer": jobs.end_with, "initargs": (os.getpid(),)}
        answers = joblib.Parallel(cores, batch_size=1, return_as="generator", **watching)(
            map(joblib.delayed(job), chosen)
        )
        try:
            for answer in answers:
                done += 1
                yield answer
            alone = False
        except BrokenExecutor:
            # Any file in progress may have killed the worker. So the next file is run alone, and is reported as the
            # cause only if the worker dies again.
            if alone:
                done += 1
                yield _crashed(chosen[0])
            alone = not alone
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns when a caller stops early, at a bad file
                answers.close()


def on_cluster(job: Job[Result], paths: Sequence[Path], scheduler: str) -> Generator[Answer[Result]]:
    """Run the job on each path on a Dask cluster, and yield the results in the order of the paths.

    Raise InputError if Dask is not installed, and DeviceError if the scheduler cannot be reached or has no workers.
    """
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError("--scheduler needs Dask. Install needlemg with its `dask` extra.") from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Dask logs tracebacks for errors reported below
    try:
        client = Client(scheduler, timeout=_PATIENCE_S)  # type: ignore[no-untyped-call, unused-ignore]
    except (OSError, ValueError) as error:
        raise DeviceError(f"Cannot reach a Dask scheduler at {scheduler}. Check that it is running.") from error
    # This does not go through joblib, which would run the work here whenever the cluster has a single thread.
    with client:
        try:
            for start in range(0, len(paths), _CLUSTER_ROUND):
                chosen = paths[start : start + _CLUSTER_ROUND]
                for path, future in zip(chosen, client.map(job, chosen, pure=False), strict=True):
                    try:
                        yield _result(client, future, scheduler)
                    except KilledWorker:
                        yield _crashed(path)
        except DeviceError:
            raise
        except Exception as error:  # a lost connection takes many forms
            raise DeviceError(f"The Dask scheduler at {scheduler} went away. Run again to resume.") from error


def _result(client: Any, future: Any, scheduler: str) -> Any:
    """Wait for a job's result, with no time limit. Raise DeviceError if the cluster has no workers left."""
    while True:
        with contextlib.suppress(TimeoutError):
            return future.result(timeout=_PATIENCE_S)
        if not client.nthreads():
            raise DeviceError(f"The Dask scheduler at {scheduler} has no workers. Start some, and run again to resume.")


def _crashed(path: Path) -> tuple[None, str]:
    return None, f"The process that analysed {path} crashed or ran out of memory."
