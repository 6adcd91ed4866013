"""The report as a file's content."""

from needlemg.examination.examination import Examination
from needlemg.report import page


def rendered(examination: Examination, suffix: str) -> bytes:
    """A PDF for ".pdf", and otherwise HTML."""
    if suffix == ".pdf":
        from needlemg.report import pdf

        return pdf.render(examination)
    return page.render(examination).encode(errors="replace")
