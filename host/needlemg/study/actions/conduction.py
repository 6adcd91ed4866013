"""The conduction table: the results that the examiner measured on another machine, one nerve study at a time."""

import dataclasses
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from needlemg.analysis.editing.actions import Action, Target
from needlemg.errors import InputError
from needlemg.examination import conduction
from needlemg.examination.conduction import ConductionResult, FibreKind, Segment, Verdict, result_words
from needlemg.study.actions.base import REPORT, Name
from needlemg.study.state import Side, SidedStudy, State

_MAX_RESULTS = 16  # of one study, which is more than can stand together
_VERDICTS, _SEGMENTS = get_args(Verdict), ("", *get_args(Segment))


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    result: Verdict
    segment: Segment | Literal[""] = ""


class SetConductionResults(Action):
    """Sets all that the table says of one nerve study. With no results, it takes the study out of the table."""

    kind: Literal["conduction_results"] = "conduction_results"
    nerve: Name
    side: Side
    fibres: FibreKind  # the table's `kind`, which is a name that every action already uses
    results: Annotated[tuple[Result, ...], Field(max_length=_MAX_RESULTS)]
    latency_ms: Annotated[float, Field(ge=0, le=conduction.MAX_LATENCY_MS)] | None = None
    amplitude: Annotated[float, Field(ge=0, le=conduction.MAX_AMPLITUDE)] | None = None
    velocity_m_s: Annotated[float, Field(ge=0, le=conduction.MAX_VELOCITY_M_S)] | None = None

    undoable: ClassVar[bool] = True

    @property
    def study(self) -> SidedStudy:
        return SidedStudy(self.nerve, self.side, self.fibres)

    @property
    def rows(self) -> list[ConductionResult]:
        """The numbers are the whole study's, so each of its rows has them."""
        numbers = self.latency_ms, self.amplitude, self.velocity_m_s
        return [ConductionResult(*self.study, each.result, each.segment, *numbers) for each in self.results]

    @property
    def targets(self) -> list[Target]:
        return [(*REPORT, self.kind, *self.study)]

    def check(self, state: State) -> None:
        if problem := conduction.problem_with(self.rows):
            raise InputError(problem)
        if not self.results and (self.latency_ms, self.amplitude, self.velocity_m_s) != (None, None, None):
            raise InputError(f"Choose a result for the {self.study.title} study. needlemg does not judge its numbers.")

    def apply(self, state: State, time: str) -> State:
        others = [row for row in state.conduction_results if SidedStudy.of(row) != self.study]
        return dataclasses.replace(state, conduction_results=tuple(sorted([*others, *self.rows], key=_place_in_table)))

    def words(self, state: State) -> str:
        if not self.results:
            return f"Removed the result of the {self.study.title} study."
        return f"Entered the {self.study.title} study: {described(self.rows)}."


def number_words(row: ConductionResult) -> str:
    """Return the numbers that were given, each with its unit, such as "4.8 ms, 12 µV"."""
    return ", ".join(row.printed_numbers.values())


def described(rows_of_one_study: Sequence[ConductionResult]) -> str:
    """Return a study's results with its numbers, or "" if it has no result."""
    numbers = number_words(rows_of_one_study[0]) if rows_of_one_study else ""
    return result_words(rows_of_one_study) + (f" ({numbers})" if numbers else "")


def _place_in_table(row: ConductionResult) -> tuple[tuple[int, bool], int, int]:
    """The same results make the same table, in whatever order they were entered."""
    return SidedStudy.of(row).place_in_table, _VERDICTS.index(row.result), _SEGMENTS.index(row.segment)
