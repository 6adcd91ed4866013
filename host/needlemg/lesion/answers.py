"""This module groups the lesions that have the same name into one answer, and compares answers with each other."""

import math
from dataclasses import dataclass

import numpy as np

from needlemg.lesion.figures import EXPECTED_SHARE
from needlemg.lesion.findings import Examined, Finding
from needlemg.lesion.likelihood import Likelihood
from needlemg.lesion.locations import NO_PATTERN
from needlemg.lesion.naming import Named, Namer
from needlemg.lesion.search import Lesion, likeliest

TIE = 10  # answers whose scores differ by less than this factor are tied
CLOSER_TIE = 4  # the factor for an answer that explains less than the first, or is only a variant of the first
# The least credit for one finding. Even a finding that two answers explain equally often moves their scores a little,
# since each score is a sum over the degrees of damage.
_LEAST_CREDIT = 1.1


@dataclass(frozen=True, eq=False)
class Answer:
    """All the lesions that have one name."""

    named: Named  # the name of the likeliest of the lesions
    lesions: list[Lesion]
    score: float  # the logarithm of the sum of their scores
    explains: list[Finding]

    def is_within(self, factor: float, of: "Answer") -> bool:
        """Return whether this answer scores more than the answer `of` does when that score is divided by `factor`."""
        return self.score > of.score - math.log(factor)

    def explains_less_than(self, other: "Answer") -> bool:
        """Return whether the other answer explains all that this one does and more, with no more locations."""
        simpler = len(self.named.components) < len(other.named.components)
        return not self.named.withheld and not simpler and set(self.explains) < set(other.explains)

    def is_a_variant_of(self, other: "Answer") -> bool:
        """Return whether this answer differs from the other only in extent, or by a location that explains no more."""
        ours, theirs = set(self.named.parts), set(other.named.parts)
        more_sites = len(self.named.components) > len(other.named.components)
        return ours > theirs or ours < theirs or (more_sites and set(self.explains) <= set(other.explains))

    def is_outdone_by(self, other: "Answer") -> bool:
        """Return whether the other answer explains more, and scores clearly better.

        This answer gets no credit for explaining the shared findings better. Otherwise more abnormal muscles, which
        both answers explain, could make up for the muscle that this answer cannot explain. The credit is not taken away
        when the other answer is widespread disease.
        """
        if not self.explains_less_than(other):
            return False
        ratios = (self.named.share(each) / max(other.named.share(each), EXPECTED_SHARE) for each in self.explains)
        credit = 1 if other.named.is_widespread else math.prod(max(each, _LEAST_CREDIT) for each in ratios)
        return not self.is_within(CLOSER_TIE / credit, other)

    def ties_with(self, first: "Answer") -> bool:
        factor = CLOSER_TIE if self.is_a_variant_of(first) else TIE
        return self.is_within(factor, first) and not self.is_outdone_by(first)


def answers_of(likelihood: Likelihood, examined: Examined) -> list[Answer]:
    """Return the likeliest lesions, gathered by name, with the best answer first."""
    namer = Namer(examined)
    by_name: dict[tuple[str, ...], tuple[Named, list[Lesion]]] = {}
    for lesion, named in _named_lesions(likelihood, namer):
        by_name.setdefault(named.identity, (named, []))[1].append(lesion)
    answers = (
        Answer(named, own, np.logaddexp.reduce([each.score for each in own]), namer.explained(named.parts))
        for named, own in by_name.values()
    )
    return sorted(answers, key=lambda each: -each.score)


def _named_lesions(likelihood: Likelihood, namer: Namer) -> list[tuple[Lesion, Named]]:
    """Return the likeliest lesions with their names.

    A disease that cannot be named yet may score so well that the search drops the rivals of the best lesion that can be
    named. That lesion would then seem to lead alone, so the search is repeated without such diseases.
    """
    found = [(each, namer.named(each)) for each in likeliest(likelihood)]
    best = found[0][1].withheld
    if not best or best.name == NO_PATTERN:
        return found
    known = {(lesion.positions, lesion.pattern) for lesion, _ in found}
    others = likeliest(likelihood, without={named.withheld.name for _, named in found if named.withheld})
    found += [(each, namer.named(each)) for each in others if (each.positions, each.pattern) not in known]
    return sorted(found, key=lambda each: -each[0].score)
