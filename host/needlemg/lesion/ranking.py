"""From scored lesions to answers: which leads, which tie with it, and whether anything can be said at all."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from needlemg.lesion.findings import Examined, Finding
from needlemg.lesion.likelihood import Likelihood
from needlemg.lesion.locations import NO_PATTERN, Disease
from needlemg.lesion.naming import Named, Namer, is_enough
from needlemg.lesion.search import Lesion, likeliest

_TIE = 10  # answers whose scores differ by less than this factor are tied
_CLOSER_TIE = 3  # for an answer that explains less than the first, or that is only a variant of it
_RIVAL = 20  # an answer that is within this factor of the first is still shown
_CLEAR_SHARE = 0.96  # of all the answers' scores together


@dataclass(frozen=True, eq=False)
class Answer:
    """All the lesions that have one name."""

    named: Named  # the likeliest of them
    lesions: list[Lesion]
    score: float  # the logarithm of the sum of their scores
    explains: list[Finding]

    def is_within(self, factor: float, of: "Answer") -> bool:
        return self.score > of.score - math.log(factor)

    def explains_less_than(self, other: "Answer") -> bool:
        """Return whether the other answer explains all that this one does and more, with no more sites."""
        simpler = len(self.named.sites) < len(other.named.sites)
        return not self.named.withheld and not simpler and set(self.explains) < set(other.explains)

    def is_a_variant_of(self, other: "Answer") -> bool:
        """Return whether it differs from the other only in extent, or only by a further site that explains no more."""
        ours, theirs = set(self.named.parts), set(other.named.parts)
        more_sites = len(self.named.sites) > len(other.named.sites)
        return ours > theirs or ours < theirs or (more_sites and set(self.explains) <= set(other.explains))


class Ranking:
    """The answers for a subject who has an abnormal finding, the likeliest first."""

    def __init__(self, examined: Examined) -> None:
        self.examined = examined
        self.likelihood = Likelihood(examined)
        namer = Namer(examined)
        by_name: dict[tuple[str, ...], tuple[Named, list[Lesion]]] = {}
        for lesion in likeliest(self.likelihood):
            named = namer.named(lesion)
            by_name.setdefault(named.identity, (named, []))[1].append(lesion)
        answers = (
            Answer(named, own, np.logaddexp.reduce([each.score for each in own]), namer.explained(named.parts))
            for named, own in by_name.values()
        )
        self.answers = sorted(answers, key=lambda each: -each.score)
        self._nameable = [each for each in self.answers if each.named.sites and not each.named.withheld]

    @property
    def first(self) -> Answer | None:
        """The likeliest answer that names a site, whether or not it can be told from the others."""
        return self._nameable[0] if self._nameable else None

    @functools.cached_property
    def leading(self) -> list[Answer]:
        """The first answer and those that tie with it."""
        if not (first := self.first):
            return []
        return [
            each
            for each in self._nameable
            if each.is_within(
                _CLOSER_TIE if each.explains_less_than(first) or each.is_a_variant_of(first) else _TIE, first
            )
        ]

    @property
    def runners_up(self) -> list[Answer]:
        """The answers that do not tie with the first, but come near, explain as much and name no more sites."""
        if not (first := self.first):
            return []
        return [
            each
            for each in self._nameable
            if each not in self.leading
            and each.is_within(_RIVAL, first)
            and len(each.explains) >= len(first.explains)
            and len(each.named.sites) <= len(first.named.sites)
        ]

    @property
    def not_excluded(self) -> Disease | None:
        """A disease that would tie with the first answer, but that the findings are too few to name."""
        first = self.first
        near = (
            each
            for each in self.answers
            if not first or (each.is_within(_TIE, first) and each.named.sites != first.named.sites)
        )
        return next((each.named.withheld for each in near if each.named.withheld), None)

    @property
    def nothing_fits(self) -> bool:
        """Whether abnormal findings scattered at random are about the best answer, or no site explains most of them."""
        if len({each.title for each in self.examined.abnormal}) < 2:
            return False
        best = self.answers[0]
        near = (each.named for each in self.answers if each.is_within(_CLOSER_TIE, best))
        if any(each.withheld and each.withheld.name == NO_PATTERN and not each.sites for each in near):
            return True
        return not best.named.withheld and 2 * len(best.explains) <= len(self.examined.abnormal)

    @functools.cached_property
    def is_placed(self) -> bool:
        """Whether the leading answers should be shown. On one finding, the first must stand well clear of all else."""
        if not (first := self.first) or self.nothing_fits:
            return False
        return is_enough(first.explains) or not any(e is not first and e.is_within(_TIE, first) for e in self.answers)

    @property
    def sole_leader(self) -> Answer | None:
        """The first answer, if it leads alone on enough findings, and no wider disease is as likely."""
        alone = self.is_placed and len(self.leading) == 1 and not self.not_excluded
        return self.leading[0] if alone and is_enough(self.leading[0].explains) else None

    @functools.cached_property
    def is_clear(self) -> bool:
        """Whether one answer leads so far that all its rivals together count for little."""
        if not (leader := self.sole_leader):
            return False
        rivals = (each for each in self.answers if not each.explains_less_than(leader))
        return sum(math.exp(each.score - leader.score) for each in rivals) <= 1 / _CLEAR_SHARE
