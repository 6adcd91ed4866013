"""What every figure shares: a journal's width, its type, colours that colour-blind readers tell apart, and scale bars.

Build a figure inside `with journal_style():`, and pass any text that a user chose through `printable`.
"""

import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.axes import Axes

MM_PER_INCH, POINTS_PER_INCH = 25.4, 72
WIDTH_INCHES = 180 / MM_PER_INCH  # two columns of a journal
FONT = "DejaVu Sans"
TEXT_POINTS, HEADING_POINTS = 7, 9
INK, GREY, SHADE = "#1a1a1a", "#999999", "#eeeeee"
# Okabe and Ito 2008, without their black and their yellow, which is too pale for a thin line
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

_SETTINGS = {
    # Matplotlib brings the first font. The others are narrower, so an SVG keeps its layout where they stand in.
    "font.sans-serif": [FONT, "Arial", "Helvetica"],
    "font.size": TEXT_POINTS,
    "axes.titlesize": TEXT_POINTS,
    "figure.titlesize": HEADING_POINTS,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # text then has the same width at every resolution
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 0.9,
    "legend.frameon": False,
    **{f"{axis}tick.major.{name}": value for axis in "xy" for name, value in (("size", 2), ("width", 0.6), ("pad", 2))},
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "needlemg",  # the ids in an SVG are otherwise random
    "pdf.fonttype": 42,  # TrueType; journals refuse Type 3
}
_SETTINGS_LOCK = threading.RLock()  # Matplotlib has one set of settings, and the screens draw in several threads
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_BAR_LABEL_POINTS = 2  # between a scale bar and its label


@contextmanager
def journal_style() -> Iterator[None]:
    """Apply the style in place of the user's own settings for Matplotlib, and restore those afterwards."""
    with _SETTINGS_LOCK, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the figure itself shows a box in its place
        yield


def printable(text: str) -> str:
    """Replace the characters that no font draws and that XML forbids. Line breaks stay."""
    return _UNPRINTABLE.sub("\ufffd", text)


def colour_of(number: int) -> str:
    """Return the colour of the unit or the recording with this number, counted from 1."""
    return COLOURS[(number - 1) % len(COLOURS)]


def round_length(most: float) -> float:
    """Return the greatest of 1, 2 and 5 times a power of ten that does not exceed a positive length."""
    power = 10.0 ** math.floor(math.log10(most))
    return max((step * power for step in (2, 5) if step * power <= most), default=power)


def scale_bars(axes: Axes, *, time: bool = True, amplitude: bool = True) -> None:
    """Replace the frame of axes in ms and µV with scale bars. Set the limits first.

    The bars meet at the lower right corner. Their labels lie outside the axes, where no trace is.
    """
    axes.set(xticks=[], yticks=[], frame_on=False)
    width_ms, height_uv = (abs(high - low) for low, high in (axes.get_xlim(), axes.get_ylim()))
    if time:
        bar_ms = round_length(width_ms / 2)
        share = bar_ms / width_ms
        _bar(axes, (1 - share, 0), f"{bar_ms:g} ms", (0, -_BAR_LABEL_POINTS), ("center", "top"))
    if amplitude:
        bar_uv = round_length(0.8 * height_uv)
        _bar(axes, (1, bar_uv / height_uv), f"{bar_uv:g} µV", (_BAR_LABEL_POINTS, 0), ("left", "center"))


def _bar(
    axes: Axes, end: tuple[float, float], label: str, offset_points: tuple[float, float], alignment: tuple[str, str]
) -> None:
    """Draw a bar from the lower right corner to `end`, which is given as shares of the axes."""
    axes.plot((1, end[0]), (0, end[1]), color=INK, transform=axes.transAxes, clip_on=False, solid_capstyle="butt")
    middle = (1 + end[0]) / 2, end[1] / 2
    axes.annotate(label, middle, offset_points, "axes fraction", "offset points", ha=alignment[0], va=alignment[1])
