"""This module defines a site: one position of the needle, with its recording and its analysis."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from needlemg.analysis.result import Analysis
from needlemg.measurement.effort import step_of
from needlemg.measurement.spontaneous.rest import Discharge
from needlemg.recording import STEP_NOTE, TIME_NOTE, Recording, Step


@dataclass(frozen=True, eq=False)
class Site:
    label: str  # the site's name on every screen and report, such as "Site 2"
    analysis: Analysis
    recording: Callable[[], Recording]  # reads the recording when it is needed, so that only one is in memory
    step: Step
    record: str = ""  # the name of the site's recording in a study
    discharge_ids: Sequence[int] = ()  # in a study, the identity of each discharge

    @property
    def discharges(self) -> Sequence[Discharge]:
        return self.analysis.rest.discharges if self.analysis.rest else ()

    @property
    def time(self) -> str:
        """The time of the recording, such as "2027-01-05 10:42:07", or "" if the time was not stored."""
        return self.analysis.notes.get(TIME_NOTE, "")[:19].replace("T", " ")


def labels(at_rest: Iterable[bool]) -> list[str]:
    """Return labels such as "Rest 1" and "Site 2" for a muscle's sites, given in the order in which they were kept."""
    kinds = ["Rest" if each else "Site" for each in at_rest]
    return [f"{kind} {kinds[: at + 1].count(kind)}" for at, kind in enumerate(kinds)]


def sites_of(analyses: Sequence[Analysis], recordings: Iterable[Callable[[], Recording]]) -> list[Site]:
    """Return a labelled site for each of these recordings, which belong to no study."""
    return [
        Site(label, analysis, recording, _step(analysis))
        for label, analysis, recording in zip(
            labels(bool(each.rest) for each in analyses), analyses, recordings, strict=True
        )
    ]


def _step(analysis: Analysis) -> Step:
    if analysis.rest or analysis.for_jitter:
        return "rest" if analysis.rest else "jitter"
    return "strong" if analysis.notes.get(STEP_NOTE) == "strong" else step_of(analysis.effort)
