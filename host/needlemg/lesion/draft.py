"""This module drafts a summary of the grades and conduction results, which the examiner may use as the conclusion."""

import functools
from collections.abc import Callable, Iterator, Sequence

from needlemg.examination.conduction import ConductionResult, by_study, result_words
from needlemg.examination.sentences import capitalized, listing
from needlemg.lesion import wording
from needlemg.lesion.evidence import Sampled
from needlemg.lesion.locations import PATTERNS, Disease
from needlemg.lesion.naming import Component, is_enough
from needlemg.lesion.ranking import Ranking
from needlemg.lesion.workup import WORKUPS_KEPT, Workup

_SIGNS: dict[str, Callable[[Sampled], bool]] = {
    "Fibrillations or positive sharp waves were seen in the {}.": lambda each: each.active,
    "Fasciculations were seen in the {}.": lambda each: each.fasciculating,
    "Motor unit potentials were large or long in the {}.": lambda each: each.large,
    "Motor unit potentials were small or short in the {}.": lambda each: each.small,
    "Polyphasia was increased in the {}.": lambda each: "increased" in each.used.get("polyphasia", ""),
    "Motor unit potentials were unstable in the {}.": lambda each: each.used.get("stability") == "unstable",
    "Recruitment was reduced in the {}.": lambda each: "reduced" in each.used.get("recruitment", ""),
    "The interference pattern was reduced in the {}.": lambda each: each.used.get("pattern") == "reduced",
    "The interference pattern was discrete in the {}.": lambda each: each.used.get("pattern") == "discrete",
    "Recruitment was early in the {}.": lambda each: each.used.get("recruitment") == "early",
    "Insertional activity was increased in the {}.": lambda each: each.used.get("insertional") == "increased",
    "Insertional activity was decreased in the {}.": lambda each: each.used.get("insertional") == "decreased",
    "Myotonic discharges were seen in the {}.": lambda each: "myotonic" in each.used.get("other_discharges", ""),
    "Myokymic discharges were seen in the {}.": lambda each: "myokymic" in each.used.get("other_discharges", ""),
    "Complex repetitive discharges were seen in the {}.": lambda each: (
        "complex" in each.used.get("other_discharges", "")
    ),
    "No abnormality was found in the {}.": lambda each: each.interpretation == "normal",
}

_ABNORMAL_STUDIES = "Nerve conduction was abnormal in the {}."
_NORMAL_STUDIES = "Nerve conduction was normal in the {}."
_TIED = "The muscles sampled do not distinguish between these locations: {}."
_TIED_IN_STORED_DRAFTS = "The muscles sampled do not distinguish between these sites: {}."
_CAUSE = "The pattern is consistent with {}."
_UNEXPLAINED = "That does not explain the changes in the {}."
_COURSE = "The changes are {}."
_NOT_EXCLUDED = "The examination does not exclude {}."
# The opening words of every sentence, by which the sentences of an earlier draft are recognized in a conclusion.
OPENINGS = tuple(
    each.partition("{}")[0]
    for each in (
        *_SIGNS,
        *(_ABNORMAL_STUDIES, _NORMAL_STUDIES, _TIED, _TIED_IN_STORED_DRAFTS),
        *(_CAUSE, _UNEXPLAINED, _COURSE, _NOT_EXCLUDED),
    )
)


@functools.lru_cache(maxsize=WORKUPS_KEPT)
def draft(workup: Workup) -> str:
    """Return the draft. The workup should hold no suggested grade, since this may become the examiner's conclusion."""
    examined = workup.examined()
    sentences = [*_about_the_muscles(workup.table()), *_about_the_conduction(workup.conduction)]
    if examined.abnormal:
        sentences += _about_the_lesion(Ranking(examined))
    return " ".join(map(capitalized, sentences))


def _about_the_muscles(table: Sequence[Sampled]) -> Iterator[str]:
    before: list[Sampled] = []
    for sentence, has in _SIGNS.items():
        if own := [each for each in table if each.interpretation and has(each)]:
            same = "same muscles" if len(own) > 1 else "same muscle"
            yield sentence.format(same if own == before else wording.named(own))
            before = own


def _about_the_conduction(results: Sequence[ConductionResult]) -> Iterator[str]:
    studies = by_study(results)
    if abnormal := [f"{rows[0].title} study ({result_words(rows)})" for rows in studies if rows[0].result != "normal"]:
        yield _ABNORMAL_STUDIES.format(listing(abnormal))
    if normal := [f"{rows[0].title} study" for rows in studies if rows[0].result == "normal"]:
        yield _NORMAL_STUDIES.format(listing(normal))


def _about_the_lesion(ranking: Ranking) -> Iterator[str]:
    if not (ranking.is_placed and is_enough(ranking.leading[0].explains)):
        return
    first, *tied = ranking.leading
    if tied:
        yield _TIED.format(wording.tied_titles(ranking))
    else:
        yield _CAUSE.format(", together with ".join(map(_as_a_cause, first.named.components)))
        if left := wording.unexplained(first, ranking.examined):
            yield _UNEXPLAINED.format(wording.named(left))
    if course := wording.course(first, ranking.examined):
        yield _COURSE.format(course)
    if ranking.not_excluded:
        yield _NOT_EXCLUDED.format("a more general cause")


def _as_a_cause(component: Component) -> str:
    is_a_diagnosis = isinstance(component.parts[0].location, Disease) or any(
        component.name == each.name for each in PATTERNS
    )
    return component.title if is_a_diagnosis else f"a lesion of the {component.title}"
