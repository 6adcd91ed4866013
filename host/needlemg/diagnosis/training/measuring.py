"""Analyse the recordings that a table of subjects names, using every processor core."""

import contextlib
import functools
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from needlemg.analysis.one_channel import analyze_as_evidence
from needlemg.analysis.pipeline import analyze
from needlemg.analysis.result import Analysis
from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.training.alterations import TRAINING_COPIES, altered
from needlemg.diagnosis.training.table import Row
from needlemg.errors import InputError
from needlemg.formats import read_among_many
from needlemg.formats.folders import expand
from needlemg.workers import dispatch, jobs


def no_progress(task: str, done: int, total: int) -> None:
    """Ignore a report of progress. This is the default for callers that show no progress."""


def measure(
    muscles: Sequence[Sequence[Row]],
    method: str,
    duration_rule: str | None,
    progress: Progress,
    *,
    copies: bool,
    reading: dict[str, Any],
) -> list[list[tuple[Analysis, ...]]]:
    """Return the analyses of the recordings, indexed by muscle, then by copy, then by recording.

    Copy 0 is the unaltered recording. If several rows fail, the InputError always names the first of them.
    """
    job = functools.partial(_measured, method=method, duration_rule=duration_rule, copies=copies, options=reading)
    files = [(at, row, file) for at, rows in enumerate(muscles) for row in rows for file in _files(row)]
    analyses: list[list[list[Analysis]]] = [[] for _ in muscles]
    owners: dict[bytes, tuple[int, Row]] = {}
    answers = dispatch.on_cores(functools.partial(jobs.attempt, job), [file for _, _, file in files], -1)
    with contextlib.closing(answers):
        for done, ((at, row, file), (result, error)) in enumerate(zip(files, answers, strict=True), 1):
            if result is None:
                raise InputError(f"{row.where}: {error}")
            digest, (own, *others) = result
            if own.interference and (owner := owners.setdefault(digest, (at, row)))[0] != at:
                raise InputError(f"{row.where}: {file.name} is also a recording of {owner[1].where}.")
            if row.reviewed and row.reviewed.method == own.method:
                own = row.reviewed.by_rule(own.duration_rule)
            analyses[at].append([own, *others])
            progress("Measuring", done, len(files))
    return [list(zip(*own, strict=True)) for own in analyses]


def _files(row: Row) -> list[Path]:
    try:
        return expand([row.path] if row.path else [])
    except InputError as error:
        raise InputError(f"{row.where}: {error}") from error


def _measured(
    file: Path, method: str, duration_rule: str | None, copies: bool, options: dict[str, Any]
) -> tuple[bytes, list[Analysis]]:
    """Return a digest of the samples, and the analyses of the recording and of its altered copies."""
    recording = read_among_many(file, **options)
    analyses = [analyze(recording, method, duration_rule=duration_rule).detached()]
    if not analyses[0].scale_known:
        raise InputError(f"{file} has an unknown scale, so nothing can be learnt from it. Leave it out.")
    for changes in TRAINING_COPIES if copies else ():
        analyses.append(analyze_as_evidence(altered(recording, *changes), method, duration_rule))
    return hashlib.sha256(recording.samples_uv.tobytes()).digest(), analyses
