"""This module defines a case: one examined muscle, in the form that exports and the training of models take.

A case is the same whether it comes from a study or from an exported data set.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.recording import Step
from needlemg.study.study import Study


@dataclass(frozen=True, eq=False)
class KeptSite:
    """One site of a case, with the path of its recording and its reviewed analysis."""

    path: Path
    step: Step
    analysis: Analysis  # with the examiner's edits


@dataclass(frozen=True, eq=False)
class Case:
    """One muscle of one subject at one visit, with its grades and its sites."""

    subject: str
    visit: str  # tells one subject's studies apart
    age: float | None
    diagnosis: str  # the subject's final diagnosis; empty until it is known
    muscle: str
    side: str
    grades: Mapping[str, str]
    sites: Sequence[KeptSite]


def subject_key(study: Study) -> str:
    """Return the subject's code in a form that is the same however its capitals and spaces were typed."""
    return " ".join(study.state.details.subject.casefold().split())


def cases_of(study: Study) -> list[Case]:
    """Return a case for each of the study's muscles that has a site or a grade. Discarded sites are left out."""
    about = study.state.details
    age = subject_of(list(study.analyses.values()), age=about.age).age
    subject = subject_key(study)
    cases = []
    for muscle in (each for each in study.state.muscles if each.begun):
        sites = [
            KeptSite(study.folder / f"{site.id}.hea", site.step, study.reviewed(site.id).analysis)
            for site in muscle.sites
            if not site.discarded
        ]
        cases.append(Case(subject, study.name, age, about.diagnosis, muscle.name, muscle.side, muscle.grades, sites))
    return cases
