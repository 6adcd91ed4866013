"""This module writes the headline, and the lines that give the leading answer and its rivals with their reasons."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from needlemg.examination.sentences import listing
from needlemg.lesion import regions
from needlemg.lesion.answers import Answer
from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.findings import Examined, Finding, tests_behind
from needlemg.lesion.locations import NO_PATTERN, ROOTS
from needlemg.lesion.naming import is_enough, with_side
from needlemg.lesion.ranking import Ranking

MOST_LINES = 3
_FEW_TESTS = 6  # with fewer muscles and conduction studies than this, an unclear answer is the best only "so far"
_MOST_TITLES = 3  # the most answers that one line names in full


class _Sided(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def side(self) -> str: ...


@dataclass(frozen=True)
class Group:
    """Answers of one rank that share a line."""

    rank: int
    answers: list[Answer]

    @property
    def title(self) -> str:
        if len(self.answers) > 1 and (shared := _of_roots(self.answers) or _of_one_nerve(self.answers)):
            return shared
        titles = [each.named.title for each in self.answers[:_MOST_TITLES]]
        others = len(self.answers) - len(titles)
        return listing([*titles, f"{others} more"] if others else titles, "or")


def _of_roots(answers: Sequence[Answer]) -> str:
    """Return one title for answers that differ only in which roots of one region they name, or else ""."""
    components = [component for each in answers for component in each.named.components]
    locations = {part.location for component in components for part in component.parts}
    levels = [root.name.removesuffix(" root") for root in ROOTS if root in locations]
    if len({component.family for component in components}) > 1 or len(levels) < len(locations):
        return ""
    if all(len({part.location for part in each.named.parts}) == 1 for each in answers):
        return with_side(f"{listing(levels, 'or')} root", components[0].side)
    roots = with_side(f"roots from {levels[0]} to {levels[-1]}", components[0].side)
    return f"one or more {roots} (most likely {answers[0].named.title})"


def _of_one_nerve(answers: Sequence[Answer]) -> str:
    """Return one title for answers that are levels of one nerve, or else ""."""
    if any(len(each.named.parts) > 1 for each in answers):
        return ""
    nerves, _, levels = zip(*(each.named.title.partition(", ") for each in answers), strict=True)
    return f"{nerves[0]} ({listing(levels, 'or')})" if len(set(nerves)) == 1 and all(levels) else ""


def named(things: Iterable[_Sided]) -> str:
    """Return muscles or conduction studies by side, such as "right deltoid and triceps, and the left deltoid"."""
    by_side: dict[str, dict[str, None]] = {}
    for each in things:
        by_side.setdefault(each.side, {})[each.name] = None
    return ", and the ".join(f"{side} {listing(list(names))}".strip() for side, names in by_side.items())


def groups(ranking: Ranking) -> list[Group]:
    """Return the lines to show. Every tied answer is on a line, and the runners-up take any line that is left."""
    leading = _by_family(ranking.leading)
    last = [answer for family in leading[MOST_LINES - 1 :] for answer in family]
    tied = [Group(1, each) for each in (*leading[: MOST_LINES - 1], last) if each]
    following = [Group(len(ranking.leading) + 1, each) for each in _by_family(ranking.runners_up)]
    return [*tied, *following][:MOST_LINES]


def tied_titles(ranking: Ranking) -> str:
    return "; or ".join(each.title for each in groups(ranking) if each.rank == 1)


def _by_family(answers: Sequence[Answer]) -> list[list[Answer]]:
    families: dict[frozenset[str], list[Answer]] = {}
    for each in answers:
        families.setdefault(frozenset(component.family for component in each.named.components), []).append(each)
    return list(families.values())


def unexplained(answer: Answer, examined: Examined) -> list[Finding]:
    return [each for each in examined.abnormal if each not in answer.explains]


def spared(answer: Answer, examined: Examined) -> list[Finding]:
    """Return the tests that were clearly normal, although the answer's lesion often makes them abnormal."""
    normal = (each for each in examined.findings if each.clear and not each.abnormal)
    return [each for each in normal if answer.named.share(each) >= EXPECTED_SHARE]


def reasons(answers: Sequence[Answer], examined: Examined) -> str:
    """Return sentences on the findings for and against the answers.

    For several answers, the sentences say only what is true of every answer.
    """
    subject, denial = ("It", "It does not explain") if len(answers) == 1 else ("Each", "None explains")
    sentences = {
        f"{subject} explains the {{}}.": [each.explains for each in answers],
        f"{denial} the {{}}.": [unexplained(each, examined) for each in answers],
        f"{subject} often affects the {{}}, found normal.": [spared(each, examined) for each in answers],
    }
    common = {
        sentence: [each for each in first if all(each in own for own in others)]
        for sentence, (first, *others) in sentences.items()
    }
    said = " ".join(sentence.format(named(own)) for sentence, own in common.items() if own)
    return said or f"The likeliest of them explains the {named(answers[0].explains)}."


def course(answer: Answer, examined: Examined) -> str:
    """Return "active", "chronic", "active and chronic" or "", for the muscles that the answer explains."""
    own = examined.muscles_among(answer.explains)
    signs = {"active": any(each.active for each in own), "chronic": any(each.chronic for each in own)}
    return " and ".join(name for name, seen in signs.items() if seen)


def headline_of_no_abnormality(examined: Examined) -> str:
    if twitching := [each for each in examined.muscles if each.fasciculating]:
        return f"There are fasciculations with no denervation, in the {named(twitching)}. They place no lesion."
    if not examined.findings:
        return "No muscle that the anatomy lists has been graded, so there is no lesion to place."
    if of_age := examined.of_old_age:
        return f"Age alone could explain the {named(of_age)}. Nothing else is clearly abnormal, so no lesion is placed."
    what = "graded muscle or conduction study" if examined.muscles else "conduction study"
    return f"No {what if examined.conduction else 'graded muscle'} is clearly abnormal, so there is no lesion to place."


def headline(ranking: Ranking) -> str:
    """Return the sentences that name the leading answer and say how firm it is, or say why there is none."""
    examined = ranking.examined
    if ranking.nothing_fits:
        return f"No lesion that needlemg knows fits the {named(examined.abnormal)}, beside the rest of the table."
    if not ranking.is_placed:
        return _too_little(examined)
    first = ranking.leading[0]
    if len(ranking.leading) == 1:
        # A runner-up that explains less is shown only when it scores nearly as well.
        is_narrow = any(each.explains_less_than(first) for each in ranking.runners_up)
        is_early = not ranking.is_clear and tests_behind(examined.findings) < _FEW_TESTS
        is_settled = ranking.sole_leader and not is_narrow and not is_early
        sentences = [f"Best fit{'' if is_settled else ' so far'}: {first.named.title}."]
    elif len(_by_family(ranking.leading)) > MOST_LINES:
        sentences = [f"Too little was sampled to choose among {len(ranking.leading)} locations."]
        if common := [
            each.title
            for each in first.named.components
            if all(each.identity in other.named.identity for other in ranking.leading)
        ]:
            sentences.append(f"Each includes {listing(common)}.")
    else:
        sentences = [f"Tied, on what was sampled: {tied_titles(ranking)}."]
    if not is_enough(first.explains):
        sentences.append("This rests on one abnormal finding.")
    if changes := course(first, examined):
        sentences.append(f"The changes are {changes}.")
    return " ".join(filter(None, [*sentences, _caution(ranking)]))


def _caution(ranking: Ranking) -> str:
    """Return a warning if the findings do not exclude a wider disease or scattered changes, or else ""."""
    if not (disease := ranking.not_excluded):
        return ""
    if disease.name == NO_PATTERN:
        return "The fit is poor: scattered changes with no one cause would look much the same."
    sampled = {regions.region_of(each.path) for each in ranking.examined.findings}
    if len(sampled) == 1:
        return f"Only the {sampled.pop()} region was examined, so a wider disease is not excluded."
    if ranking.first and ranking.first.named.has_a_disease:
        return "Another generalized disease is not yet excluded."
    return "A wider disease is not yet excluded."


def _too_little(examined: Examined) -> str:
    abnormal = examined.abnormal
    if tests_behind(abnormal) > 1:
        return f"Too little was sampled to place the cause of the changes in the {named(abnormal)}."
    changes = {"myopathic": "myopathic muscle", "neurogenic": "abnormal muscle", "either": "abnormal muscle"}
    what = changes[abnormal[0].change] if abnormal[0].path.sign == "muscle" else "abnormal result"
    if any(each.abnormal and each.title != abnormal[0].title for each in examined.findings):
        what = f"clearly {what}"
    return f"One {what}, the {abnormal[0].title}, is too little to place a lesion."
