"""This module works out a study's results from its sites and edits, for both the screen and the command line."""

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

# For each muscle's id, the same muscle in the subject's earlier studies, the latest first.
EarlierByMuscle = Mapping[str, Sequence[EarlierResult]]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A study with the measurements and the diagnosis of each of its muscles."""

    study: Study
    muscles: dict[str, ExaminedMuscle]  # each muscle with the examiner's edits applied, by its id
    age: float | None  # the study's age, or the age that was given for a study that has none

    def examination(self, earlier: EarlierByMuscle | None = None) -> Examination:
        """Return the examination that a report prints.

        It is not flagged as signed, since only the report that is saved at the moment of signing is a signed report.
        """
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
    """Diagnose each of the study's muscles, and return the outcome.

    `age` is used only if the study gives no age. Muscles that have not changed since the outcome `before` are reused
    from it.
    """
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
