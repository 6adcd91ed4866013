"""What a study comes to. The screen and the command line both get it from here."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from needlemg.diagnosis.finding.model import Model
from needlemg.examination.examination import Examination
from needlemg.examination.muscle import EarlierResult, ExaminedMuscle, examine
from needlemg.examination.site import Site
from needlemg.study import rules
from needlemg.study.state import Muscle
from needlemg.study.study import Study

# The same muscle in the subject's earlier studies, the latest first
EarlierByMuscle = Mapping[str, Sequence[EarlierResult]]


@dataclass(frozen=True, eq=False)
class Outcome:
    study: Study
    muscles: dict[str, ExaminedMuscle]  # as edited, by identity
    age: float | None  # the study's, or the one given in its place

    def examination(self, earlier: EarlierByMuscle | None = None) -> Examination:
        """Not marked as signed: only the report that is fixed at signing is."""
        state, about = self.study.state, self.study.state.details
        return Examination(
            [
                dataclasses.replace(self.muscles[each.id], earlier=(earlier or {}).get(each.id, ()))
                for each in state.muscles
                if each.shown
            ],
            about.subject,
            about.created[:16].replace("T", " ") + (" (the clock was in doubt)" if about.date_doubted else ""),
            about.notes,
            about.conclusion,
            state.signatures,
            amending=f"{state.amendment.begun[:10]}: {state.amendment.reason}" if state.amendment else "",
            age=self.age,
            planned=[f"{side} {name}" for name, side in state.planned],
            planned_studies=[f"{study.title} conduction" for study in state.studies_not_done],
            misdated=list(rules.misdated(state).values()),
            of_a_simulation=state.simulated,
            referral=about.referral,
            conduction=about.conduction,
            conduction_results=state.conduction_results,
            weeks=about.weeks,
        )


def outcome_of(study: Study, model: Model, age: float | None = None, before: Outcome | None = None) -> Outcome:
    """`age` serves for a study that gives none. Muscles that have not changed since `before` are taken from it."""
    age = age if study.state.details.age is None else study.state.details.age
    known = before.study.state.muscles if before and before.age == age else ()
    muscles = {
        each.id: before.muscles[each.id] if before and each in known else _examined(study, each, model, age)
        for each in study.state.muscles
    }
    return Outcome(study, muscles, age)


def _examined(study: Study, muscle: Muscle, model: Model, age: float | None) -> ExaminedMuscle:
    sites = []
    for site in (each for each in muscle.sites if not each.discarded and each.id not in study.lost):
        edited = study.reviewed(site.id)
        analysis = dataclasses.replace(edited.analysis, name=site.label)
        recording = functools.partial(study.recording, site.id)
        sites.append(Site(site.label, analysis, recording, site.step, site.id, edited.discharge_ids))
    examined = examine(sites, model, muscle.name, muscle.side, age=age, grades=muscle.grades)
    lost = study.losses(muscle)
    warnings = (*lost, *examined.diagnosis.warnings)
    return dataclasses.replace(
        examined,
        diagnosis=dataclasses.replace(examined.diagnosis, warnings=warnings),
        lost=lost,
        discarded=[site.label for site in muscle.sites if site.discarded and not site.displaced],
        displaced=[site.label for site in muscle.sites if site.displaced],
        conflicts=list(rules.conflicts(muscle).values()),
    )
