"""Draw each type of block in the PDF, and decide where the pages break."""

import io
from collections.abc import Sequence
from typing import assert_never

from needlemg.report import blocks
from needlemg.report.palette import INK, QUIET
from needlemg.report.pdf import tables
from needlemg.report.pdf.paper import Paper, Pen, isolated

_HEADINGS = {1: Pen(14, "B"), 2: Pen(9.5, "B")}
_PARAGRAPHS = {
    "plain": Pen(8),
    "strong": Pen(8, "B"),
    "quiet": Pen(6.4, colour=QUIET),
    "typed": Pen(8.5),
    "banner": Pen(8.5, "B", "#ffffff"),
}
_FACTS, _BULLET, _CAPTION = Pen(8.2), Pen(7.2), Pen(7.2)
_INDENT_MM = 3
_OPENING_MM = 14  # the height of text that must follow a heading on the same page
_PLOT_GAP_MM = 3
_SHARE_LEFT_OF_ANCHOR = {"start": 0, "middle": 0.5, "end": 1}


def render(report: blocks.Report) -> bytes:
    paper = Paper(report)
    paper.add_page()
    paper.notice = report.continued
    _draw_all(paper, report.first_page)
    paper.notice = ""
    _draw_all(paper, report.summary)
    for section in report.sections:
        paper.running_head = [*report.running_head, section.name]
        paper.add_page()
        _draw_all(paper, section.blocks)
    return bytes(paper.output())


def _draw_all(paper: Paper, contents: Sequence[blocks.AnyBlock]) -> None:
    for at, block in enumerate(contents):
        match block:
            case blocks.Heading():
                _heading(paper, block, contents[at + 1 :])
            case blocks.Paragraph():
                _paragraph(paper, block)
            case blocks.Facts():
                paper.say("      ".join(f"{name}: {isolated(text)}" for name, text in block.values.items()), _FACTS)
                paper.ln(1)
            case blocks.Bullets():
                _bullets(paper, block)
            case blocks.TextTable():
                tables.draw(paper, block)
            case blocks.Plots():
                _plots(paper, block)
            case blocks.Drawings():
                _drawings(paper, block)
            case _:
                assert_never(block)


def _heading(paper: Paper, heading: blocks.Heading, following: Sequence[blocks.AnyBlock]) -> None:
    pen = _HEADINGS[heading.level]
    if heading.level > 1:
        paper.make_room(pen.line_mm + 3 + _opening_mm(paper, following))
        paper.ln(1.5)
    paper.say(heading.text, pen)
    paper.ln(0.7)


def _opening_mm(paper: Paper, contents: Sequence[blocks.AnyBlock]) -> float:
    """Return the height that must follow a heading on its page: any explanatory note, and the start of
    the next block.
    """
    match contents:
        case [blocks.Paragraph(style="quiet") as key, *rest]:
            return paper.height_mm(key.text, _PARAGRAPHS["quiet"], paper.epw) + 1 + _opening_mm(paper, rest)
        case [blocks.TextTable() as table, *_]:
            return tables.opening_mm(paper, table)
        case [blocks.Plots() as plots, *_]:
            return _plots_mm(paper, plots)
        case [blocks.Drawings() as drawings, *_]:
            return _first_row_mm(paper, drawings)
    return _OPENING_MM


def _paragraph(paper: Paper, paragraph: blocks.Paragraph) -> None:
    pen = _PARAGRAPHS[paragraph.style]
    if paragraph.style == "banner":
        width_mm = paper.epw - 2 * _INDENT_MM
        paper.set_fill_color(INK)
        paper.rect(paper.l_margin, paper.y, paper.epw, paper.height_mm(paragraph.text, pen, width_mm) + 1, "F")
        paper.ln(0.5)
        paper.put(paragraph.text, pen, paper.l_margin + _INDENT_MM, width_mm)
        paper.ln(0.5)
    else:
        paper.say(paragraph.text.expandtabs(4), pen)
    paper.ln(1)


def _bullets(paper: Paper, bullets: blocks.Bullets) -> None:
    left_mm, width_mm = paper.l_margin + _INDENT_MM, paper.epw - _INDENT_MM
    for item in bullets.items:
        paper.make_room(_BULLET.line_mm)
        paper.set_fill_color(INK)
        paper.circle(paper.l_margin + 1, paper.y + _BULLET.line_mm / 2, 0.4, "F")
        paper.put(f"{item.text} [{item.remark}]" if item.remark else item.text, _BULLET, left_mm, width_mm)
        paper.ln(0.3)
    paper.ln(0.7)


def _plot_width_mm(paper: Paper) -> float:
    return paper.epw / blocks.PLOTS_ACROSS - _PLOT_GAP_MM


def _picture_mm(paper: Paper, plot: blocks.Plot) -> float:
    return _plot_width_mm(paper) * plot.aspect


def _plots_mm(paper: Paper, plots: blocks.Plots) -> float:
    pen, width_mm = _PARAGRAPHS["quiet"], _plot_width_mm(paper)
    return 1 + max(_picture_mm(paper, each) + paper.height_mm(each.caption, pen, width_mm) for each in plots.plots)


def _plots(paper: Paper, plots: blocks.Plots) -> None:
    height_mm, width_mm = _plots_mm(paper, plots), _plot_width_mm(paper)
    paper.make_room(height_mm)
    top_mm = paper.y
    for at, plot in enumerate(plots.plots):
        left_mm = paper.l_margin + at * (width_mm + _PLOT_GAP_MM)
        paper.image(io.BytesIO(plot.png), left_mm, top_mm, width_mm)
        paper.set_y(top_mm + _picture_mm(paper, plot))
        paper.put(plot.caption, _PARAGRAPHS["quiet"], left_mm, width_mm)
    paper.set_y(top_mm + height_mm)


def _first_row_mm(paper: Paper, drawings: blocks.Drawings) -> float:
    row_mm = drawings.drawings[0].height * paper.epw / blocks.PAGE_WIDTH
    return 1 + paper.height_mm(drawings.caption, _CAPTION, paper.epw) + row_mm


def _drawings(paper: Paper, drawings: blocks.Drawings) -> None:
    scale, first = paper.epw / blocks.PAGE_WIDTH, drawings.drawings[0]
    across = int(blocks.PAGE_WIDTH // first.width)
    paper.make_room(_first_row_mm(paper, drawings))
    paper.ln(0.8)
    paper.say(drawings.caption, _CAPTION)
    for start in range(0, len(drawings.drawings), across):
        paper.make_room(scale * first.height)
        top_mm = paper.y
        for at, drawing in enumerate(drawings.drawings[start : start + across]):
            _drawing(paper, drawing, paper.l_margin + at * scale * first.width, top_mm, scale)
        paper.set_y(top_mm + scale * first.height)


def _drawing(paper: Paper, drawing: blocks.Drawing, left_mm: float, top_mm: float, scale: float) -> None:
    """Draw a `Drawing` at `scale` millimetres to each of its units."""
    with paper.local_context(stroke_join_style="bevel", stroke_cap_style="butt"):
        for line in drawing.lines:
            paper.set_draw_color(line.colour)
            paper.set_line_width(scale * line.thickness)
            for stroke in line.strokes:
                paper.polyline((scale * stroke + (left_mm, top_mm)).tolist())
    for label in drawing.labels:
        paper.take(Pen(blocks.LABEL_SIZE * scale * paper.k, colour=label.colour))
        shift_mm = _SHARE_LEFT_OF_ANCHOR[label.anchor] * paper.plain_width_mm(label.text)
        paper.text(left_mm + scale * label.x - shift_mm, top_mm + scale * label.y, label.text)
