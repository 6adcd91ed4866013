"""Assemble the diagnosed muscles that a model learns from, and measure any recordings that their table names."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from needlemg.analysis.result import Analysis
from needlemg.conditioning.pieces import Progress
from needlemg.diagnosis.finding.evidence import Evidence, Observations, gather
from needlemg.diagnosis.finding.model import PAPERS_RULE
from needlemg.diagnosis.finding.quantiles import means_and_quantiles
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.training.measuring import measure, no_progress
from needlemg.diagnosis.training.table import Row, check_classes
from needlemg.errors import InputError
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.features import features, unit_table
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats
from needlemg.sorting.methods import DEFAULT_METHOD


@dataclass(frozen=True, eq=False)
class Example:
    """One diagnosed muscle, with its evidence as recorded and the evidence from each altered copy."""

    subject: str
    label: str
    muscle: str  # its standard name; empty if nothing says
    age: float | None
    evidence: Evidence
    altered: list[Evidence]

    @functools.cached_property
    def unit_measures(self) -> dict[str, float]:
        return means_and_quantiles(self.evidence.units)

    def copies(self, kind: str) -> list[Observations]:
        return [each.observations[kind] for each in (self.evidence, *self.altered) if kind in each.observations]


@dataclass(frozen=True, eq=False)
class Cohort:
    """All the training muscles. `names`, `subjects`, `labels`, `features` and `examples` have an entry for each."""

    names: list[str]
    subjects: list[str]
    labels: NDArray[np.str_]
    features: Floats | None  # the papers' 14 first, by the papers' rules; None unless every muscle has two units
    examples: list[Example] | None = None  # this field and the later fields are filled only for a cohort of recordings
    method: str | None = None
    duration_rule: str | None = None
    electrode: str | None = None
    papers_units: Sequence[Sequence[MotorUnit]] = ()  # each muscle's units, from which `features` was calculated
    simulated: int = 0  # the number of simulated recordings

    @property
    def warnings(self) -> list[str]:
        silent = [
            name for name, each in zip(self.names, self.examples or (), strict=False) if not each.evidence.observations
        ]
        simulated = f"Recordings that are SIMULATED: {self.simulated}. What they show does not hold for patients."
        warnings = [simulated] if self.simulated else []
        return warnings + [
            f"{name} has no muscle activity to measure. It teaches nothing, and counts as inconclusive."
            for name in silent
        ]


def load_cohort(
    sources: Sequence[Sequence[Row]],
    method: str = DEFAULT_METHOD,
    duration_rule: str | None = None,
    progress: Progress = no_progress,
    *,
    copies: bool = True,
    **read_options: Any,
) -> Cohort:
    """Build a cohort from the rows of one or more tables, analysing any recordings that the rows name.

    Each source is a laboratory, whose subjects are distinct from those of the others. `copies` says whether to analyse
    altered copies too, which only the default model needs.
    """
    muscles: dict[tuple[str, str, str], list[Row]] = {}
    for number, rows in enumerate(sources, 1):
        check_classes(rows)
        for row in rows:
            subject = f"{number}/{row.subject}" if len(sources) > 1 else row.subject
            muscles.setdefault((subject, row.side, row.muscle), []).append(row)
    firsts = [rows[0] for rows in muscles.values()]
    subjects, labels = [subject for subject, _, _ in muscles], np.array([row.label for row in firsts])
    alone = len(set(subjects)) == len(subjects)
    names = subjects if alone else [" ".join(filter(None, key)) for key in muscles]
    if len({row.path is None for row in firsts}) > 1:
        raise InputError("Some of the tables give features and some recordings. A model learns from one kind.")
    if firsts[0].path is None:
        return Cohort(names, subjects, labels, np.array([row.features for row in firsts]))

    measured = measure(list(muscles.values()), method, duration_rule, progress, copies=copies, reading=read_options)
    examples = []
    for subject, row, (own, *others) in zip(subjects, firsts, measured, strict=True):
        name = standard_name(row.muscle or _commonest(own, "muscle") or "")
        age = subject_of(own, age=row.age).age
        examples.append(Example(subject, row.label, name, age, gather(own), [gather(each) for each in others]))
    if not any(each.evidence.observations for each in examples):
        raise InputError("None of the recordings holds muscle activity that can be measured.")
    everything = [analysis for own, *_ in measured for analysis in own]
    by_papers = [gather([_by_papers(each) for each in own]).units for own, *_ in measured]
    return Cohort(
        names,
        subjects,
        labels,
        np.array([features(unit_table(each)) for each in by_papers]) if min(map(len, by_papers)) > 1 else None,
        examples,
        everything[0].method,
        everything[0].duration_rule,
        _commonest(everything, "electrode"),
        by_papers,
        sum(each.notes.get("simulated") == "yes" for each in everything),
    )


def _by_papers(analysis: Analysis) -> Analysis:
    return analysis.by_rule(PAPERS_RULE) if analysis.duration_rule == CLINICAL else analysis


def _commonest(analyses: Iterable[Analysis], note: str) -> str | None:
    named = Counter(each.notes[note].split("(")[0].strip().lower() for each in analyses if each.notes.get(note))
    return named.most_common(1)[0][0] if named else None
