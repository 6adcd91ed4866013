"""This module defines the actions on the examiner's table: adding, removing, renaming, planning and grading muscles."""

import dataclasses
from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

from needlemg.analysis.editing.actions import Action, Target
from needlemg.errors import InputError
from needlemg.examination.conduction import STUDIES, FibreKind, problem_with_name
from needlemg.examination.grades import ALL_NORMAL, COLUMNS, COMMENT, SEVERAL
from needlemg.study.actions.base import REPORT, Name, Text
from needlemg.study.state import Muscle, Side, SidedStudy, State

MAX_MUSCLES = 40
_COLUMNS = {column.key: column for column in COLUMNS}


class MuscleAction(Action):
    muscle: Name

    def target(self, *part: str) -> Target:
        return (*REPORT, "muscle", self.muscle, *part)

    def check(self, state: State) -> None:
        state.muscle(self.muscle)


class AddMuscle(Action):
    """The action that adds a muscle. If the study already has the muscle, it only brings back a removed row."""

    kind: Literal["add_muscle"] = "add_muscle"
    name: Name
    side: Side
    muscle: str = ""  # the muscle's id, which the study fills in

    @property
    def targets(self) -> list[Target]:
        return [(*REPORT, "muscle", self.muscle, "row")]

    def check(self, state: State) -> None:
        if not state.named(self.name, self.side) and sum(each.shown for each in state.muscles) >= MAX_MUSCLES:
            raise InputError(f"A study holds at most {MAX_MUSCLES} muscles. Start a new one.")

    def apply(self, state: State, time: str) -> State:
        if any(each.id == self.muscle for each in state.muscles):
            return state.with_muscle(dataclasses.replace(state.muscle(self.muscle), removed=False))
        return dataclasses.replace(state, muscles=(*state.muscles, Muscle(self.muscle, self.name, self.side)))

    def words(self, state: State) -> str:
        return f"Added the {self.side} {self.name}."


class RemoveMuscle(MuscleAction):
    kind: Literal["remove_muscle"] = "remove_muscle"

    @property
    def targets(self) -> list[Target]:
        return [self.target()]

    def check(self, state: State) -> None:
        if (muscle := state.muscle(self.muscle)).begun:
            raise InputError(f"The {muscle.title} has needle sites, grades or a comment, so its row stays.")
        if not any(each.shown for each in state.muscles if each is not muscle):
            raise InputError("A study needs one muscle. Rename it instead.")

    def apply(self, state: State, time: str) -> State:
        return state.with_muscle(dataclasses.replace(state.muscle(self.muscle), removed=True))

    def words(self, state: State) -> str:
        return f"Removed the empty row of the {state.muscle(self.muscle).title}."


class RenameMuscle(MuscleAction):
    kind: Literal["rename_muscle"] = "rename_muscle"
    name: Name
    side: Side

    undoable: ClassVar[bool] = True

    @property
    def targets(self) -> list[Target]:
        return [self.target("name")]

    def apply(self, state: State, time: str) -> State:
        return state.with_muscle(dataclasses.replace(state.muscle(self.muscle), name=self.name, side=self.side))

    def words(self, state: State) -> str:
        return f"Renamed the {state.muscle(self.muscle).title} to the {self.side} {self.name}."


class PlannedStudy(BaseModel):
    """A conduction study as a protocol lists it, without a side."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    nerve: Name
    kind: FibreKind


def check_known(studies: Iterable[PlannedStudy]) -> None:
    """Raise InputError if needlemg does not know one of these conduction studies."""
    for each in studies:
        if problem := problem_with_name(each.nerve, each.kind):
            raise InputError(problem)


class Plan(Action):
    """The action that sets a protocol's muscles and conduction studies, which have rows before they are examined."""

    kind: Literal["plan"] = "plan"
    names: Annotated[tuple[Name, ...], Field(max_length=MAX_MUSCLES)]
    side: Side
    studies: Annotated[tuple[PlannedStudy, ...], Field(max_length=len(STUDIES))] = ()

    @property
    def targets(self) -> list[Target]:
        return [(*REPORT, "plan")]

    def check(self, state: State) -> None:
        check_known(self.studies)

    def apply(self, state: State, time: str) -> State:
        studies = tuple(dict.fromkeys(SidedStudy(each.nerve, self.side, each.kind) for each in self.studies))
        return dataclasses.replace(state, plan=tuple((name, self.side) for name in self.names), planned_studies=studies)

    def words(self, state: State) -> str:
        planned = [*self.names, *(f"{each.nerve} {each.kind} conduction" for each in self.studies)]
        return f"Planned, on the {self.side}: {', '.join(planned)}." if planned else "Left the protocol."


class Grade(MuscleAction):
    """The action that sets a muscle's grades, by column. An empty grade removes the examiner's grade."""

    kind: Literal["grade"] = "grade"
    grades: Annotated[dict[Name, Text], Field(max_length=len(COLUMNS))]

    undoable: ClassVar[bool] = True

    @property
    def targets(self) -> list[Target]:
        return [self.target("grades", key) for key in self.grades]

    def check(self, state: State) -> None:
        super().check(state)
        for key, given in self.grades.items():
            if not (column := _COLUMNS.get(key)):
                raise InputError(f"The table has no column {key!r}.")
            named = given.split(SEVERAL) if given else []
            if set(named) - set(column.grades) or (named[1:] and (not column.several or column.normal in named)):
                raise InputError(f"{column.heading} cannot be {given!r}. Choose from {', '.join(column.grades)}.")

    def apply(self, state: State, time: str) -> State:
        return _graded(state, self.muscle, self.grades)

    def words(self, state: State) -> str:
        title = state.muscle(self.muscle).title
        if self.grades == ALL_NORMAL:
            return f"Graded the {title} normal."
        cells = (f"{_COLUMNS[key].heading.lower()} {given or 'not graded'}" for key, given in self.grades.items())
        return f"Graded the {title}: {'; '.join(cells)}."


class SetComment(MuscleAction):
    kind: Literal["comment"] = "comment"
    value: Text

    @property
    def targets(self) -> list[Target]:
        return [self.target("grades", COMMENT)]

    def apply(self, state: State, time: str) -> State:
        return _graded(state, self.muscle, {COMMENT: self.value})

    def words(self, state: State) -> str:
        return f"{'Wrote' if self.value else 'Erased'} the comment on the {state.muscle(self.muscle).title}."


def _graded(state: State, muscle_id: str, changes: dict[str, str]) -> State:
    muscle = state.muscle(muscle_id)
    grades = {key: given for key, given in {**muscle.grades, **changes}.items() if given}
    return state.with_muscle(dataclasses.replace(muscle, grades=grades))
