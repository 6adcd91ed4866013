"""Write the suggested locations of a lesion, in order of rank, and the map of the muscles."""

from collections.abc import Iterator

from needlemg.examination.examination import Examination
from needlemg.examination.sentences import capitalized
from needlemg.lesion.evidence import sampled
from needlemg.lesion.findings import FIBRILLATIONS_APPEAR_WEEKS
from needlemg.lesion.localization import LIMITS, localize
from needlemg.lesion.muscle_map import MAP_KEY, MuscleMap, muscle_map
from needlemg.report.blocks import AnyBlock, Heading, Paragraph, TableCell, TableColumn, TextTable


def blocks(examination: Examination) -> Iterator[AnyBlock]:
    """Yield the part on the lesion's location, or nothing if too little was examined."""
    table = examination.table
    results = examination.conduction_results
    graded = {each.title for each in sampled(table) if each.interpretation}
    # One muscle cannot locate a lesion. It gets this part only to warn that it may be too early to judge.
    is_early = examination.weeks is not None and examination.weeks <= FIBRILLATIONS_APPEAR_WEEKS
    if not (results or len(graded) > 1 or (is_early and any(each.used for each in table))):
        return
    found = localize(table, results, weeks=examination.weeks, age=examination.age)
    yield Heading("Where a lesion could lie: the software's suggestion")
    notes = [*found.notes, LIMITS] if found.lines else found.notes
    # The suggestion and its caveats form one group of a table, so that they stay on the same page.
    yield TextTable([TableColumn(found.headline, 1)], [[[TableCell(each)] for each in notes]])
    for each in found.lines:
        yield Paragraph(f"{each.rank}. {capitalized(each.title)}. {each.words}")
    if found.lines and (drawn := muscle_map(table)).rows:
        yield _map(drawn)
        yield Paragraph(MAP_KEY, "quiet")


def _map(drawn: MuscleMap) -> TextTable:
    roots = (TableColumn(root, 13 if len(root) > 2 else 8) for root in drawn.roots)
    rows = [
        [TableCell(text, bold=row.abnormal) for text in (capitalized(row.muscle), *row.marks, row.nerve)]
        for row in drawn.rows
    ]
    return TextTable([TableColumn("Muscle", 50), *roots, TableColumn("Nerve", 36)], [rows])
