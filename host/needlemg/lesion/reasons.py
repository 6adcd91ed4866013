"""This module gives the reason for each advised test: what each of its results would mean for the whole table."""

import numpy as np

from needlemg.examination.conduction import ConductionResult
from needlemg.lesion.advice import Advised, advised
from needlemg.lesion.answers import Answer
from needlemg.lesion.locations import NO_PATTERN
from needlemg.lesion.ranking import Ranking


def with_reasons(ranking: Ranking) -> list[tuple[Advised, str]]:
    """Return the advised tests, each with what its results would mean.

    The whole table is ranked again with each result, so that the reason is true of the whole table. A test that could
    not change which answer is first is returned only if it is the best muscle or the best conduction study.
    """
    found: list[tuple[Advised, str]] = []
    for test in advised(ranking):
        if test.region:
            found.append((test, f"It would help to show whether the {test.region} region is involved."))
            continue
        outcomes = [Ranking(ranking.examined.adding(each)) for each in (test.likeliest_abnormal, test.normal)]
        if reason := _what_each_result_favours(test, *outcomes):
            found.append((test, reason))
        elif all(type(other.normal) is not type(test.normal) for other, _ in found):
            found.append((test, _what_it_would_weigh(*outcomes)))
    return found


def _what_each_result_favours(test: Advised, if_abnormal: Ranking, if_normal: Ranking) -> str:
    """Return which answer each result would favour, in words, or "" if the same answer would be first either way."""
    result = test.likeliest_abnormal
    condition = f"If {result.words if isinstance(result, ConductionResult) else result.interpretation}"
    favoured, otherwise = _favoured(if_abnormal), _favoured(if_normal)
    if favoured and otherwise and favoured.named.identity != otherwise.named.identity:
        return f"{condition}, it favours {favoured.named.short_title}. If normal, {otherwise.named.short_title}."
    if favoured and not otherwise:
        return f"{condition}, it favours {favoured.named.short_title}. If normal, nothing stands out yet."
    if otherwise and not favoured:
        return f"If normal, it favours {otherwise.named.short_title}. {condition}, nothing stands out yet."
    return ""


def _what_it_would_weigh(if_abnormal: Ranking, if_normal: Ranking) -> str:
    if not (favoured := _favoured(if_normal)):
        return "Nothing stands out yet, and this would narrow the choice."
    return f"It would help to tell {favoured.named.short_title} from {_most_moved(favoured, if_abnormal, if_normal)}."


def _favoured(ranking: Ranking) -> Answer | None:
    return ranking.first if ranking.is_placed else None


def _most_moved(leader: Answer, *outcomes: Ranking) -> str:
    """Name the rival whose share differs most between the outcomes of a test."""
    shares = [
        {each.named.identity: np.exp(each.score - ranking.answers[0].score) for each in ranking.answers}
        for ranking in outcomes
    ]
    rivals = (each for ranking in outcomes for each in ranking.answers if each.named.identity != leader.named.identity)
    named = max(rivals, key=lambda each: np.ptp([own.get(each.named.identity, 0) for own in shares])).named
    if named.withheld:
        return "scattered changes" if named.withheld.name == NO_PATTERN else "a wider disease"
    return named.short_title or "a chance finding"
