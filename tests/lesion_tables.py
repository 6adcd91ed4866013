"""Short ways to write a table for the localizer, and to read its answer."""

import dataclasses

from bench.lesions.patients import NEUROGENIC
from bench.lesions.published import table

from needlemg.examination.conduction import STUDIES, ConductionResult


def left(abnormal, normal, grades=NEUROGENIC):
    return [dataclasses.replace(each, side="left") for each in table(abnormal, normal, grades)]


def studies(text, side="right"):
    """Return the results in a text such as "median sensory slowed wrist; ulnar motor normal"."""
    results = []
    for entry in map(str.strip, text.split(";")):
        nerve, kind = next(key for key in STUDIES if entry.startswith(" ".join(key)))
        result, _, segment = entry.removeprefix(f"{nerve} {kind} ").partition(" ")
        results.append(ConductionResult(nerve, side, kind, result, segment))
    return results


def leading(found):
    return [each.site for each in found.leading]


def advised(found):
    return [
        *(each.muscle for each in found.next_muscles),
        *(f"{each.nerve} {each.kind}" for each in found.next_studies),
    ]


def said(found):
    return " ".join([found.headline, *found.notes])
