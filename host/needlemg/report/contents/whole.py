"""Put the parts of the report together, in order."""

from needlemg.examination.examination import Examination
from needlemg.report.blocks import Report, Section
from needlemg.report.contents import appendix, first_page, jitter, lesion, measurements, signals
from needlemg.version import __version__


def report_on(examination: Examination) -> Report:
    """Return the whole report of an examination, as blocks."""
    recorded = [each for each in examination.muscles if each.recorded]
    sections = [Section("muscle", each.heading, list(signals.blocks(each))) for each in recorded]
    if recorded:
        sections.append(Section("appendix", appendix.TITLE, list(appendix.blocks(recorded))))
    head = ["SIMULATED" if examination.simulated else "", examination.subject or "No subject code", examination.date]
    title = first_page.title(examination)
    return Report(
        title=f"{title}: {examination.subject}" if examination.subject else title,
        running_head=[each for each in head if each],
        footer=f"needlemg {__version__} · Not a certified medical device · page {{page}} of {{pages}}",
        first_page=list(first_page.blocks(examination)),
        continued="What the signer must read continues on the next page.",
        summary=[*lesion.blocks(examination), *measurements.blocks(recorded), *jitter.blocks(examination.muscles)],
        sections=sections,
    )
