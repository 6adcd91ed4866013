"""This module interprets one row of the examiner's table, for example as normal, neurogenic or myopathic."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion.paths import MUSCLES, MusclePath

Interpretation = Literal["normal", "neurogenic", "myopathic", "unspecific", "doubtful", "fasciculating"]

_PLUSES = ("1+", "2+", "3+", "4+")
_LARGE = ("increased", "much increased")
_FEW_UNITS = ("reduced", "much reduced")
_UNREMARKABLE = {"normal", "0", "none", "full"}
_SUGGESTED_WEIGHT, _SLIGHT_WEIGHT = 0.6, 0.4


@dataclass(frozen=True)
class Sampled(GradedMuscle):
    """A row of the table, with its anatomy and with what its grades mean."""

    @property
    def listed(self) -> bool:
        """Whether the muscle is in needlemg's anatomy."""
        return bool(identify(self.name))

    @property
    def path(self) -> MusclePath:
        found = identify(self.name)
        return MUSCLES[found.name if found else self.name]

    @property
    def used(self) -> dict[str, str]:
        """The grades that count. Once the examiner has graded recruitment or the pattern, neither is suggested."""
        judged = not self.grades.keys().isdisjoint(("recruitment", "pattern"))
        set_aside = ("recruitment", "pattern") if judged else ()
        return {**{key: grade for key, grade in self.suggested.items() if key not in set_aside}, **self.grades}

    @functools.cached_property
    def interpretation(self) -> Interpretation | None:
        """What the grades mean, or None if the muscle has no informative grade."""
        return _interpretation(self.used)

    @property
    def abnormal(self) -> bool:
        return self.interpretation in ("neurogenic", "myopathic", "unspecific")

    @property
    def leans_on_suggestions(self) -> bool:
        """Whether the interpretation would differ without the software's suggested grades."""
        return self.interpretation != _interpretation(self.grades)

    @property
    def weight(self) -> float:
        """How much the muscle counts, where 1 is a clear grade of the examiner's own."""
        weight = _SLIGHT_WEIGHT if self.interpretation in ("doubtful", "fasciculating") else 1.0
        return weight * _SUGGESTED_WEIGHT if self.leans_on_suggestions else weight

    @property
    def active(self) -> bool:
        """Whether the muscle has fibrillations or positive sharp waves."""
        return _active(self.used)

    @property
    def very_active(self) -> bool:
        """Whether the muscle has fibrillations or positive sharp waves of 2+ or more."""
        return any(self.used.get(column) in _PLUSES[1:] for column in ("fibrillations", "sharp_waves"))

    @property
    def large(self) -> bool:
        return _large(self.used)

    @property
    def small(self) -> bool:
        return _small(self.used)

    @property
    def chronic(self) -> bool:
        """Whether the muscle is neurogenic, with large or long units."""
        return self.large and self.interpretation == "neurogenic"

    @property
    def fasciculating(self) -> bool:
        return self.used.get("fasciculations") in _PLUSES


def sampled(table: Sequence[GradedMuscle]) -> list[Sampled]:
    return [Sampled(each.name, each.side, each.grades, each.suggested) for each in table]


def _active(grades: Mapping[str, str]) -> bool:
    return grades.get("fibrillations") in _PLUSES or grades.get("sharp_waves") in _PLUSES


def _large(grades: Mapping[str, str]) -> bool:
    return grades.get("amplitude") in _LARGE or grades.get("duration") in _LARGE


def _small(grades: Mapping[str, str]) -> bool:
    return "decreased" in (grades.get("amplitude"), grades.get("duration"))


def _few_units(grades: Mapping[str, str]) -> bool:
    """Return whether few units fire.

    A pattern that is only reduced does not count, since poor effort or a myopathy can also cause it.
    """
    return grades.get("recruitment") in _FEW_UNITS or grades.get("pattern") == "discrete"


def _interpretation(grades: Mapping[str, str]) -> Interpretation | None:
    """Return what a muscle's grades mean, or None if none of them is informative.

    Recruitment outranks the units' size, because the new units after a nerve's injury are small as well as few.
    """
    small, large = _small(grades), _large(grades)
    if grades.get("recruitment") == "early":
        return "myopathic"
    if small:
        return "unspecific" if large or _few_units(grades) else "myopathic"
    if large or _few_units(grades):
        return "neurogenic"
    if "myotonic" in grades.get("other_discharges", ""):
        return "myopathic"
    if _active(grades):
        return "unspecific"
    telling = {column: grade for column, grade in grades.items() if column != "comment" and grade != "poor activation"}
    changed = {column for column, grade in telling.items() if grade not in _UNREMARKABLE}
    if not changed:
        return "normal" if telling else None
    return "fasciculating" if changed == {"fasciculations"} and grades["fasciculations"] in _PLUSES else "doubtful"
