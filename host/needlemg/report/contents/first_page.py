"""Write the first page, with all that the signer must know: the tables, the findings, the cautions and
the conclusion.
"""

from collections.abc import Iterator, Sequence

from needlemg.examination import grades, suggestions
from needlemg.examination.cautions import shared_cautions
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.report.blocks import (
    AnyBlock,
    Bullet,
    Bullets,
    Facts,
    Heading,
    Paragraph,
    TableCell,
    TableColumn,
    TableRow,
    TextTable,
)
from needlemg.report.contents import conduction
from needlemg.version import __version__

_LIMITS = (
    f"needlemg {__version__} is for research and teaching. It is not a certified medical device, and its finding is "
    "a suggestion, not a diagnosis."
)
_NOT_GRADED = "–"
_WHOLE_WIDTH, _FINDING_WIDTH = 182, 21.5  # widths on paper, in millimetres
_GRADE_WIDTHS = {  # in millimetres: the width that the column's heading needs, and that its longest word needs
    "insertional": (6.4, 6.4),
    "fibrillations": (8.4, 11),
    "sharp_waves": (8.6, 11),
    "fasciculations": (8.4, 11),
    "other_discharges": (10.8, 18),
    "amplitude": (8.4, 8.4),
    "duration": (7.4, 7.4),
    "polyphasia": (7.8, 7.8),
    "stability": (8.6, 15.8),
    "recruitment": (12.2, 12.2),
    "pattern": (13.2, 17.9),
}


def title(examination: Examination) -> str:
    if examination.conduction_alone:
        return "Nerve conduction report"
    return "Nerve conduction and needle EMG report" if examination.conduction_results else "Needle EMG report"


def blocks(examination: Examination) -> Iterator[AnyBlock]:
    yield Heading(title(examination), 1)
    yield Paragraph(_LIMITS, "quiet")
    if examination.simulated:
        yield Paragraph("SIMULATED: these signals came from a simulated board, not from an examination.", "banner")
    yield Facts(examination.about)
    for name, text in (("Referral", examination.referral), ("Notes", examination.notes)):
        if text:
            yield Facts({name: text})
    examined = [each for each in examination.muscles if each.examined]
    if examination.conduction_results:
        yield from conduction.blocks(examination.conduction_results)
        if examined:
            yield Heading("Needle EMG")
    yield from _examiners_table(examined)
    yield from (Paragraph(each, "strong") for each in examination.remarks)
    if cautions := shared_cautions(examined):
        yield Heading("Cautions")
        yield Bullets([Bullet(each.text, each.where) for each in cautions])
    yield from _conclusion(examination)
    if examination.conduction:
        subject = "Notes on the nerve conduction" if examination.conduction_results else "Nerve conduction"
        yield Heading(f"{subject}, from another machine")
        yield Paragraph(examination.conduction, "typed")


def _examiners_table(examined: Sequence[ExaminedMuscle]) -> Iterator[AnyBlock]:
    """Yield the table of grades. If there are several muscles, they get the numbers that the cautions refer to."""
    groups = [
        list(_graded_rows(muscle, f"{number}. {muscle.heading}" if examined[1:] else muscle.heading))
        for number, muscle in enumerate(examined, 1)
    ]
    if groups:
        yield TextTable(_columns(examined), groups)
        yield Paragraph(grades.KEY, "quiet")


def _columns(examined: Sequence[ExaminedMuscle]) -> list[TableColumn]:
    """Return columns that are wide enough for their grades, so that no word is broken."""
    rows = [[cell.symbol for cell in suggestions.cells(muscle)] for muscle in examined]
    rows += [earlier.symbols for muscle in examined for earlier in muscle.earlier[:1]]
    graded = []
    for at, column in enumerate(grades.COLUMNS):
        narrow, wide = _GRADE_WIDTHS[column.key]
        in_words = any(len(symbol) > len(column.short) for row in rows for symbol in row[at : at + 1])
        graded.append(TableColumn(column.short, wide if in_words else narrow))
    left = _WHOLE_WIDTH - _FINDING_WIDTH - sum(each.width for each in graded)
    return [TableColumn("Muscle, nerve and roots", left), *graded, TableColumn("Software's suggestion", _FINDING_WIDTH)]


def _symbol(symbol: str) -> str:
    """Return a grade's symbol for printing. "1 site?" is kept on one line, since on two it could be read as 1+."""
    return symbol.replace(grades.ONE_SITE, grades.ONE_SITE.replace(" ", "\N{NO-BREAK SPACE}")) or _NOT_GRADED


def _grade(cell: suggestions.Cell) -> TableCell:
    quiet = cell.suggested and not cell.abnormal
    return TableCell(_symbol(cell.symbol), bold=cell.abnormal, italic=cell.suggested, quiet=quiet)


def _graded_rows(muscle: ExaminedMuscle, name: str) -> Iterator[TableRow]:
    finding = TableCell(muscle.answer, italic=True, tone=muscle.tone) if muscle.recorded else TableCell(_NOT_GRADED)
    yield [TableCell(name, remark=muscle.innervation), *map(_grade, suggestions.cells(muscle)), finding]
    across = len(grades.COLUMNS) + 1
    if comment := muscle.grades.get(grades.COMMENT):
        yield [TableCell(), TableCell(" ".join(comment.split()), span=across)]
    if muscle.jitter_sites:
        yield [TableCell(), TableCell(muscle.jitter.words, bold=muscle.jitter.verdict == "increased", span=across)]
    for earlier in muscle.earlier[:1]:
        symbols = map(_symbol, earlier.symbols)
        yield [TableCell(text, italic=True, quiet=True) for text in (f"on {earlier.created[:10]}", *symbols)]
        if earlier.words:
            words = f"Then: {' '.join(earlier.words.split())}"
            yield [TableCell(), TableCell(words, italic=True, quiet=True, span=across)]


def _conclusion(examination: Examination) -> Iterator[AnyBlock]:
    yield Heading("The examiner's conclusion")
    yield Paragraph(examination.conclusion, "typed") if examination.conclusion else Paragraph("None was written.")
    for signature in examination.signatures:
        yield Paragraph(signature.words, "strong")
        if signature.changes:
            yield Bullets([Bullet(each) for each in signature.changes])
    yield from (Paragraph(each, "strong") for each in (*examination.misdated, examination.standing) if each)
