"""Lays a figure out in points from its upper left corner, and fits text into a given width.

Matplotlib's own layout shrinks the axes to make room for long labels. Here their sizes are fixed, and text gives way.
"""

import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from needlemg.analysis.figures.style import FONT, HEADING_POINTS, POINTS_PER_INCH, TEXT_POINTS, WIDTH_INCHES, printable

WIDTH_POINTS = WIDTH_INCHES * POINTS_PER_INCH
LINE_POINTS = 9  # from one line of text to the next

_LETTER_POINTS = 11  # from a panel's letter to its heading
_MISSING_GLYPH_EMS = 1.2  # the width of the box that stands for a character that the font lacks


class Extent(NamedTuple):
    """A column or a row of the figure, in points from its left or its top edge."""

    start: float
    size: float

    @property
    def end(self) -> float:
        return self.start + self.size

    def parts(self, count: int, gap: float = 0) -> list["Extent"]:
        pitch = (self.size + gap) / max(count, 1)
        return [Extent(self.start + at * pitch, pitch - gap) for at in range(count)]


class Sheet:
    def __init__(self, height_points: float) -> None:
        self.figure = Figure((WIDTH_INCHES, height_points / POINTS_PER_INCH))
        shares = Affine2D().scale(1 / WIDTH_POINTS, -1 / height_points).translate(0, 1)
        self._to_shares, self._to_pixels = shares, shares + self.figure.transFigure

    def axes(self, column: Extent, row: Extent, name: str) -> Axes:
        """Add axes with no background. `name` is their label, and the id of their group in an SVG."""
        (left, bottom), (right, top) = self._to_shares.transform([(column.start, row.end), (column.end, row.start)])
        axes = self.figure.add_axes((left, bottom, right - left, top - bottom), label=name, facecolor="none")
        axes.set_gid(name.replace(" ", "-"))
        return axes

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.figure.text(x, y, printable(words), transform=self._to_pixels, **{"va": "center", **style})

    def lines(self, x: float, top: float, lines: Sequence[str], **style: Any) -> None:
        for at, line in enumerate(lines, 1):
            self.text(x, top + at * LINE_POINTS - 2, line, va="baseline", **style)

    def heading(self, x: float, baseline: float, letter: str, words: str) -> None:
        self.text(x, baseline, letter, va="baseline", weight="bold", size=HEADING_POINTS)
        self.text(x + _LETTER_POINTS, baseline, words, va="baseline")


def width_of(text: str) -> float:
    """Return the width of a line of ordinary text in points, without kerning."""
    widths_ems = _widths_ems()
    return TEXT_POINTS * sum(widths_ems.get(each, _MISSING_GLYPH_EMS) for each in printable(text))


def shortened(text: str, points: float) -> str:
    """Return the text as one line no wider than that, with its middle left out if need be."""
    text = " ".join(text.split())
    kept = min(len(text), int(points))
    short = text
    while kept and width_of(short) > points:
        kept -= 1
        short = f"{text[: (kept + 1) // 2]}…{text[len(text) - kept // 2 :]}"
    return short


def wrapped(text: str, points: float) -> list[str]:
    """Break the text into lines no wider than that. A word is broken only if it is wider than a line."""
    lines: list[str] = []
    for word in re.findall(r"\S+", text, re.ASCII):  # a no-break space parts no words
        if lines and width_of(f"{lines[-1]} {word}") <= points:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for character in word:
            if width_of(lines[-1] + character) > points:
                lines.append("")
            lines[-1] += character
    return lines


@functools.cache
def _widths_ems() -> dict[str, float]:
    with TTFont(str(font_manager.findfont(FONT))) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
