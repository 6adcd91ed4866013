"""Figures as images that a page can hold."""

import base64
import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from needlemg.report.palette import MUTED

PAGE_INCHES = 7.2


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(labelsize=7, color=MUTED, length=2, pad=1.5)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(7.5)
    return axes


def data_uri(figure: Figure) -> str:
    """An SVG, which prints sharp, and is the same for the same figure."""
    import matplotlib

    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "needlemg", "svg.fonttype": "none"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
