"""Draws a report's blocks as a PDF."""

from needlemg.report.pdf.layout import render

__all__ = ["render"]
