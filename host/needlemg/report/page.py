"""Draw a report's blocks as one self-contained web page."""

import base64
import string

import jinja2
import numpy as np
from markupsafe import Markup

from needlemg.report import blocks, palette

_FINE = 4  # an SVG path has this many steps to each unit of its drawing, so that whole numbers are precise enough


def render(report: blocks.Report) -> str:
    return _environment.get_template("report.html").render(report=report)


def _css_string(text: str) -> Markup:
    """Return a CSS string with every character escaped, so that a subject's code cannot be read as CSS."""
    return Markup('"' + "".join(f"\\{ord(each):06x}" for each in text) + '"')


def _css_footer(footer: str) -> Markup:
    """Turn {page} and {pages} into the counters that have those names."""
    parts = []
    for text, counter, _, _ in string.Formatter().parse(footer):
        parts.append(_css_string(text))
        if counter:
            parts.append(Markup("counter({})").format(counter))
    return Markup(" ").join(parts)


def _data_uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _svg_path(line: blocks.Polyline) -> str:
    path = []
    for stroke in line.strokes:
        points = np.rint(_FINE * stroke).astype(np.int64)
        steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist())).replace(" -", "-")
        path.append(f"M{points[0, 0]} {points[0, 1]}l{steps}")
    return "".join(path)


_environment = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters |= {
    "css_string": _css_string,
    "css_footer": _css_footer,
    "data_uri": _data_uri,
    "svg_path": _svg_path,
    "type_name": lambda block: type(block).__name__,
}
_environment.globals |= {"blocks": blocks, "palette": palette, "fine": _FINE}
