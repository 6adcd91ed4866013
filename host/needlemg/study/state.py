"""This module defines a study's state: its details, muscles and sites after a given list of actions.

The state is never stored, but is worked out from the study's actions.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self, cast

from needlemg.analysis.editing.edits import SiteEdit
from needlemg.diagnosis.reference.anatomy import one_spelling
from needlemg.errors import InputError
from needlemg.examination.conduction import STUDIES, ConductionResult, FibreKind
from needlemg.examination.examination import Signature
from needlemg.recording import Step

Side = Literal["left", "right"]


@dataclass(frozen=True)
class Details:
    """What a study says about its subject, apart from the muscles and the conduction results."""

    subject: str = ""
    age: int | None = None
    notes: str = ""
    created: str = ""  # ISO 8601, local time with its offset
    date_doubted: bool = False  # True if the clock could not be trusted when the study was created
    conclusion: str = ""  # the examiner's own
    diagnosis: str = ""  # the final diagnosis, once it is known; it is not part of the report
    referral: str = ""  # the question that the study is to answer
    conduction: str = ""  # nerve-conduction results from another machine, as free text
    weeks: float | None = None  # since the symptoms began


class SidedStudy(NamedTuple):
    """The sensory or the motor study of one nerve, on one side."""

    nerve: str
    side: Side
    kind: FibreKind

    @classmethod
    def of(cls, row: ConductionResult) -> Self:
        return cls(row.nerve, cast(Side, row.side), row.kind)  # only a typed table leaves the side out

    @property
    def title(self) -> str:
        return f"{self.side} {self.nerve} {self.kind}"

    @property
    def place_in_table(self) -> tuple[int, bool]:
        """The key for sorting the conduction table: in the order of nerves.csv, with the right side before the left."""
        return list(STUDIES).index((self.nerve, self.kind)), self.side == "left"


@dataclass(frozen=True)
class NeedleSite:
    """One site of a muscle, with the examiner's edits to it."""

    id: str  # the name of its recording
    label: str  # the name that the examiner sees, such as "Site 2" or "Rest 1"
    step: Step
    same_signal_as: tuple[str, ...] = ()  # earlier sites that hold some of its samples
    edits: tuple[SiteEdit, ...] = ()  # the edits that are in effect, in order
    discarded: bool = False  # True if the examiner discarded the site, or if it is displaced
    displaced: bool = False  # left out only because an earlier site with the same signal counts again


@dataclass(frozen=True)
class Muscle:
    """One row of the examiner's table, with the muscle's sites and grades."""

    id: str
    name: str
    side: Side
    sites: tuple[NeedleSite, ...] = ()  # in the order kept
    grades: Mapping[str, str] = field(default_factory=dict)  # the examiner's own, by column, and the comment
    removed: bool = False  # an empty row that is no longer shown; it comes back when anything is put in it
    import_cut_short: bool = False  # True if a crash cut an import short, and no import has been made since

    @property
    def title(self) -> str:
        return f"{self.side} {self.name}"

    @property
    def begun(self) -> bool:
        return bool(self.sites or self.grades)

    @property
    def shown(self) -> bool:
        return self.begun or not self.removed


@dataclass(frozen=True)
class Amendment:
    """An amendment in progress, which lasts until the study is signed again or the amendment is cancelled."""

    reason: str
    begun: str
    # The changes that an earlier needlemg, which kept no actions, had already made in this amendment. It is None for an
    # amendment that was begun as an action.
    inherited_changes: tuple[str, ...] | None = None


@dataclass(frozen=True)
class State:
    """Everything that a study says at one moment."""

    details: Details = Details()
    muscles: tuple[Muscle, ...] = ()  # a muscle's position never changes
    plan: tuple[tuple[str, Side], ...] = ()  # the name and side of each muscle of the protocol
    planned_studies: tuple[SidedStudy, ...] = ()  # the protocol's conduction studies, whether done or not
    conduction_results: tuple[ConductionResult, ...] = ()
    simulated: bool = False
    signatures: tuple[Signature, ...] = ()  # the first, and then each amendment's
    amendment: Amendment | None = None

    @property
    def signed(self) -> bool:
        return bool(self.signatures) and not self.amendment

    @property
    def planned(self) -> list[tuple[str, Side]]:
        """The protocol's muscles that have not been chosen yet."""
        return [(name, side) for name, side in self.plan if not self.named(name, side)]

    @property
    def entered_studies(self) -> list[SidedStudy]:
        """The conduction studies that have a result, in the table's order."""
        return list(dict.fromkeys(map(SidedStudy.of, self.conduction_results)))

    @property
    def studies_not_done(self) -> list[SidedStudy]:
        """The protocol's conduction studies that have no result. Nothing is known of those nerves."""
        return [study for study in self.planned_studies if not self.results_of(study)]

    def results_of(self, study: SidedStudy) -> list[ConductionResult]:
        return [row for row in self.conduction_results if SidedStudy.of(row) == study]

    def sites(self) -> Iterator[tuple[Muscle, NeedleSite]]:
        return ((muscle, site) for muscle in self.muscles for site in muscle.sites)

    def muscle(self, muscle_id: str) -> Muscle:
        for muscle in self.muscles:
            if muscle.id == muscle_id:
                return muscle
        raise InputError("The study has no such muscle.")

    def named(self, name: str, side: str) -> Muscle | None:
        """Return the muscle that has this side and this name, or another name for the same muscle.

        A removed row is returned only if no other row matches.
        """
        wanted = one_spelling(name), side
        found = [each for each in self.muscles if (one_spelling(each.name), each.side) == wanted]
        return max(found, key=lambda each: each.shown, default=None)

    def find_site(self, site_id: str) -> tuple[Muscle, NeedleSite]:
        for muscle, site in self.sites():
            if site.id == site_id:
                return muscle, site
        raise InputError("The study has no such needle site.")

    def site_words(self, site_id: str) -> str:
        muscle, site = self.find_site(site_id)
        return f"{site.label} of the {muscle.title}"

    def with_muscle(self, changed: Muscle) -> Self:
        """Return the state with one muscle replaced.

        At least one row is always shown, even if Undo empties a row that had been removed.
        """
        if not changed.shown and not any(each.shown for each in self.muscles if each.id != changed.id):
            changed = dataclasses.replace(changed, removed=False)
        muscles = tuple(changed if each.id == changed.id else each for each in self.muscles)
        return dataclasses.replace(self, muscles=muscles)

    def with_each_signal_once(self) -> Self:
        """Return the state with each signal counted only once.

        A site is displaced, and so left out, for as long as an earlier site with the same signal counts.
        """
        state = self
        twinned = (site for _, site in self.sites() if site.same_signal_as and (site.displaced or not site.discarded))
        for site in sorted(twinned, key=lambda each: (len(each.id), each.id)):
            displaced = any(other.id in site.same_signal_as and not other.discarded for _, other in state.sites())
            state = state.with_site(dataclasses.replace(site, discarded=displaced, displaced=displaced))
        return state

    def with_edit(self, edit: SiteEdit) -> Self:
        _, site = self.find_site(edit.site)
        return self.with_site(dataclasses.replace(site, edits=(*site.edits, edit)))

    def with_site(self, changed: NeedleSite) -> Self:
        muscle, _ = self.find_site(changed.id)
        sites = tuple(changed if each.id == changed.id else each for each in muscle.sites)
        return self.with_muscle(dataclasses.replace(muscle, sites=sites))
