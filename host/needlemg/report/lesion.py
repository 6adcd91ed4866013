"""The site of the lesion as the screen and the report show it: the ranks, the map, and a draft of a summary."""

from needlemg.examination.examination import Examination
from needlemg.examination.suggestions import suggested
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.localization import Localization, localize
from needlemg.lesion.muscle_map import MuscleMap, muscle_map

MOST_DESCRIBED = 5


def table_of(examination: Examination) -> list[Sampled]:
    return [Sampled(each.name, each.side, each.grades, suggested(each)) for each in examination.muscles]


def section(examination: Examination) -> tuple[Localization, MuscleMap] | None:
    """For a report. One muscle has no pattern, so its report has no such section."""
    table = table_of(examination)
    return (localize(table), muscle_map(table)) if len({each.title for each in table if each.look}) > 1 else None
