"""The base class of every action in a log, and the actions Undo and Redo."""

from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

# A path to what an action changes. Two overlap when one begins with the other.
Target = tuple[str | int, ...]


class Action(BaseModel):
    """One thing that was done. It names its target by identity, never by position.

    The `state` that its methods take is that of the log which holds it, so each kind of action narrows that type.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: str  # its name in a request and in a file; each subclass fixes its own

    undoable: ClassVar[bool] = False
    alone: ClassVar[bool] = False  # whether it must be the only action of its request

    @property
    def targets(self) -> list[Target]:
        raise NotImplementedError

    def check(self, state: Any) -> None:
        """Raise InputError if the action cannot be done now.

        An action that is already in the log is not checked again.
        """

    def apply(self, state: Any, time: str) -> Any:
        """Return the state after this action."""
        raise NotImplementedError

    def words(self, state: Any) -> str:
        """Return a sentence for the history, given the state before the action."""
        raise NotImplementedError


class Reversal(Action):
    """Both the action and its reversal stay in the log, and `Log.in_effect` works out what is left."""

    of: int  # the revision that the action made

    alone: ClassVar[bool] = True


class Undo(Reversal):
    kind: Literal["undo"] = "undo"


class Redo(Reversal):
    kind: Literal["redo"] = "redo"


def overlap(first: list[Target], second: list[Target]) -> bool:
    """Say whether two lists of targets have anything in common, so that their actions could conflict."""
    return any(one[: len(other)] == other[: len(one)] for one in first for other in second)
