"""Draw a report's blocks as a PDF. Read `layout.py` first."""

from needlemg.report.pdf.layout import render

__all__ = ["render"]
