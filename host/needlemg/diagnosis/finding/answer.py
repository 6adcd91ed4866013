"""Represent a classifier's answer for one muscle: the classes that remain, and why they were not ruled out."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS
from needlemg.recording import Floats

RESAMPLINGS = 200
# A kind of evidence with a smaller share comes from a stray recording: it counts in the probabilities, but cannot
# prevent a finding.
MIN_TELLING_SHARE = 0.2


@dataclass(frozen=True)
class Abstention:
    """A refusal to rule some classes out, whatever their probabilities. `abstentions.py` has them all."""

    reason: str
    next_step: str
    leaves: tuple[str, ...] = LABELS  # the classes that it keeps from being ruled out

    @property
    def leaves_all(self) -> bool:
        return len(self.leaves) == len(LABELS)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The probabilities and the votes that one kind of evidence gives by itself."""

    kind: str
    share: float  # the weight of this kind of evidence, as a share of all the evidence
    probabilities: dict[str, float]
    votes: dict[str, str | None]
    mean: Floats  # the muscle's mean observation, adjusted; for a panel, its features


@dataclass(frozen=True, eq=False)
class Answer:
    """The classes that remain for a muscle, with their probabilities. By default no class is ruled out."""

    probabilities: dict[str, float] | None = None  # None if no probabilities were calculated
    classes: frozenset[str] = frozenset(LABELS)
    estimates: list[Estimate] = field(default_factory=list)  # the evidence with the most weight comes first
    stability: float | None = None  # the share of resamplings of the evidence that give the same likeliest class
    abstention: Abstention | None = None  # why several classes remain, where the probabilities alone do not explain it

    @property
    def consistent_with(self) -> list[str]:
        """The classes that remain, the likeliest first."""
        chances = self.probabilities or {}
        return sorted((label for label in LABELS if label in self.classes), key=lambda label: -chances.get(label, 0))

    @property
    def finding(self) -> str:
        return self.consistent_with[0] if len(self.classes) == 1 else INCONCLUSIVE

    @property
    def likeliest(self) -> str | None:
        """The class with the highest probability, or None if there is a tie or there are no probabilities."""
        ranked = sorted((self.probabilities or {}).items(), key=lambda each: -each[1])
        return ranked[0][0] if ranked and ranked[0][1] > ranked[1][1] else None

    @property
    def barred(self) -> bool:
        """Whether an abstention keeps every class, whatever the probabilities say."""
        return bool(self.abstention and self.abstention.leaves_all)

    @property
    def lead(self) -> Estimate | None:
        """The estimate from the evidence with the most weight, or None if there is no estimate."""
        return self.estimates[0] if self.estimates else None

    @property
    def telling(self) -> list[Estimate]:
        """The estimates whose share of the evidence is at least `MIN_TELLING_SHARE`."""
        return [each for each in self.estimates if each.share >= MIN_TELLING_SHARE]

    @property
    def votes(self) -> dict[str, str | None]:
        return self.lead.votes if self.lead else {}

    def widened(self, abstentions: Iterable[Abstention]) -> Self:
        """Return a copy of the answer that also has every class that the abstentions keep.

        The copy reports the first abstention that keeps all three classes. If there is none, it reports the last
        abstention that added a class.
        """
        answer = self
        for each in abstentions:
            bars = each.leaves_all and not (answer.abstention and answer.abstention.leaves == each.leaves)
            if bars or not answer.classes.issuperset(each.leaves):
                answer = dataclasses.replace(answer, classes=answer.classes.union(each.leaves), abstention=each)
        return answer


def by_label(classes: list[str], probabilities: Floats) -> dict[str, float]:
    """Return the probability of each of the three classes by name. A class that the model never saw gets 0."""
    return dict.fromkeys(LABELS, 0.0) | dict(zip(classes, probabilities.tolist(), strict=True))
