"""This module decides which answer leads, which answers tie with it, and whether a lesion can be located at all."""

import functools
import math

from needlemg.lesion import regions
from needlemg.lesion.answers import CLOSER_TIE, TIE, Answer, answers_of
from needlemg.lesion.findings import Examined, tests_behind
from needlemg.lesion.likelihood import Likelihood
from needlemg.lesion.locations import NO_PATTERN, WIDESPREAD, Disease
from needlemg.lesion.naming import is_enough
from needlemg.lesion.search import Lesion

_RIVAL = 20  # an answer that is within this factor of the first is still shown
# Every needle hurts, so the uncertainty that justifies another grows with the square of the number of needles so far.
# after ten needles, the answer is clear if its rivals have at most this share of the stakes (see `Ranking.stake`)
_RIVALS_SHARE_AFTER_TEN_NEEDLES = 0.07
_FEWEST_NEEDLES_COUNTED = 3
_STAKE_OF_WIDESPREAD_DISEASE = 10  # to miss it is this much worse than to miss any other lesion


class Ranking:
    """The answers for a subject who has an abnormal finding, the likeliest first."""

    def __init__(self, examined: Examined) -> None:
        self.examined = examined
        self.likelihood = Likelihood(examined)
        self.answers = answers_of(self.likelihood, examined)
        self._nameable = [each for each in self.answers if each.named.components and not each.named.withheld]

    @functools.cached_property
    def first(self) -> Answer | None:
        """The likeliest answer that names a location and is not outdone, even if other answers tie with it."""
        near = [each for each in self._nameable if each.is_within(CLOSER_TIE, self._nameable[0])]
        return next((each for each in near if not any(map(each.is_outdone_by, near))), None)

    @functools.cached_property
    def leading(self) -> list[Answer]:
        """The first answer and those that tie with it."""
        first = self.first
        return (
            [first, *(each for each in self._nameable if each is not first and each.ties_with(first))] if first else []
        )

    @property
    def runners_up(self) -> list[Answer]:
        """The answers that do not tie with the first, but come near and name no more locations."""
        if not (first := self.first):
            return []
        return [
            each
            for each in self._nameable
            if each not in self.leading
            and each.is_within(_RIVAL if len(each.explains) >= len(first.explains) else CLOSER_TIE, first)
            and len(each.named.components) <= len(first.named.components)
        ]

    @property
    def not_excluded(self) -> Disease | None:
        """A disease that would tie with the first answer, but that the findings are too few to name."""
        first = self.first
        near = (
            each
            for each in self.answers
            if not first or (each.is_within(TIE, first) and each.named.components != first.named.components)
        )
        return next((each.named.withheld for each in near if each.named.withheld), None)

    @property
    def nothing_fits(self) -> bool:
        """Whether randomly scattered findings fit about as well as any answer, or the best explains at most half."""
        if tests_behind(self.examined.abnormal) < 2:
            return False
        best = self.answers[0]
        near = (each.named for each in self.answers if each.is_within(CLOSER_TIE, best))
        if any(each.withheld and each.withheld.name == NO_PATTERN and not each.components for each in near):
            return True
        return not best.named.withheld and 2 * len(best.explains) <= len(self.examined.abnormal)

    @functools.cached_property
    def is_placed(self) -> bool:
        """Whether the leading answers should be shown.

        If the first answer rests on one finding, it must score far better than every other answer.
        """
        if not (first := self.first) or self.nothing_fits:
            return False
        return is_enough(first.explains) or not any(
            each is not first and each.is_within(_RIVAL, first) for each in self.answers
        )

    @property
    def candidates(self) -> list[Answer]:
        """The leading answers, shown or not.

        There are none if nothing fits, or if a chance finding is likelier than any lesion.
        """
        best = self.answers[0].named
        return [] if self.nothing_fits or not (best.components or best.withheld) else self.leading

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
        rivals = (each for each in self.answers if not self.is_set_aside(each))
        stakes = {each: sum(map(self.stake, each.lesions)) for each in rivals}
        return 1 - stakes[leader] / sum(stakes.values()) <= _RIVALS_SHARE_AFTER_TEN_NEEDLES * self.burden

    def is_set_aside(self, answer: Answer) -> bool:
        """Return whether the answer explains less than the first and scores far less, so no test need exclude it."""
        return (
            self.first is not None and answer.explains_less_than(self.first) and not answer.is_within(TIE, self.first)
        )

    @property
    def burden(self) -> float:
        """The factor by which a further test must be worth more, or less, than a test after ten needles."""
        return (max(len(self.examined.muscles), _FEWEST_NEEDLES_COUNTED) / 10) ** 2

    def stake(self, lesion: Lesion) -> float:
        """Return how much it would matter to overlook the lesion: its score relative to the best, times the harm."""
        share = math.exp(lesion.score - self.answers[0].score)
        return share * self._harm_of_missing_widespread_disease if _is_widespread(lesion) else share

    @functools.cached_property
    def _harm_of_missing_widespread_disease(self) -> float:
        """The factor that keeps widespread disease under consideration until a region is found normal.

        The factor never lifts the disease above all the other answers, since no test would then seem worth doing.
        """
        if regions.spared(self.examined.muscles) or not any(each.abnormal for each in self.examined.muscles):
            return 1
        totals = {True: 0.0, False: 0.0}
        for lesion in (lesion for each in self.answers for lesion in each.lesions):
            totals[_is_widespread(lesion)] += math.exp(lesion.score - self.answers[0].score)
        return max(1, min(_STAKE_OF_WIDESPREAD_DISEASE, totals[False] / totals[True])) if totals[True] else 1


def _is_widespread(lesion: Lesion) -> bool:
    return any(cause.location.name == WIDESPREAD for cause in lesion.causes)
