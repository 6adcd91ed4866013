"""What every action has, and the limits of what it may hold."""

from datetime import datetime
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from needlemg.diagnosis.reference.values import MAX_AGE_YEARS
from needlemg.study.state import State

MAX_TEXT = 2000  # characters

# A path to what an action changes. Two overlap when one begins with the other.
Target = tuple[str | int, ...]
REPORT: Target = ("report",)  # all that a signature covers


def _with_offset(moment: str) -> str:
    """A moment with no offset is local time."""
    parsed = datetime.fromisoformat(moment)
    return moment if parsed.tzinfo else parsed.astimezone().isoformat(timespec="milliseconds")


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64)]
Text = Annotated[str, Field(max_length=MAX_TEXT)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]
Age = Annotated[int, Field(ge=0, le=MAX_AGE_YEARS)] | None
Moment = Annotated[str, Field(pattern=r"^(19[7-9]|2[0-9]{2})[0-9]-"), AfterValidator(_with_offset)]
FinalDiagnosis = Literal["", "normal", "myopathic", "neurogenic", "other"]


class Action(BaseModel):
    """One thing that was done to a study. It names its target by identity, never by position."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    undoable: ClassVar[bool] = False
    when_signed: ClassVar[bool] = False  # whether a signed study takes it

    @property
    def targets(self) -> list[Target]:
        raise NotImplementedError

    def check(self, state: State) -> None:
        """Raises InputError if it cannot be done now. What was once done is never checked again."""

    def apply(self, state: State, time: str) -> State:
        raise NotImplementedError

    def words(self, state: State) -> str:
        """A sentence for the history, from the state before it."""
        raise NotImplementedError

    def muscle_in(self, state: State) -> str | None:
        """The muscle whose Undo offers it."""
        return None


def overlap(first: list[Target], second: list[Target]) -> bool:
    return any(one[: len(other)] == other[: len(one)] for one in first for other in second)


def quoted(value: object) -> str:
    return "nothing" if value in ("", None) else f"“{value}”"
