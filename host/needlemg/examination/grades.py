"""This module defines the columns of the examiner's table, and the grades that each column can have."""

from collections.abc import Mapping
from dataclasses import dataclass

from needlemg.measurement.spontaneous.kinds import Kind

COMMENT = "comment"
# A grade below 1+, which needs two sites. The software suggests it, and a typed table calls it a trace.
ONE_SITE = "1 site"
SEVERAL = ", "  # the separator between the grades of a column that can have several


@dataclass(frozen=True)
class GradeColumn:
    key: str
    heading: str
    short: str  # the heading for a narrow table
    grades: dict[str, str]  # each grade with its symbol; the first grade is the normal one
    several: bool = False

    @property
    def normal(self) -> str:
        return next(iter(self.grades))

    def symbol(self, grade: str) -> str:
        return SEVERAL.join(self.grades.get(each, each) for each in grade.split(SEVERAL))

    def suggested_symbol(self, grade: str) -> str:
        """Return the symbol with the question mark that tells the software's grade from the examiner's."""
        return f"{self.symbol(grade)}?"


_PLUSES = {each: each for each in ("0", "1+", "2+", "3+", "4+")}
_SIZES = {"normal": "N", "decreased": "↓", "increased": "↑"}
OTHER_DISCHARGES: dict[Kind, str] = {
    "complex_repetitive": "complex repetitive",
    "myotonic": "myotonic",
    "myokymic": "myokymic",
}
COLUMNS = (
    GradeColumn("insertional", "Insertional activity", "Ins", _SIZES),
    GradeColumn("fibrillations", "Fibrillations", "Fibs", _PLUSES),
    GradeColumn("sharp_waves", "Positive sharp waves", "PSW", _PLUSES),
    GradeColumn("fasciculations", "Fasciculations", "Fasc", _PLUSES),
    GradeColumn(
        "other_discharges",
        "Other discharges",
        "Other",
        {"none": "0", "complex repetitive": "CRD", "myotonic": "myotonic", "myokymic": "myokymic", "cramp": "cramp"},
        several=True,
    ),
    GradeColumn("amplitude", "Amplitude", "Amp", {**_SIZES, "much increased": "↑↑"}),
    GradeColumn("duration", "Duration", "Dur", {**_SIZES, "much increased": "↑↑"}),
    GradeColumn("polyphasia", "Polyphasia", "Poly", {"normal": "N", "increased": "↑", "much increased": "↑↑"}),
    GradeColumn("stability", "Stability", "Stab", {"normal": "N", "unstable": "unstable"}),
    GradeColumn(
        "recruitment", "Recruitment", "Recruit", {"normal": "N", "early": "early", "reduced": "↓", "much reduced": "↓↓"}
    ),
    GradeColumn(
        "pattern",
        "Activation and pattern",
        "Pattern",
        {"full": "full", "reduced": "reduced", "discrete": "discrete", "poor activation": "poor activation"},
    ),
)
COUNTED: dict[Kind, str] = {
    "fibrillation": "fibrillations",
    "positive_sharp_wave": "sharp_waves",
    "fasciculation": "fasciculations",
}
ALL_NORMAL = {column.key: column.normal for column in COLUMNS}
KEY = (
    "Ins, insertional activity; Fibs, fibrillations; PSW, positive sharp waves; Fasc, fasciculations; CRD, complex "
    "repetitive discharge; Amp, Dur, Poly and Stab, the units' amplitude, duration, polyphasia and stability; "
    "N, normal. A grade in italics with ? is the software's suggestion, and not the examiner's."
)


def is_complete(grades: Mapping[str, str]) -> bool:
    """Return whether every column has a grade. Stability may be left out, since older studies have no such column."""
    return grades.keys() >= ALL_NORMAL.keys() - {"stability"}


def is_normal(grades: Mapping[str, str]) -> bool:
    """Return whether the grades are complete, and all normal."""
    return is_complete(grades) and all(grades.get(key, normal) == normal for key, normal in ALL_NORMAL.items())


def seen_at_rest(grades: Mapping[str, str]) -> dict[Kind, bool]:
    """Return, for each kind of discharge that the examiner has graded, whether it was present."""
    seen = {kind: grades[key] != "0" for kind, key in COUNTED.items() if key in grades}
    if others := grades.get("other_discharges"):
        seen |= {kind: grade in others.split(SEVERAL) for kind, grade in OTHER_DISCHARGES.items()}
    return seen
