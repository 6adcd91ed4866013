"""This module defines the conduction studies that needlemg knows, and the results that an examiner can enter.

The results are measured on another machine, since needlemg does not stimulate nerves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from needlemg.diagnosis.reference.anatomy import rows_of

FibreKind = Literal["sensory", "motor"]
Verdict = Literal["normal", "reduced", "absent", "slowed", "block"]
Segment = Literal["wrist", "elbow", "spiral groove", "fibular head", "ankle", "throughout"]

THROUGHOUT: Segment = "throughout"
WITH_A_SEGMENT: tuple[Verdict, ...] = ("slowed", "block")
STANDING_ALONE: tuple[Verdict, ...] = ("normal", "absent")

# The limits only catch a slip of the finger, such as a velocity typed as a latency. Each number is zero or more.
MAX_WEEKS = 5200  # a hundred years
MAX_LATENCY_MS = 100
MAX_AMPLITUDE = 500  # in µV or in mV
MAX_VELOCITY_M_S = 150
MAX_OF_NUMBER = {"latency_ms": MAX_LATENCY_MS, "amplitude": MAX_AMPLITUDE, "velocity_m_s": MAX_VELOCITY_M_S}
AMPLITUDE_UNIT: dict[FibreKind, str] = {"sensory": "µV", "motor": "mV"}


@dataclass(frozen=True)
class NerveStudy:
    """The sensory or the motor study of one nerve."""

    nerve: str
    kind: FibreKind
    zone: str  # the part of the body from which the response is recorded, as in muscles.csv
    segments: tuple[Segment, ...]  # the segments across which this conduction study can show slowing or a block


@dataclass(frozen=True)
class ConductionResult:
    """One row of the conduction table. A study that is both reduced and slowed has a row for each."""

    nerve: str
    side: str  # empty if it is not stated
    kind: FibreKind
    result: Verdict
    segment: Segment | Literal[""] = ""  # only for slowing and a block
    latency_ms: float | None = None  # the three numbers are printed, and never judged
    amplitude: float | None = None  # in µV for a sensory response, and in mV for a motor one
    velocity_m_s: float | None = None

    @property
    def title(self) -> str:
        """The study's name, such as "right median sensory"."""
        return f"{self.side} {self.nerve} {self.kind}".strip()

    @property
    def words(self) -> str:
        """The result as it is printed, such as "slowed at the wrist"."""
        if not self.segment:
            return self.result
        participle = "blocked" if self.result == "block" else self.result
        return f"{participle} {THROUGHOUT}" if self.segment == THROUGHOUT else f"{participle} at the {self.segment}"

    @property
    def printed_numbers(self) -> dict[str, str]:
        """The numbers that were given, by name, each with its unit, such as "4.8 ms"."""
        units = {"latency_ms": "ms", "amplitude": AMPLITUDE_UNIT[self.kind], "velocity_m_s": "m/s"}
        numbers = {name: getattr(self, name) for name in units}
        return {name: f"{number:g} {units[name]}" for name, number in numbers.items() if number is not None}


def rows() -> list[dict[str, str]]:
    """Return the rows of nerves.csv, whose columns docs/explanation/lesion.md explains."""
    return rows_of(Path(__file__).with_name("nerves.csv"))


def slowed_by(row: dict[str, str]) -> dict[Segment, str]:
    """Return, for each segment that the row's study crosses, the cell that lists the lesions which slow it there."""
    cells = {segment: row.get(f"slowed at the {segment} by", "") for segment in get_args(Segment)}
    return {segment: cell for segment, cell in cells.items() if cell}


def _study(row: dict[str, str]) -> NerveStudy:
    kinds: dict[str, FibreKind] = {kind: kind for kind in get_args(FibreKind)}
    return NerveStudy(row["nerve"], kinds[row["kind"]], row["zone"], (*slowed_by(row), THROUGHOUT))


STUDIES = {(study.nerve, study.kind): study for study in map(_study, rows())}


def by_study(results: Sequence[ConductionResult]) -> list[list[ConductionResult]]:
    """Return the rows of each study, with the studies in the order in which they first appear."""
    grouped: dict[str, list[ConductionResult]] = {}
    for row in results:
        grouped.setdefault(row.title, []).append(row)
    return list(grouped.values())


def result_words(rows_of_one_study: Sequence[ConductionResult]) -> str:
    """Return a study's results as one phrase, such as "reduced and slowed at the wrist"."""
    return " and ".join(row.words for row in rows_of_one_study)


def problem_with(rows_of_one_study: Sequence[ConductionResult]) -> str:
    """Return a sentence that says why these results of one conduction study are invalid or contradictory, or ""."""
    for index, row in enumerate(rows_of_one_study):
        if problem := _problem_with_row(row):
            return problem
        for earlier in rows_of_one_study[:index]:
            if earlier.words == row.words:
                return f"The {row.title} study is given twice as {row.words}."
            if earlier.result in STANDING_ALONE or row.result in STANDING_ALONE:
                return f"The {row.title} study cannot be both {earlier.words} and {row.words}."
    return ""


def problem_with_name(nerve: str, kind: str) -> str:
    """Return an error message if needlemg knows no such conduction study, and otherwise ""."""
    return "" if (nerve, kind) in STUDIES else f"needlemg knows no {kind} study of the {nerve} nerve."


def _problem_with_row(row: ConductionResult) -> str:
    if problem := problem_with_name(row.nerve, row.kind):
        return problem
    study = STUDIES[row.nerve, row.kind]
    segments = ", ".join(study.segments)
    if row.result not in WITH_A_SEGMENT and row.segment:
        return f"The {row.title} study is {row.result}, and only slowing or a block has a segment."
    if row.result in WITH_A_SEGMENT and not row.segment:
        return f"The result '{row.result}' of the {row.title} study needs a segment ({segments})."
    if row.segment and row.segment not in study.segments:
        return f"The {row.title} study does not cross the {row.segment}. Its segments are: {segments}."
    for name, limit in MAX_OF_NUMBER.items():
        number = getattr(row, name)
        if number is not None and not 0 <= number <= limit:
            return f"The {row.title} study has {number:g} as its {name}, which must be from 0 to {limit}."
    if row.result == "absent" and any(getattr(row, name) for name in MAX_OF_NUMBER):
        return (
            f"The {row.title} study is absent, so it cannot have a latency, an amplitude or a velocity above zero. "
            "Remove the numbers, or change the result."
        )
    return ""
