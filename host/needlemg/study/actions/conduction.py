"""This module defines the action that enters the results of one conduction study, measured on another machine."""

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

_MAX_RESULTS = 16  # the most results for one conduction study; no valid set of results is this large
_VERDICTS, _SEGMENTS = get_args(Verdict), ("", *get_args(Segment))


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    result: Verdict
    segment: Segment | Literal[""] = ""


class SetConductionResults(Action):
    """The action that sets all the results of one conduction study.

    With no results, it takes the conduction study out of the table.
    """

    kind: Literal["conduction_results"] = "conduction_results"
    nerve: Name
    side: Side
    fibres: FibreKind  # the table calls this `kind`, but every action already has a field of that name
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
        """The table's rows. The numbers belong to the whole conduction study, so every row has them."""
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
    """Return a conduction study's results with its numbers, or "" if it has no result."""
    numbers = number_words(rows_of_one_study[0]) if rows_of_one_study else ""
    return result_words(rows_of_one_study) + (f" ({numbers})" if numbers else "")


def _place_in_table(row: ConductionResult) -> tuple[tuple[int, bool], int, int]:
    """Return a key for sorting, so that the same results make the same table in whatever order they were entered."""
    return SidedStudy.of(row).place_in_table, _VERDICTS.index(row.result), _SEGMENTS.index(row.segment)
