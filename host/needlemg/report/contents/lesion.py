"""Where a lesion could lie: the map of the muscles, and the first few ranks."""

from collections.abc import Iterator

from needlemg.examination.examination import Examination
from needlemg.examination.sentences import capitalized
from needlemg.lesion.evidence import has_a_distribution
from needlemg.lesion.localization import LIMITS, localize
from needlemg.lesion.muscle_map import MAP_KEY, MuscleMap, muscle_map
from needlemg.report.blocks import AnyBlock, Heading, Paragraph, TableCell, TableColumn, TextTable

_MOST_DESCRIBED = 5


def blocks(examination: Examination) -> Iterator[AnyBlock]:
    table = examination.table
    if not has_a_distribution(table):
        return
    found = localize(table)
    yield Heading("Where a lesion could lie: the software's suggestion")
    notes = [*found.notes, LIMITS] if found.lesions else found.notes
    # As one group of a table, the suggestion is never on another page than what qualifies it.
    yield TextTable([TableColumn(found.headline, 1)], [[[TableCell(each)] for each in notes]])
    if found.lesions:
        yield _map(muscle_map(table))
        yield Paragraph(MAP_KEY, "quiet")
    for each in found.lesions[:_MOST_DESCRIBED]:
        yield Paragraph(f"{each.rank}. {capitalized(each.title)}. {each.words}")


def _map(drawn: MuscleMap) -> TextTable:
    roots = (TableColumn(root, 13 if len(root) > 2 else 8) for root in drawn.roots)
    rows = [
        [TableCell(text, bold=row.abnormal) for text in (capitalized(row.muscle), *row.marks, row.nerve)]
        for row in drawn.rows
    ]
    return TextTable([TableColumn("Muscle", 50), *roots, TableColumn("Nerve", 36)], [rows])
