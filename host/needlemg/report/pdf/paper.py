"""Provide the PDF's pages, with their running head and footer, and write text in any script on them."""

import contextlib
import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from fpdf import FPDF
from fpdf.enums import MethodReturnValue
from fpdf.fonts import TTFFont

from needlemg.report.blocks import Report
from needlemg.report.palette import INK, QUIET
from needlemg.report.pdf import fonts
from needlemg.version import __version__

_LINE_MM = 0.44  # the height of a line, for each point of the font size
_FAMILY = "dejavu"
_PAGE_MM = (210, 279.4)  # as wide as A4 and as long as Letter, so that it prints whole on either
_MARGIN_MM = 14
_LEFT_TO_RIGHT = "\u200e"


@dataclass(frozen=True)
class Pen:
    """The size, style and colour of a piece of text."""

    size: float  # in points
    style: str = ""  # one of `fonts.STYLES`
    colour: str = INK

    @property
    def line_mm(self) -> float:
        return _LINE_MM * self.size


def isolated(text: str) -> str:
    """Wrap text in direction marks if needed, so that Arabic or Hebrew cannot reorder the words and
    numbers beside it.
    """
    return f"{_LEFT_TO_RIGHT}{text}{_LEFT_TO_RIGHT}" if fonts.needs_shaping(text) else text


class Paper(FPDF):
    """A PDF document that measures and writes text, and finds a font for every character that it can."""

    def __init__(self, report: Report) -> None:
        super().__init__(format=_PAGE_MM)
        logging.getLogger("fontTools").setLevel(logging.ERROR)
        for style, path in fonts.STYLES.items():
            self.add_font(_FAMILY, style, path)
        self._families = [_FAMILY]  # the upright style has scripts that the italic lacks
        self.set_fallback_fonts(self._families, exact_match=False)
        self.running_head = report.running_head
        self._footer = report.footer
        self.notice = ""  # printed above the footer of any page that ends while this is set
        self.c_margin = 0
        self.set_margins(_MARGIN_MM, _MARGIN_MM + 1)
        self.set_auto_page_break(auto=True, margin=_MARGIN_MM + 2)
        self.set_creator(f"needlemg {__version__}")
        self.set_title(report.title)

    def header(self) -> None:
        self.take(Pen(8, "B"))
        self.set_y(9)
        head = " · ".join(map(isolated, self.running_head))
        with self._shaping([head]):
            self.multi_cell(0, 4, self.legible(head), align="C")
        self.set_y(max(self.y, self.t_margin))

    def footer(self) -> None:
        with self._shaping([]):
            if self.notice:
                self.take(Pen(8, "B"))
                self.set_y(self.page_break_trigger)
                self.cell(0, 4, self.notice, align="C")
            self.take(Pen(7, colour=QUIET))
            self.set_y(-12)
            self.cell(0, 4, self._footer.format(page=self.page_no(), pages="{nb}"), align="C")

    @property
    def room_mm(self) -> float:
        return self.page_break_trigger - self.y

    def make_room(self, height_mm: float) -> None:
        """Begin a new page if this page has less than `height_mm` left, unless that height would not fit
        on any page.
        """
        if self.room_mm < height_mm < self.eph:
            self.add_page()

    def take(self, pen: Pen) -> None:
        """Use this pen for the text that follows."""
        self.set_font(_FAMILY, pen.style, pen.size)
        self.set_text_color(pen.colour)

    def legible(self, text: str) -> str:
        """Return the text with each character that no installed font has replaced by its code point, so that none is
        lost.
        """
        text = " ".join(text.replace("\r", "").split("\t")).replace("{nb}", "{\u200bnb}")
        return "".join(each if each == "\n" or self._can_draw(each) else f"[U+{ord(each):04X}]" for each in text)

    def _can_draw(self, character: str) -> bool:
        if ord(character) in self.fonts[_FAMILY].cmap:  # type: ignore[union-attr]
            return True
        if not character.isprintable() or not (path := fonts.system_font_for(character)):
            return False
        if (family := path.name.lower()) not in self._families:
            self.add_font(family, "", path)
            self._families.append(family)
            self.set_fallback_fonts(self._families, exact_match=False)
        return True

    @contextlib.contextmanager
    def _shaping(self, texts: Iterable[str]) -> Iterator[None]:
        """Turn on text shaping within the block only if one of the texts needs it, since shaping is slow."""
        before = self.text_shaping
        self.set_text_shaping(any(map(fonts.needs_shaping, texts)))
        try:
            yield
        finally:
            self.text_shaping = before

    @property
    def _font(self) -> TTFFont:
        assert isinstance(self.current_font, TTFFont)
        return self.current_font

    def _fits_plainly(self, text: str, width_mm: float) -> bool:
        """Return whether the text is one line of the present font alone, which `FPDF.text` draws many times faster."""
        known = self._font.cmap
        if "{nb}" in text or fonts.needs_shaping(text) or not all(ord(each) in known for each in text):
            return False
        return self.plain_width_mm(text) <= width_mm

    def plain_width_mm(self, text: str) -> float:
        """Return the width of one line that needs no font but the present one."""
        widths = self._font.cw  # in thousandths of the type's size
        return sum(widths[ord(each)] for each in text) * self.font_size / 1000

    def height_mm(self, text: str, pen: Pen, width_mm: float) -> float:
        """Return the height that the text would take in a column of this width."""
        if not text:
            return 0
        self.take(pen)
        if self._fits_plainly(text, width_mm):
            return pen.line_mm
        with self._shaping([text]):
            lines = self.multi_cell(width_mm, 1, self.legible(text), dry_run=True, output=MethodReturnValue.LINES)
        return len(lines) * pen.line_mm  # type: ignore[arg-type]

    def put(
        self, text: str, pen: Pen, left_mm: float, width_mm: float, align: Literal["left", "right"] = "left"
    ) -> None:
        """Write the text in a column from the present height, on to further pages if need be, and move below it."""
        if not text:
            return
        self.take(pen)
        if self.room_mm >= pen.line_mm and self._fits_plainly(text, width_mm):
            indent_mm = width_mm - self.plain_width_mm(text) if align == "right" else 0
            self.text(left_mm + indent_mm, self.y + pen.line_mm / 2 + 0.3 * self.font_size, text)
            self.set_y(self.y + pen.line_mm)
            return
        # Paragraphs may differ in direction.
        for paragraph in text.split("\n") if fonts.needs_shaping(text) else [text]:
            self.set_x(left_mm)
            with self._shaping([paragraph]):
                self.multi_cell(
                    width_mm, pen.line_mm, self.legible(paragraph), align=align, new_x="LMARGIN", new_y="NEXT"
                )

    def say(self, text: str, pen: Pen) -> None:
        """Write the text across the page."""
        self.put(text, pen, self.l_margin, self.epw)
