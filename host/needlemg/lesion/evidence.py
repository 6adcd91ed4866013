"""What one row of the examiner's table says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from needlemg.diagnosis.reference.anatomy import identify
from needlemg.examination.graded import GradedMuscle
from needlemg.lesion.locations import PATHS, MusclePath

Interpretation = Literal["normal", "neurogenic", "myopathic", "unspecific", "doubtful"]

_PLUSES = ("1+", "2+", "3+", "4+")
_LARGE = ("increased", "much increased")
_SUGGESTED_WEIGHT, _DOUBTFUL_WEIGHT = 0.6, 0.4


@dataclass(frozen=True)
class Sampled(GradedMuscle):
    """A row of the table, with its anatomy and with what its grades mean."""

    @property
    def listed(self) -> bool:
        return bool(identify(self.name))

    @property
    def path(self) -> MusclePath:
        found = identify(self.name)
        return PATHS[found.name if found else self.name]

    @property
    def interpretation(self) -> Interpretation | None:
        """None for a muscle of which nothing telling was graded."""
        return _interpretation(self.used)

    @property
    def abnormal(self) -> bool:
        return self.interpretation in ("neurogenic", "myopathic", "unspecific")

    @property
    def leans_on_suggestions(self) -> bool:
        return self.interpretation != _interpretation(self.grades)

    @property
    def weight(self) -> float:
        return (_DOUBTFUL_WEIGHT if self.interpretation == "doubtful" else 1) * (
            _SUGGESTED_WEIGHT if self.leans_on_suggestions else 1
        )

    @property
    def active(self) -> bool:
        return _active(self.used)

    @property
    def large(self) -> bool:
        return _large(self.used)

    @property
    def small(self) -> bool:
        return _small(self.used)

    @property
    def chronic(self) -> bool:
        return self.large and self.interpretation == "neurogenic"

    @property
    def fasciculating(self) -> bool:
        return self.used.get("fasciculations") in _PLUSES


def sampled(table: Sequence[GradedMuscle]) -> list[Sampled]:
    return [Sampled(each.name, each.side, each.grades, each.suggested) for each in table]


def has_a_distribution(table: Sequence[GradedMuscle]) -> bool:
    """Return whether two muscles or more have a telling grade, since one alone cannot place a lesion."""
    return len({each.title for each in sampled(table) if each.interpretation}) > 1


def _active(grades: Mapping[str, str]) -> bool:
    return grades.get("fibrillations") in _PLUSES or grades.get("sharp_waves") in _PLUSES


def _large(grades: Mapping[str, str]) -> bool:
    return grades.get("amplitude") in _LARGE or grades.get("duration") in _LARGE


def _small(grades: Mapping[str, str]) -> bool:
    return "decreased" in (grades.get("amplitude"), grades.get("duration"))


def _interpretation(grades: Mapping[str, str]) -> Interpretation | None:
    """Recruitment outranks the units' size: new units after a nerve's injury are small, and few."""
    small = _small(grades)
    if grades.get("recruitment") == "early":
        return "myopathic"
    if grades.get("recruitment") in ("reduced", "much reduced"):
        return "unspecific" if small else "neurogenic"
    if small or _large(grades):
        return "unspecific" if small and _large(grades) else "myopathic" if small else "neurogenic"
    if _active(grades) or "myotonic" in grades.get("other_discharges", ""):
        return "unspecific"
    telling = {grade for column, grade in grades.items() if column != "comment"} - {"poor activation"}
    if not telling:
        return None
    return "normal" if telling <= {"normal", "0", "none", "full"} else "doubtful"
