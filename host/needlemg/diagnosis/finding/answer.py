"""What a muscle's evidence leaves: the classes that remain, and why no fewer."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS
from needlemg.recording import Floats

RESAMPLINGS = 200
MIN_TELLING_SHARE = 0.2  # a kind of evidence with less is an odd recording: it counts, but cannot bar a finding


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
    """What one kind of evidence says."""

    kind: str
    share: float  # of the whole answer
    probabilities: dict[str, float]
    votes: dict[str, str | None]
    mean: Floats  # the muscle's mean observation, adjusted; for a panel, its features


@dataclass(frozen=True, eq=False)
class Answer:
    probabilities: dict[str, float] | None = None  # None where nothing measured them
    classes: frozenset[str] = frozenset(LABELS)
    estimates: list[Estimate] = field(default_factory=list)  # the weightiest first
    stability: float | None = None  # the share of resamplings of the evidence that give the same likeliest class
    abstention: Abstention | None = None  # why several classes remain, where the probabilities alone do not explain it

    @property
    def consistent_with(self) -> list[str]:
        """The likeliest first."""
        chances = self.probabilities or {}
        return sorted((label for label in LABELS if label in self.classes), key=lambda label: -chances.get(label, 0))

    @property
    def finding(self) -> str:
        return self.consistent_with[0] if len(self.classes) == 1 else INCONCLUSIVE

    @property
    def likeliest(self) -> str | None:
        """None if nothing favours one class."""
        ranked = sorted((self.probabilities or {}).items(), key=lambda each: -each[1])
        return ranked[0][0] if ranked and ranked[0][1] > ranked[1][1] else None

    @property
    def barred(self) -> bool:
        """Whether an abstention keeps every class, whatever the probabilities say."""
        return bool(self.abstention and self.abstention.leaves_all)

    @property
    def lead(self) -> Estimate | None:
        return self.estimates[0] if self.estimates else None

    @property
    def telling(self) -> list[Estimate]:
        return [each for each in self.estimates if each.share >= MIN_TELLING_SHARE]

    @property
    def votes(self) -> dict[str, str | None]:
        return self.lead.votes if self.lead else {}

    def widened(self, abstentions: Iterable[Abstention]) -> Self:
        """Return the answer with every class that the abstentions leave.

        The one that is reported is the first to leave all the classes, or failing that the last to add a class.
        """
        answer = self
        for each in abstentions:
            bars = each.leaves_all and not (answer.abstention and answer.abstention.leaves == each.leaves)
            if bars or not answer.classes.issuperset(each.leaves):
                answer = dataclasses.replace(answer, classes=answer.classes.union(each.leaves), abstention=each)
        return answer


def by_label(classes: list[str], probabilities: Floats) -> dict[str, float]:
    """All three labels; one that the model never saw has 0."""
    return dict.fromkeys(LABELS, 0.0) | dict(zip(classes, probabilities.tolist(), strict=True))
