"""Work out the subject's age and the muscle's name, from what the user and the recordings' notes say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from needlemg.analysis.result import Analysis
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


@dataclass(frozen=True)
class Subject:
    """The age and the muscle to judge by, and any disagreement between the recordings about the subject."""

    age: float | None  # in years
    muscle: str  # as it was named; empty if nothing names it
    disagreements: dict[str, list[str]]  # the values of "age" and of "sex", where the recordings give several
    unreadable_age: str  # as a recording gives it; empty if every age can be read, or the user gave one

    @property
    def uncertain(self) -> bool:
        """Whether the recordings leave it open whose normal values apply."""
        return bool(self.disagreements or self.unreadable_age)


def check_age(age: object) -> None:
    """Raise InputError unless the age is None or a possible number of years."""
    if age is not None and not (isinstance(age, Real) and 0 <= float(age) <= MAX_AGE_YEARS):
        raise InputError(f"The age must be from 0 to {MAX_AGE_YEARS} years, not {age!r}.")


def subject_of(analyses: Sequence[Analysis], muscle: str | None = None, age: float | None = None) -> Subject:
    """Return what the recordings say about the subject. A given `muscle` or `age` overrides the recordings."""
    check_age(age)
    ages = {text: _years(text) for text in _stated(analyses, "age")}
    years = [each for each in ages.values() if each is not None]
    sexes = {_SEXES.get(each.lower(), each.lower()) for each in _stated(analyses, "sex", "gender")}
    disagreements = {}
    if len({int(each) for each in years}) > 1:
        disagreements["age"] = [f"{each:g}" for each in sorted(set(years))]
    if len(sexes) > 1:
        disagreements["sex"] = sorted(sexes)
    muscle = muscle or next(iter(_stated(analyses, "muscle")), "")
    if age is not None:
        return Subject(age, muscle, disagreements, unreadable_age="")
    unreadable = next((text for text, each in ages.items() if each is None), "")
    return Subject(next(iter(years), None), muscle, disagreements, unreadable)


def other_ages(analyses: Sequence[Analysis], age: float | None) -> list[float]:
    """Return the ages that the recordings state and that differ from `age` by more than a birthday."""
    stated = {_years(text) for text in _stated(analyses, "age")}
    return sorted(each for each in stated if each is not None and age is not None and abs(each - age) > 1)


def _stated(analyses: Sequence[Analysis], *notes: str) -> list[str]:
    texts = (analysis.notes.get(note, "").strip() for analysis in analyses for note in notes)
    return [text for text in texts if text.lower() not in _UNSTATED]


def _years(text: str) -> float | None:
    """Convert an age such as "58", "7.5", "7 years" or "18 months" to years. Return None for anything else."""
    if not (found := _AGE.fullmatch(text.lower())) or not (unit := _YEARS_IN.get(re.sub(r"\W", "", found[2]))):
        return None
    years = round(float(found[1].replace(",", ".")) * unit, 2)
    if years > MAX_AGE_YEARS:
        return None
    return int(years) if years.is_integer() else years
