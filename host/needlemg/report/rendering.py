"""Turn an examination into the bytes of a report file, in HTML or PDF."""

from collections.abc import Iterable

from needlemg.examination.examination import Examination
from needlemg.report import page
from needlemg.report.blocks import Report
from needlemg.report.contents.whole import report_on


def rendered(examination: Examination, suffix: str) -> bytes:
    """Return the report as a PDF for ".pdf", and otherwise as HTML."""
    return rendered_together(examination, [suffix])[suffix]


def rendered_together(examination: Examination, suffixes: Iterable[str]) -> dict[str, bytes]:
    """Return the report in several formats, by suffix. The recordings are read only once."""
    report = report_on(examination)
    return {suffix: _as_pdf(report) if suffix == ".pdf" else _as_html(report) for suffix in suffixes}


def _as_pdf(report: Report) -> bytes:
    from needlemg.report import pdf  # fpdf2 is slow to import

    return pdf.render(report)


def _as_html(report: Report) -> bytes:
    return page.render(report).encode(errors="replace")
