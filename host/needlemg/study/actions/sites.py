"""Adding needle sites to a study, and discarding them. The edits within a site are in `analysis.editing`."""

import dataclasses
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from needlemg.analysis.editing.actions import Target
from needlemg.analysis.editing.edits import SiteEdit
from needlemg.errors import InputError
from needlemg.recording import Step
from needlemg.study.actions.base import Name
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


class DiscardSite(SiteEdit):
    """Leaves a whole site out of the examination. Its recording stays."""

    kind: Literal["discard_site"] = "discard_site"

    @property
    def targets(self) -> list[Target]:
        return [self.target()]

    def apply(self, state: State, time: str) -> State:
        _, site = state.find_site(self.site)
        return state.with_site(dataclasses.replace(site, edits=(*site.edits, self), discarded=True))

    def words(self, state: State) -> str:
        return f"Discarded {state.site_words(self.site)}."


def check_not_discarded(state: State, site: str) -> None:
    if state.find_site(site)[1].discarded:
        raise InputError("That site is no longer there. It may have been discarded in another window.")
