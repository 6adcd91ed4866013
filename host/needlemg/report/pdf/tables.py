"""Draw a `TextTable` in the PDF.

fpdf2's own tables are not used, because they take a millisecond for each cell. A study's report has thousands of cells,
and is drawn while the signer waits.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from needlemg.report.blocks import TableCell, TableColumn, TableRow, TextTable
from needlemg.report.palette import INK, PALE, QUIET, RULE, TONES
from needlemg.report.pdf.paper import Paper, Pen

_SIZE = 7.2
_TITLE, _REMARK = Pen(8.5, "B"), Pen(6.2, colour=QUIET)
_SIDE_MM, _ABOVE_MM = 0.7, 0.35  # the padding around a cell
_TONE_MM, _GUTTER_MM = 1.1, 2.5
_STYLES = {(False, False): "", (True, False): "B", (False, True): "I", (True, True): "BI"}  # by bold and italic


@dataclass(frozen=True)
class _PlacedCell:
    cell: TableCell
    column: TableColumn
    left_mm: float
    width_mm: float

    @property
    def pen(self) -> Pen:
        return Pen(_SIZE, _STYLES[self.cell.bold, self.cell.italic], QUIET if self.cell.quiet else INK)


@dataclass(frozen=True)
class _PlacedRow:
    cells: list[_PlacedCell]
    height_mm: float


def opening_mm(paper: Paper, table: TextTable) -> float:
    """Return the height that must be on one page: all of a short table with a title, or else its first group."""
    head_mm = 3 + paper.height_mm(table.title, _TITLE, paper.epw - 2 * _SIDE_MM)
    head_mm += _placed(paper, table, _headings(table)).height_mm
    groups = table.groups if table.title else table.groups[:1]
    heights_mm = [sum(_placed(paper, table, row).height_mm for row in group) for group in groups]
    return head_mm + (sum(heights_mm) if sum(heights_mm) < paper.eph / 2 else heights_mm[0])


def draw(paper: Paper, table: TextTable) -> None:
    groups = [[_placed(paper, table, row) for row in group] for group in table.groups]
    paper.make_room(opening_mm(paper, table))
    _draw_head(paper, table)
    for group in groups:
        group_mm = sum(row.height_mm for row in group)
        if paper.room_mm < group_mm < paper.eph:
            paper.add_page()
            _draw_head(paper, table)
        _draw_group(paper, group)
    paper.ln(1.5)


def _headings(table: TextTable) -> TableRow:
    return [TableCell(column.heading, bold=True) for column in table.columns]


def _draw_head(paper: Paper, table: TextTable) -> None:
    if table.title:
        width_mm = paper.epw - 2 * _SIDE_MM
        paper.ln(1)
        paper.set_fill_color(PALE)
        paper.rect(paper.l_margin, paper.y, paper.epw, paper.height_mm(table.title, _TITLE, width_mm) + 1, "F")
        paper.ln(0.5)
        paper.put(table.title, _TITLE, paper.l_margin + _SIDE_MM, width_mm)
        paper.ln(1)
    _draw_group(paper, [_placed(paper, table, _headings(table))])


def _placed(paper: Paper, table: TextTable, row: TableRow) -> _PlacedRow:
    cells = list(_across(paper, table.columns, row))
    height_mm = max(
        paper.height_mm(each.cell.text, each.pen, each.width_mm)
        + paper.height_mm(each.cell.remark, _REMARK, each.width_mm)
        for each in cells
    )
    return _PlacedRow(cells, height_mm + 2 * _ABOVE_MM)


def _across(paper: Paper, columns: Sequence[TableColumn], row: TableRow) -> Iterator[_PlacedCell]:
    scale = paper.epw / sum(column.width for column in columns)
    at, left_mm = 0, paper.l_margin
    for cell in row:
        width_mm = scale * sum(column.width for column in columns[at : at + cell.span])
        after_numbers = at > 0 and (columns[at - 1].align, columns[at].align) == ("right", "left")
        indent_mm = _SIDE_MM + (_TONE_MM if cell.tone else _GUTTER_MM if after_numbers else 0)
        yield _PlacedCell(cell, columns[at], left_mm + indent_mm, width_mm - indent_mm - _SIDE_MM)
        at, left_mm = at + cell.span, left_mm + width_mm


def _draw_group(paper: Paper, rows: Sequence[_PlacedRow]) -> None:
    for row in rows:
        paper.make_room(row.height_mm)
        page, top_mm = paper.page, paper.y
        for each in row.cells:
            if paper.page == page:  # otherwise a cell was taller than a page, and the rest follow it
                paper.set_y(top_mm + _ABOVE_MM)
            if each.cell.tone:
                paper.set_fill_color(TONES[each.cell.tone])
                paper.rect(each.left_mm - _SIDE_MM - _TONE_MM, paper.y, _TONE_MM, row.height_mm - 2 * _ABOVE_MM, "F")
            paper.put(each.cell.text, each.pen, each.left_mm, each.width_mm, each.column.align)
            paper.put(each.cell.remark, _REMARK, each.left_mm, each.width_mm, each.column.align)
        if paper.page == page:
            paper.set_y(top_mm + row.height_mm)
    paper.set_draw_color(RULE)
    paper.set_line_width(0.15)
    paper.line(paper.l_margin, paper.y, paper.l_margin + paper.epw, paper.y)
