"""The examiner's edits to the units and discharges of one needle site, in a study or in a single recording."""

from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

from pydantic import StringConstraints

from needlemg.analysis.editing.actions import Action, Target
from needlemg.measurement.spontaneous.kinds import KINDS, Kind
from needlemg.measurement.units import REJECTED

SITES: Target = ("site",)  # the target of every edit begins with this
MERGED_APART_MS = 10  # when two units are merged, firings closer than this count as one


class Sites(Protocol):
    """The state of a log that holds such edits."""

    def with_edit(self, edit: "SiteEdit") -> Self: ...

    def site_words(self, site_id: str) -> str:
        """Return what the history calls that site, or "" if there can be no other."""


class SiteEdit(Action):
    """An edit to one site. It is stored alongside the automatic values, which never change."""

    site: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=64)]

    undoable: ClassVar[bool] = True

    def target(self, *part: str | int) -> Target:
        return (*SITES, self.site, *part)

    def apply(self, state: Any, time: str) -> Any:
        return state.with_edit(self)

    def said(self, done: str, state: Sites) -> str:
        return f"{done} at {site}." if (site := state.site_words(self.site)) else f"{done}."


class UnitEdit(SiteEdit):
    unit: int

    @property
    def targets(self) -> list[Target]:
        return [self.target("unit", self.unit)]


class JudgeUnit(UnitEdit):
    kind: Literal["judge_unit"] = "judge_unit"
    verdict: Literal["accept", "reject"]

    def words(self, state: Sites) -> str:
        return self.said(f"{self.verdict.capitalize()}ed unit {self.unit}", state)


class MoveCursors(UnitEdit):
    kind: Literal["move_cursors"] = "move_cursors"
    cursors: tuple[int, int]  # onset and end, as positions in the unit's waveform

    def words(self, state: Sites) -> str:
        return self.said(f"Moved the cursors of unit {self.unit}", state)


class MergeUnits(UnitEdit):
    kind: Literal["merge_units"] = "merge_units"
    other: int
    merged: dict[str, Any] | None = None  # the unit as measured from both trains
    # The share of the signal that is explained after the merge; None in a file that did not store it.
    explained: float | None = None
    dropped: int = 0  # the number of firings that the merge dropped
    dropped_as_deleted: int = 0  # how many of the dropped firings the user had deleted from the other unit
    drops_acceptance: bool = False  # whether the examiner had accepted either unit
    drops_cursors: bool = False

    @property
    def targets(self) -> list[Target]:
        return [self.target("unit", self.unit), self.target("unit", self.other)]

    def words(self, state: Sites) -> str:
        doubled, deleted = self.dropped - self.dropped_as_deleted, self.dropped_as_deleted
        consequences = {
            f"That dropped {counted(doubled)} within {MERGED_APART_MS} ms of another.": doubled,
            f"That dropped {counted(deleted)} where one had been taken away by hand.": deleted,
            "The merged unit is rejected, as one of the two was.": (self.merged or {}).get("flaw") == REJECTED,
            "The earlier acceptance no longer holds.": self.drops_acceptance,
            "Its cursors were placed afresh.": self.drops_cursors,
        }
        done = self.said(f"Merged unit {self.other} into unit {self.unit}", state)
        return " ".join([done, *(sentence for sentence, holds in consequences.items() if holds)])


class JudgeDischarge(SiteEdit):
    kind: Literal["judge_discharge"] = "judge_discharge"
    discharge: int
    verdict: Literal["accept", "reject"]
    name: Kind | None = None  # what the examiner takes it for; by default, the name that it has

    @property
    def targets(self) -> list[Target]:
        return [self.target("discharge", self.discharge)]

    def words(self, state: Sites) -> str:
        verb, name = "Confirmed" if self.verdict == "accept" else "Rejected", KINDS[self.name] if self.name else ""
        return self.said(f"{verb} the {name}", state)


class AddDischarge(SiteEdit):
    """Adds a discharge that the examiner found in a stretch of a site at rest."""

    kind: Literal["add_discharge"] = "add_discharge"
    name: Kind
    start_s: float = 0
    end_s: float | None = None
    discharge: int = -1  # the review gives it this identity, and places it at the stretch's largest potential
    peak_s: float = 0
    amplitude_uv: float = 0

    @property
    def targets(self) -> list[Target]:
        # The second target stops a user from adding a potential that was just added in another window.
        return [self.target("discharge", self.discharge), self.target("added at", f"{self.peak_s:.3f}")]

    def words(self, state: Sites) -> str:
        where = f" of {site}" if (site := state.site_words(self.site)) else ""
        return f"Added the {KINDS[self.name]} at {self.peak_s:.2f} s{where}."


def counted(firings: int) -> str:
    return f"{firings} firing{'' if firings == 1 else 's'}"
