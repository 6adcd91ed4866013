"""Define `Diagnosis`, the result for one muscle, and the further details that reports and screens show."""

import dataclasses
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from needlemg.analysis.provenance import Provenance
from needlemg.diagnosis.finding.answer import Estimate
from needlemg.diagnosis.finding.comparison import Comparison, Measurement
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.normal_ranges import NormalValue
from needlemg.diagnosis.finding.placement import Chart, chart
from needlemg.diagnosis.finding.pooling import Entry, counted
from needlemg.diagnosis.reference.cloud import Cloud
from needlemg.diagnosis.reference.values import UNITS
from needlemg.measurement.effort import Effort
from needlemg.measurement.pattern import Interference
from needlemg.measurement.units import MotorUnit


@dataclass(frozen=True, eq=False)
class Grounds:
    """What a report or a screen shows of how a finding came about."""

    model: Model
    muscle: str  # its standard name
    entries: list[Entry]  # every unit, by the analyses' own duration rule
    clinical_units: list[MotorUnit]  # the units that count, measured by the clinical duration rule
    units_judged: bool  # False if the units are too few, or from too strong an effort, to be graded
    patterns: list[Interference]
    chances: dict[str, float]  # the probabilities; empty where an abstention sets them aside
    abnormal_measures: str  # sentences on what rules out normal; empty if it is not ruled out
    abnormal_by_model_alone: bool  # normal is ruled out, and no clinical measure clearly shows why
    estimates: list[Estimate]  # one for each main kind of evidence, in falling order of weight
    lead: Estimate | None
    comparisons: list[Comparison]
    cloud: Cloud | None  # where healthy turns and amplitudes lie, if the model knows that for this muscle and age
    other_needle: bool  # True if a needle differs from the needle that the model was trained on

    @property
    def units(self) -> list[MotorUnit]:
        """The units that count toward the finding."""
        return counted(self.entries)

    def judges(self, kind: str) -> bool:
        """Return whether the measurements of that kind of evidence are judged against their ranges."""
        return kind != UNITS or self.units_judged

    def chart(self, earlier: Iterable[tuple[str, Estimate | None]]) -> Chart:
        """Return the muscle's place on the Kohonen map, with the places of its dated earlier studies."""
        return chart(self.model, self.muscle, self.lead, earlier)


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """The suggested finding for one muscle, with its reasons, measurements and warnings.

    `needlemg.diagnose` returns a `Diagnosis`. Read `answer`, `reason` and `warnings` first. The answer names the
    classes that the evidence has not ruled out. If only one class remains, that class is the `finding`. Otherwise the
    finding is "inconclusive", and `next_step` says what to record next.

    `probabilities` gives each class's probability. A class can remain although its probability is low, because the
    recordings were not fit to rule it out. `stability` is the share of random resamplings of the evidence that give the
    same likeliest class, or None if it was not calculated.

    `unit_count` is the number of motor units that count. `features` and `added_features` summarise those units.
    `evidence` holds the measurements behind a finding, and `normal_values` compares the units with the normal values
    for the muscle and the `age`, which is in years. `simulated` is True if any recording was simulated.

    `grounds` holds further details for reports and screens, and is left out of `to_json`.
    """

    finding: str  # "normal", "myopathic", "neurogenic" or "inconclusive"
    consistent_with: list[str]  # the classes that remain, likeliest first
    answer: str  # the classes that remain, in words such as "normal or myopathic"
    caution: str  # a warning about activity at rest; empty if there is none
    reason: str
    next_step: str  # empty when there is a finding
    effort: Effort
    basis: list[str]  # "units", "interference", both or neither
    probabilities: dict[str, float] | None  # None if no probabilities were calculated
    unit_count: int
    duration_rule: str | None  # the rule by which the units are shown; None with no recording of a contraction
    features: dict[str, float]  # the papers' 14 features; empty with fewer than two units
    added_features: dict[str, float]
    votes: dict[str, str | None]  # each voter's class for the evidence with the most weight; empty without a vote
    stability: float | None
    evidence: tuple[Measurement, ...]
    age: float | None
    reference: dict[str, str]  # which normal values were used: their `source`, and in `words`
    normal_values: tuple[NormalValue, ...]
    warnings: tuple[str, ...]
    simulated: bool
    known_muscle: bool  # False if there are no normal values to judge it by
    # True if the cut-offs were fitted on held-out subjects, False if some are constants, and None if none was used.
    cutoffs_fitted: bool | None
    grounds: Grounds
    # The examination fills in these four; see `examination.interface.whole_diagnosis`.
    summary: dict[str, Any] = dataclasses.field(default_factory=dict)
    grades: dict[str, str] = dataclasses.field(default_factory=dict)
    suggested_grades: dict[str, str] = dataclasses.field(default_factory=dict)
    provenance: Provenance = dataclasses.field(default_factory=Provenance)

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.answer}, from {self.unit_count} motor units. {self.reason}>"

    @property
    def about_cutoffs(self) -> str:
        """A sentence on how the cut-offs that rule a class out were set, or "" if no cut-off was used."""
        if self.cutoffs_fitted is None or not self.grounds.chances:
            return ""
        if self.cutoffs_fitted:
            return "The cut-offs that rule a class out were fitted on subjects held out of training."
        return "Most cut-offs that rule a class out are fixed values: too few subjects were known to fit them."

    def to_json(self) -> dict[str, Any]:
        """Return the diagnosis as the plain data that `needlemg diagnose --json` prints."""
        fields = {name: value for name, value in vars(self).items() if name != "grounds"}
        evidence = [{**vars(each), "borderline": each.borderline, "clinical": each.clinical} for each in self.evidence]
        values = [{**vars(each), "borderline": each.borderline} for each in self.normal_values]
        document = {
            "format": 1,
            **fields,
            "evidence": evidence,
            "normal_values": values,
            "warnings": list(self.warnings),
            "provenance": self.provenance.to_json(),
        }
        return json.loads(json.dumps(document))  # a copy, with lists for tuples
