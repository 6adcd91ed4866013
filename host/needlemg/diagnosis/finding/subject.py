"""Whose muscle it is, from what the user and the recordings say. Here alone are those words read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import Doubt
from needlemg.diagnosis.reference.values import MAX_AGE_YEARS
from needlemg.errors import InputError

_AGE = re.compile(r"(\d{1,3}(?:[.,]\d{1,2})?) *([a-z./ -]*)")
_YEARS_IN = {
    **dict.fromkeys(("", "y", "yr", "yrs", "year", "years", "yo", "yearsold", "yearold"), 1.0),
    **dict.fromkeys(("m", "mo", "month", "months"), 1 / 12),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 1 / 52),
    **dict.fromkeys(("d", "day", "days"), 1 / 365),
}
_SEXES = {**dict.fromkeys(("m", "male", "man"), "male"), **dict.fromkeys(("f", "female", "woman"), "female")}
_UNSTATED = {"", "?", "-", "x", "na", "n/a", "nan", "none", "unknown"}
_ONE_SUBJECT = "Give the recordings of one muscle of one subject."


@dataclass(frozen=True)
class Subject:
    age: float | None  # in years
    muscle: str  # as it was named; empty if nothing names it
    doubts: tuple[Doubt, ...]  # about what could not be read, or does not agree


def check_age(age: object) -> None:
    if age is not None and not (isinstance(age, Real) and 0 <= float(age) <= MAX_AGE_YEARS):
        raise InputError(f"The age must be from 0 to {MAX_AGE_YEARS} years, not {age!r}.")


def subject_of(analyses: Sequence[Analysis], muscle: str | None = None, age: float | None = None) -> Subject:
    """`muscle` and `age` come before what the recordings say."""
    check_age(age)
    ages = {text: _years(text) for text in _stated(analyses, "age")}
    years = [each for each in ages.values() if each is not None]
    sexes = {_SEXES.get(each.lower(), each.lower()) for each in _stated(analyses, "sex", "gender")}
    doubts = []
    if len({int(each) for each in years}) > 1:
        doubts.append(_different_people("age", [f"{each:g}" for each in sorted(set(years))]))
    if len(sexes) > 1:
        doubts.append(_different_people("sex", sorted(sexes)))
    if age is None and (unread := [text for text, each in ages.items() if each is None]):
        reason = f"A recording gives the age as {unread[0]!r}, which is no age that needlemg can read."
        doubts.append(Doubt(reason, "Give the age in years."))
    muscle = muscle or next(iter(_stated(analyses, "muscle")), "")
    return Subject(next(iter(years), None) if age is None else age, muscle, tuple(doubts))


def _stated(analyses: Sequence[Analysis], *notes: str) -> list[str]:
    texts = (analysis.notes.get(note, "").strip() for analysis in analyses for note in notes)
    return [text for text in texts if text.lower() not in _UNSTATED]


def _years(text: str) -> float | None:
    """Such as "58", "7.5", "7 years" or "18 months". None for anything else."""
    if not (found := _AGE.fullmatch(text.lower())) or not (unit := _YEARS_IN.get(re.sub(r"\W", "", found[2]))):
        return None
    years = round(float(found[1].replace(",", ".")) * unit, 2)
    if years > MAX_AGE_YEARS:
        return None
    return int(years) if years.is_integer() else years


def _different_people(note: str, values: list[str]) -> Doubt:
    return Doubt(
        f"The recordings come from different people: their {note} is given as {', '.join(values)}.", _ONE_SUBJECT
    )
