"""Builds the page's view of the lesion's location."""

import dataclasses

from typing_extensions import TypedDict

from needlemg.examination.examination import Examination
from needlemg.lesion.draft import OPENINGS, draft
from needlemg.lesion.localization import LIMITS, Localization, localize
from needlemg.lesion.muscle_map import MAP_KEY, MuscleMap, muscle_map
from needlemg.lesion.workup import Workup


class LesionView(TypedDict):
    found: Localization
    map: MuscleMap
    key: str
    draft: str  # a draft of the summary, made from the examiner's own grades
    draft_openings: list[str]  # the words with which the sentences of any draft can begin


def lesion_view(examination: Examination) -> LesionView:
    table = examination.table
    results, weeks, age = examination.conduction_results, examination.weeks, examination.age
    own = [dataclasses.replace(each, suggested={}) for each in table]
    drawn = muscle_map(table)
    return {
        "found": localize(table, results, weeks=weeks, age=age),
        "map": drawn,
        "key": f"{MAP_KEY} {LIMITS}" if drawn.rows else LIMITS,
        "draft": draft(Workup.of(own, results, weeks, age)),
        "draft_openings": list(OPENINGS),
    }
