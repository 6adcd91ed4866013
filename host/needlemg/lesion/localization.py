"""This module assembles the whole answer for one table: the ranked lesions, the advice and the notes.

The command line, the screen and the report all get their answer from `localize`.
"""

import copy
import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from needlemg.examination.conduction import ConductionResult
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion import notes, reasons, regions, wording
from needlemg.lesion.answers import Answer
from needlemg.lesion.findings import Examined
from needlemg.lesion.naming import side_of
from needlemg.lesion.ranking import Ranking
from needlemg.lesion.workup import WORKUPS_KEPT, Workup

LIMITS = (
    "These are ranks from anatomy, and no diagnosis. They were checked on few published cases, and by no clinician."
)


@dataclass(frozen=True)
class LesionPart:
    """One location that a lesion includes, on one side."""

    site: str  # the name of its location; `site` is the released JSON key
    side: str


@dataclass(frozen=True)
class Ranked:
    """One ranked answer, with the findings for and against it."""

    rank: int  # tied answers have the same rank
    site: str  # the location's name; unrelated locations are joined by "and"
    side: str  # left, right or both; empty if the table gives none
    parts: list[LesionPart]
    title: str
    course: str  # active, chronic, "active and chronic", or empty
    explains: list[str]
    against: list[str]  # the findings that are normal though expected to be abnormal, or abnormal and unexplained
    words: str


@dataclass(frozen=True)
class Line:
    """One line of the displayed ranking, which shows one answer or several similar answers."""

    rank: int
    title: str
    words: str


@dataclass(frozen=True)
class Advice:
    """A muscle to examine next, with the reason."""

    muscle: str
    side: str
    reason: str
    order: int  # the rank among the advised muscles and conduction studies together; 1 is the most informative


@dataclass(frozen=True)
class StudyAdvice:
    """A conduction study to do next, with the reason."""

    nerve: str
    side: str
    kind: str
    reason: str
    order: int


@dataclass(frozen=True)
class Localization:
    """Where a lesion could lie, what to examine next, and the notes to read with the ranking."""

    headline: str
    lesions: list[Ranked]
    next_muscles: list[Advice]
    notes: list[str]
    regions: list[str]  # the body's regions that would count under the Gold Coast criteria
    lines: list[Line] = field(default_factory=list)
    next_studies: list[StudyAdvice] = field(default_factory=list)

    @property
    def leading(self) -> list[Ranked]:
        return [each for each in self.lesions if each.rank == 1]

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, **dataclasses.asdict(self)}


def localize(
    graded: Sequence[GradedMuscle],
    conduction: Sequence[ConductionResult] = (),
    *,
    weeks: float | None = None,
    age: float | None = None,
) -> Localization:
    """Rank the lesions for a table of grades and its conduction results. The answer is cached for the same inputs.

    `weeks` is the time since the symptoms began, and `age` is in years.
    """
    return copy.deepcopy(_localized(Workup.of(graded, conduction, weeks, age)))


@functools.lru_cache(maxsize=WORKUPS_KEPT)
def _localized(workup: Workup) -> Localization:
    examined = workup.examined()
    about_the_table = list(notes.about_the_table(workup.table(), examined))
    unplaced = [*about_the_table, *notes.not_examined(examined)]
    if not examined.abnormal:
        return Localization(wording.headline_of_no_abnormality(examined), [], [], unplaced, [])
    ranking = Ranking(examined)
    next_muscles, next_studies = _advice(ranking)
    groups = wording.groups(ranking) if ranking.is_placed else []
    ranks = {each: group.rank for group in groups for each in group.answers}
    # If too little was sampled to locate a lesion, `lesions` still lists the candidates, since programs rely on that.
    listed = [each for each in (*ranking.leading, *ranking.runners_up) if each in ranks] or ranking.candidates
    return Localization(
        headline=wording.headline(ranking),
        lesions=[_ranked(ranks.get(each, 1), each, examined) for each in listed],
        lines=[Line(group.rank, group.title, wording.reasons(group.answers, examined)) for group in groups],
        next_muscles=next_muscles,
        next_studies=next_studies,
        notes=[*notes.about_the_answer(ranking), *about_the_table] if groups else unplaced,
        regions=regions.involved(examined.muscles),
    )


def _ranked(rank: int, answer: Answer, examined: Examined) -> Ranked:
    against = (*wording.unexplained(answer, examined), *wording.spared(answer, examined))
    return Ranked(
        rank=rank,
        site=" and ".join(dict.fromkeys(each.name for each in answer.named.components)),
        side=side_of(answer.named.parts),
        parts=[LesionPart(part.location.name, side_of([part])) for part in answer.named.parts],
        title=answer.named.title,
        course=wording.course(answer, examined),
        explains=list(dict.fromkeys(each.title for each in answer.explains)),
        against=list(dict.fromkeys(each.title for each in against)),
        words=wording.reasons([answer], examined),
    )


def _advice(ranking: Ranking) -> tuple[list[Advice], list[StudyAdvice]]:
    muscles, studies = [], []
    for order, (test, reason) in enumerate(reasons.with_reasons(ranking), 1):
        if isinstance(test.normal, ConductionResult):
            studies.append(StudyAdvice(test.normal.nerve, test.normal.side, test.normal.kind, reason, order))
        else:
            muscles.append(Advice(test.normal.name, test.normal.side, reason, order))
    return muscles, studies
