"""Provide what the report's Matplotlib plots share: their size, the style of their axes and their conversion to PNG."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from needlemg.report.blocks import Plot
from needlemg.report.palette import MUTED

PAGE_INCHES = 7.2
_DPI = 200


def as_plot(figure: Figure, caption: str) -> Plot:
    """Draw the figure once for both formats, since drawing it is the slowest part of a report."""
    figure.savefig(picture := io.BytesIO(), format="png", dpi=_DPI, metadata={"Software": None})
    return Plot(picture.getvalue(), figure.get_figheight() / figure.get_figwidth(), caption)


def tidy(axes: Axes) -> Axes:
    """Give the axes the report's style, and return them."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(labelsize=7, color=MUTED, length=2, pad=1.5)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(7.5)
    return axes
