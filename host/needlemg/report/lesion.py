"""The site of the lesion as the screen and the report show it: the ranks, the map, and a draft of a summary."""

from needlemg.examination.examination import Examination
from needlemg.lesion.evidence import has_a_distribution
from needlemg.lesion.localization import Localization, localize
from needlemg.lesion.muscle_map import MuscleMap, muscle_map

MOST_DESCRIBED = 5


def section(examination: Examination) -> tuple[Localization, MuscleMap] | None:
    """For a report. One muscle has no pattern, so its report has no such section."""
    table = examination.table
    return (localize(table), muscle_map(table)) if has_a_distribution(table) else None
