"""This module counts how often the software's suggested grades, made before any review, agree with the examiner's."""

import contextlib
import functools
import json
from collections.abc import Sequence

from needlemg.analysis import stored
from needlemg.analysis.result import Analysis
from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.finding.model import Model
from needlemg.errors import InputError
from needlemg.examination.grades import COLUMNS
from needlemg.examination.muscle import examine
from needlemg.examination.site import Site
from needlemg.examination.suggestions import suggested
from needlemg.formats import read
from needlemg.study.cases import Case
from needlemg.workers import dispatch, jobs

COUNTS = ("graded", "suggested", "same", "both_abnormal", "missed", "false_alarms")


def agreement(cases: Sequence[Case], model: Model, progress: Progress) -> dict[str, dict[str, int]]:
    """Return the `COUNTS` of muscles for each column that the examiner has graded.

    The last four counts include only the muscles that also have a suggested grade in that column.
    """
    graded = [case for case in cases if case.grades and case.sites]
    job = functools.partial(jobs.analysed, options=model.analyze_options)
    paths = [site.path for case in graded for site in case.sites]
    counts: dict[str, dict[str, int]] = {}
    with contextlib.closing(dispatch.on_cores(functools.partial(jobs.attempt, job), paths, -1)) as answers:
        for done, case in enumerate(graded, 1):
            sites = [Site("", _restored(*next(answers)), functools.partial(read, s.path), s.step) for s in case.sites]
            offered = suggested(examine(sites, model, case.muscle or None, case.side, age=case.age))
            for column in (each for each in COLUMNS if each.key in case.grades):
                tally = counts.setdefault(column.key, dict.fromkeys(COUNTS, 0))
                for name in _outcomes(case.grades[column.key], offered.get(column.key), column.normal):
                    tally[name] += 1
            progress("Comparing with the grades", done, len(graded))
    return counts


def _restored(text: str | None, error: str) -> Analysis:
    if text is None:
        raise InputError(error)
    return stored.from_data(json.loads(text))


def _outcomes(given: str, offered: str | None, normal: str) -> list[str]:
    if not offered:
        return ["graded"]
    seen, said = given != normal, offered != normal
    holds = (True, True, given == offered, seen and said, seen and not said, said and not seen)
    return [name for name, true in zip(COUNTS, holds, strict=True) if true]
