"""Defines the corrections to a unit's firings. Each stores the changes that were measured when it was made."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from needlemg.analysis.editing.actions import Target
from needlemg.analysis.editing.edits import JudgeUnit, MergeUnits, MoveCursors, SiteEdit, Sites, counted
from needlemg.measurement.units import REJECTED
from needlemg.recording import MAX_SECONDS

Time = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
Reach = Annotated[float, Field(ge=0, le=0.05)]  # how far a firing may move to where it fits best
_MOVED_WITHIN_S = 0.002  # closer than the two firings of a doublet


class Change(BaseModel, frozen=True):
    """What one edit did to one unit."""

    unit: int
    added_s: tuple[float, ...]
    removed_s: tuple[float, ...]
    measured: dict[str, Any] | None  # the unit afterwards, without its firings; None if it has none left

    @property
    def moved(self) -> int:
        """The number of removed firings that each have an added one close by."""
        added_s, moved = sorted(self.added_s, reverse=True), 0
        for removed_s in sorted(self.removed_s):
            while added_s and added_s[-1] < removed_s - _MOVED_WITHIN_S:
                added_s.pop()
            if added_s and added_s[-1] <= removed_s + _MOVED_WITHIN_S:
                added_s.pop()
                moved += 1
        return moved


class FiringEdit(SiteEdit):
    changes: tuple[Change, ...] = ()
    explained: float = 0  # the share of the site's signal that is explained after the edit

    @property
    def targets(self) -> list[Target]:
        """All the site's units, since each unit is measured with the others subtracted."""
        return [self.target("unit")]

    def words(self, state: Sites) -> str:
        return self.said(self.done, state)

    @property
    def done(self) -> str:
        raise NotImplementedError


class AddFiring(FiringEdit):
    kind: Literal["add_firing"] = "add_firing"
    unit: int
    at_s: Time
    reach_s: Reach = 0

    @property
    def done(self) -> str:
        return f"Added a firing of unit {self.unit} ({self.changes[0].added_s[0]:.4f} s)"


class DeleteFiring(FiringEdit):
    kind: Literal["delete_firing"] = "delete_firing"
    unit: int
    at_s: Time

    @property
    def done(self) -> str:
        return f"Deleted a firing of unit {self.unit} ({self.at_s:.4f} s)"


class MoveFiring(FiringEdit):
    kind: Literal["move_firing"] = "move_firing"
    unit: int
    at_s: Time
    to_s: Time
    reach_s: Reach = 0

    @property
    def done(self) -> str:
        shift_ms = 1000 * (self.changes[0].added_s[0] - self.changes[0].removed_s[0])
        return f"Moved a firing of unit {self.unit} by {shift_ms:+.2f} ms ({self.at_s:.4f} s)"


class ReassignFiring(FiringEdit):
    kind: Literal["reassign_firing"] = "reassign_firing"
    unit: int
    at_s: Time
    to_unit: int

    @property
    def done(self) -> str:
        return f"Gave a firing of unit {self.unit} to unit {self.to_unit} ({self.at_s:.4f} s)"


class MakeUnit(FiringEdit):
    """Makes a new unit from a spike in the residual and all the spikes that are like it."""

    kind: Literal["make_unit"] = "make_unit"
    at_s: Time

    @property
    def done(self) -> str:
        return f"Made unit {self.changes[0].unit}, with {counted(len(self.changes[0].added_s))}"


class SplitUnit(FiringEdit):
    kind: Literal["split_unit"] = "split_unit"
    unit: int
    at_s: Time | None = None  # the firings from this time on become a new unit; None splits them by shape

    @property
    def done(self) -> str:
        new = self.changes[-1]
        also = ", which is rejected too" if (new.measured or {}).get("flaw") == REJECTED else ""
        return f"Split {counted(len(new.added_s))} off unit {self.unit}, as unit {new.unit}{also}"


class Search(FiringEdit):
    """An edit that lets the sorter decide firings again, except where the user placed or removed a firing."""

    @property
    def outcome(self) -> str:
        added, removed = (sum(len(getattr(each, name)) for each in self.changes) for name in ("added_s", "removed_s"))
        moved = sum(each.moved for each in self.changes)
        also = f", {moved} moved" if moved else ""
        return f"{counted(added - moved)} placed{also} and {removed - moved} taken away"


class ResolveOverlap(Search):
    kind: Literal["resolve_overlap"] = "resolve_overlap"
    at_s: Time

    @property
    def done(self) -> str:
        return f"Resolved the superposition again ({self.at_s:.4f} s), with {self.outcome}"


class SearchAgain(Search):
    kind: Literal["search_again"] = "search_again"

    @property
    def done(self) -> str:
        return f"Searched again, with {self.outcome}"


# Every edit that a recording of a contraction takes
ContractionEdit = (
    JudgeUnit
    | MoveCursors
    | MergeUnits
    | AddFiring
    | DeleteFiring
    | MoveFiring
    | ReassignFiring
    | MakeUnit
    | SplitUnit
    | ResolveOverlap
    | SearchAgain
)
