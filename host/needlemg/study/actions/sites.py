"""This module defines the actions that add and discard sites. The edits within a site are in `analysis.editing`."""

import dataclasses
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from needlemg.analysis.editing.actions import Target
from needlemg.analysis.editing.edits import SITES, SiteEdit
from needlemg.errors import InputError
from needlemg.recording import Step
from needlemg.study.actions.base import Name
from needlemg.study.actions.muscles import MuscleAction
from needlemg.study.state import NeedleSite, State

SITE_ID = r"epoch-(\d{3,6})"

Origin = Literal["kept", "looked back", "imported", "recovered"]

STEP_WORDS = {"rest": "at rest", "slight": "at slight effort", "strong": "at strong effort", "jitter": "for jitter"}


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
        """The new sites, and each discarded site that has the same signal.

        Bringing back such a discarded site would displace the new site.
        """
        twins = [(*SITES, twin) for site in self.sites for twin in site.same_signal_as]
        return [*(self.target("sites", site.id) for site in self.sites), *twins]

    def apply(self, state: State, time: str) -> State:
        muscle = state.muscle(self.muscle)
        added = (NeedleSite(each.id, each.label, each.step, each.same_signal_as) for each in self.sites)
        cut_short = muscle.import_cut_short and self.origin != "imported"
        muscle = dataclasses.replace(muscle, sites=(*muscle.sites, *added), import_cut_short=cut_short)
        state = state.with_muscle(muscle).with_each_signal_once()
        return dataclasses.replace(state, simulated=state.simulated or self.simulated)

    def words(self, state: State) -> str:
        where = f"{', '.join(site.label for site in self.sites)} in the {state.muscle(self.muscle).title}"
        if self.origin == "looked back":
            return f"Kept {where}, {STEP_WORDS[self.sites[0].step]}, from Look back."
        verb = {"kept": "Kept", "imported": "Imported", "recovered": "Recovered after a crash"}[self.origin]
        return f"{verb} {where}."


class ImportCutShort(MuscleAction):
    """The action that records that a crash interrupted an import into a muscle."""

    kind: Literal["import_cut_short"] = "import_cut_short"

    @property
    def targets(self) -> list[Target]:
        return [self.target("import")]

    def apply(self, state: State, time: str) -> State:
        return state.with_muscle(dataclasses.replace(state.muscle(self.muscle), import_cut_short=True))

    def words(self, state: State) -> str:
        return f"An import into the {state.muscle(self.muscle).title} was cut short, and none of it was kept."


class DiscardSite(SiteEdit):
    """The action that leaves a whole site out of the examination. The site's recording stays on disk."""

    kind: Literal["discard_site"] = "discard_site"

    @property
    def targets(self) -> list[Target]:
        return [self.target()]

    def apply(self, state: State, time: str) -> State:
        _, site = state.find_site(self.site)
        site = dataclasses.replace(site, edits=(*site.edits, self), discarded=True, displaced=False)
        return state.with_site(site).with_each_signal_once()

    def words(self, state: State) -> str:
        return f"Discarded {state.site_words(self.site)}."


def displacements(before: State, after: State) -> list[str]:
    """Return a sentence for each site that has become displaced, or has ceased to be.

    A site is displaced, and so left out, while an earlier site with the same signal counts.
    """
    was_displaced = {site.id for _, site in before.sites() if site.displaced}
    sentences = []
    for _, site in after.sites():
        if site.displaced and site.id not in was_displaced:
            sentences.append(f"{after.site_words(site.id)} is left out, since an earlier site has the same signal.")
        elif site.id in was_displaced and not site.discarded:
            sentences.append(f"{after.site_words(site.id)}, which has the same signal, counts again.")
    return sentences


def check_not_discarded(state: State, site: str) -> None:
    if state.find_site(site)[1].discarded:
        raise InputError("That site is no longer there. It may have been discarded in another window.")
