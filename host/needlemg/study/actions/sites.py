"""Needle sites, and the examiner's edits to their units and discharges."""

import dataclasses
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, Field

from needlemg.errors import InputError
from needlemg.measurement.spontaneous.kinds import KINDS, Kind
from needlemg.recording import Step
from needlemg.study.actions.base import REPORT, Action, Name, Target
from needlemg.study.actions.muscles import MuscleAction
from needlemg.study.state import NeedleSite, State

SITE_ID = r"epoch-(\d{3,6})"

Origin = Literal["kept", "imported", "recovered"]


class NewSite(BaseModel, frozen=True):
    id: Annotated[str, Field(pattern=f"^{SITE_ID}$")]
    label: Name
    step: Step
    same_signal_as: tuple[str, ...] = ()


class AddSites(MuscleAction):
    kind: Literal["add_sites"] = "add_sites"
    sites: tuple[NewSite, ...]
    origin: Origin
    simulated: bool

    @property
    def targets(self) -> list[Target]:
        return [self.target("sites", site.id) for site in self.sites]

    def apply(self, state: State, time: str) -> State:
        muscle = state.muscle(self.muscle)
        added = (NeedleSite(each.id, each.label, each.step, each.same_signal_as) for each in self.sites)
        cut_short = muscle.import_cut_short and self.origin != "imported"
        muscle = dataclasses.replace(muscle, sites=(*muscle.sites, *added), import_cut_short=cut_short)
        return dataclasses.replace(state.with_muscle(muscle), simulated=state.simulated or self.simulated)

    def words(self, state: State) -> str:
        verb = {"kept": "Kept", "imported": "Imported", "recovered": "Recovered after a crash"}[self.origin]
        return f"{verb} {', '.join(site.label for site in self.sites)} in the {state.muscle(self.muscle).title}."


class ImportCutShort(MuscleAction):
    kind: Literal["import_cut_short"] = "import_cut_short"

    @property
    def targets(self) -> list[Target]:
        return [self.target("import")]

    def apply(self, state: State, time: str) -> State:
        return state.with_muscle(dataclasses.replace(state.muscle(self.muscle), import_cut_short=True))

    def words(self, state: State) -> str:
        return f"An import into the {state.muscle(self.muscle).title} was cut short, and none of it was kept."


class SiteEdit(Action):
    """It stands beside the automatic values, which never change."""

    site: Name

    undoable: ClassVar[bool] = True

    def target(self, *part: str | int) -> Target:
        return (*REPORT, "site", self.site, *part)

    def apply(self, state: State, time: str) -> State:
        _, site = state.find_site(self.site)
        return state.with_site(dataclasses.replace(site, edits=(*site.edits, self)))

    def said(self, done: str, state: State) -> str:
        """With its site, unless the study is only a file that is being viewed."""
        return f"{done} at {state.site_words(self.site)}." if state.details.created else f"{done}."

    def muscle_in(self, state: State) -> str:
        return state.find_site(self.site)[0].id


class DiscardSite(SiteEdit):
    """Leaves a whole site out of the examination. Its recording stays."""

    kind: Literal["discard_site"] = "discard_site"

    @property
    def targets(self) -> list[Target]:
        return [self.target()]

    def check(self, state: State) -> None:
        if state.find_site(self.site)[1].discarded:
            raise InputError("That site is no longer there. It may have been discarded in another window.")

    def apply(self, state: State, time: str) -> State:
        _, site = state.find_site(self.site)
        return state.with_site(dataclasses.replace(site, edits=(*site.edits, self), discarded=True))

    def words(self, state: State) -> str:
        return f"Discarded {state.site_words(self.site)}."


class UnitEdit(SiteEdit):
    unit: int

    @property
    def targets(self) -> list[Target]:
        return [self.target("unit", self.unit)]


class JudgeUnit(UnitEdit):
    kind: Literal["judge_unit"] = "judge_unit"
    verdict: Literal["accept", "reject"]

    def words(self, state: State) -> str:
        return self.said(f"{self.verdict.capitalize()}ed unit {self.unit}", state)


class MoveCursors(UnitEdit):
    kind: Literal["move_cursors"] = "move_cursors"
    cursors: tuple[int, int]  # onset and end, as positions in the unit's waveform

    def words(self, state: State) -> str:
        return f"Moved the cursors of unit {self.unit} at {state.site_words(self.site)}."


class MergeUnits(UnitEdit):
    kind: Literal["merge_units"] = "merge_units"
    other: int
    merged: dict[str, Any] | None = None  # the unit that the study measures from both trains

    @property
    def targets(self) -> list[Target]:
        return [self.target("unit", self.unit), self.target("unit", self.other)]

    def words(self, state: State) -> str:
        return self.said(f"Merged unit {self.other} into unit {self.unit}", state)


class JudgeDischarge(SiteEdit):
    kind: Literal["judge_discharge"] = "judge_discharge"
    discharge: int
    verdict: Literal["accept", "reject"]
    name: Kind | None = None  # what the examiner takes it for; by default the study gives the name that it has

    @property
    def targets(self) -> list[Target]:
        return [self.target("discharge", self.discharge)]

    def words(self, state: State) -> str:
        verb, name = "Confirmed" if self.verdict == "accept" else "Rejected", KINDS[self.name] if self.name else ""
        return f"{verb} the {name} at {state.site_words(self.site)}."


class AddDischarge(SiteEdit):
    """One that the examiner found in a stretch of a site at rest."""

    kind: Literal["add_discharge"] = "add_discharge"
    name: Kind
    start_s: float = 0
    end_s: float | None = None
    discharge: int = -1  # the study gives it this identity, and places it at the stretch's largest potential
    peak_s: float = 0
    amplitude_uv: float = 0

    @property
    def targets(self) -> list[Target]:
        # The second is so that one potential is not added twice by one who has not seen the first.
        return [self.target("discharge", self.discharge), self.target("added at", f"{self.peak_s:.3f}")]

    def words(self, state: State) -> str:
        return f"Added the {KINDS[self.name]} at {self.peak_s:.2f} s of {state.site_words(self.site)}."
