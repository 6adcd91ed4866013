"""Taking an action back, and doing it again. Both stay in the history; `Log.in_effect` works out what is left."""

from typing import Literal

from needlemg.study.actions.base import Action


class Reversal(Action):
    of: int  # the revision that the action made


class Undo(Reversal):
    kind: Literal["undo"] = "undo"


class Redo(Reversal):
    kind: Literal["redo"] = "redo"
