"""The site of the lesion, as the page draws it."""

import dataclasses

from typing_extensions import TypedDict

from needlemg.examination.examination import Examination
from needlemg.lesion.localization import LIMITS, Localization, localize
from needlemg.report import lesion


class LesionView(TypedDict):
    found: Localization
    map: lesion.MuscleMap
    key: str
    draft: str  # of a summary, from the examiner's own grades


def lesion_view(examination: Examination) -> LesionView:
    table = lesion.table_of(examination)
    found = localize(table)
    own = [dataclasses.replace(each, suggested={}) for each in table]
    return {
        "found": found,
        "map": lesion.muscle_map(table),
        "key": f"{lesion.MAP_KEY} {LIMITS}",
        "draft": lesion.draft(own, found if own == table else localize(own)),
    }
