"""Saves a figure as the content of a PNG, SVG or PDF file. The same figure always gives the same bytes."""

import io
from collections.abc import Sequence
from typing import Literal

from matplotlib.figure import Figure

from needlemg.analysis.figures.style import journal_style, printable
from needlemg.version import __version__

Format = Literal["png", "svg", "pdf"]

_DOTS_PER_INCH = 300


def content_of(figure: Figure, format: Format, remarks: Sequence[str]) -> bytes:
    """Return the file, with needlemg's version and the remarks in its metadata, where a program can read them."""
    creator, description = f"needlemg {__version__}", printable("\n".join(remarks))
    metadata: dict[Format, dict[str, str | None]] = {
        "png": {"Software": creator, "Description": description},
        "svg": {"Creator": creator, "Description": description, "Date": None},
        "pdf": {"Creator": creator, "Subject": description, "CreationDate": None},
    }
    with journal_style():
        figure.savefig(content := io.BytesIO(), format=format, dpi=_DOTS_PER_INCH, metadata=metadata[format])
    return content.getvalue()
