"""Decide which classes remain for a muscle, from the analyses of its recordings. Every finding is made here."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding import abstentions
from needlemg.diagnosis.finding.answer import Abstention, Answer
from needlemg.diagnosis.finding.at_rest import AtRest, at_rest
from needlemg.diagnosis.finding.evidence import Evidence, gather
from needlemg.diagnosis.finding.healthy_ranges import known_units
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.needles import norms_for_needles, other_needles
from needlemg.diagnosis.finding.normal_ranges import NormalValue, normal_values
from needlemg.diagnosis.finding.subject import Subject, subject_of
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.reference.choice import Norms, choose
from needlemg.diagnosis.reference.cloud import Cloud
from needlemg.diagnosis.reference.values import ADULT_YEARS
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.spontaneous.kinds import Kind


@dataclass(frozen=True, eq=False)
class Decision:
    """A muscle's answer, and everything that it was decided from. The explanation and the warnings only read it."""

    model: Model
    subject: Subject
    norms: Norms
    contractions: list[Analysis]  # the analyses that are neither of rest nor for jitter
    other_needles: list[str]  # the needles that the user or the recordings name, other than the model's needle
    as_measured: Evidence  # measured by the analyses' own duration rule, and shown to the examiner
    by_models_rule: Evidence  # measured by the model's duration rule, for the classifier
    by_clinical_rule: Evidence  # measured by the clinical rule, for comparison with the normal values
    measurable: bool  # False if the scale is unknown or the sampling too coarse
    comparable: bool  # False if the scale is unknown, or nothing says what is normal in this muscle
    normal_values: list[NormalValue]
    at_rest: AtRest
    without_rest: Answer  # the answer from the contractions alone

    @property
    def answer(self) -> Answer:
        """The final answer, in which confirmed abnormal activity at rest has ruled out normal.

        Units that could be normal cannot choose between the diseases. In that case both diseases remain, and there are
        no probabilities.
        """
        if not self.at_rest.abnormal or "normal" not in self.without_rest.classes:
            return self.without_rest
        diseases = frozenset(LABELS) - {"normal"}
        return dataclasses.replace(self.without_rest, classes=diseases, probabilities=None, stability=None)

    @property
    def healthy_cloud(self) -> Cloud | None:
        """The model's cloud of turns and amplitude, if it applies to this signal, muscle and age."""
        muscle, age = self.norms.muscle, self.subject.age
        trained = not muscle or not self.model.muscles or muscle in self.model.muscles
        adult = age is None or age >= ADULT_YEARS
        return self.model.cloud if self.comparable and self.measurable and trained and adult else None


def decision_of(
    analyses: Sequence[Analysis],
    model: Model,
    *,
    muscle: str | None,
    electrode: str | None,
    age: float | None,
    graded: Mapping[Kind, bool],
) -> Decision:
    """Decide which classes remain for one muscle. `graded` is what the examiner's table says of activity at rest."""
    subject = subject_of(analyses, muscle, age)
    contractions = [each for each in analyses if not each.rest and not each.for_jitter]
    needles = other_needles(model.electrode, contractions, electrode)
    norms = choose(subject.muscle, subject.age, model.reference, model.muscles)
    norms = norms_for_needles(norms, model.electrode, needles)
    as_measured, by_models_rule, by_clinical_rule = _by_each_rule(contractions, model)
    if unmeasurable := next(abstentions.about_measuring(contractions), None):
        answer, values = Answer(abstention=unmeasurable), []
    else:
        values = normal_values(norms, by_clinical_rule, _clinical_healthy_ranges(model, norms))
        barring = [*abstentions.about_method(contractions, model), *abstentions.about_subject(subject)]
        answer = decide(model, by_models_rule, norms, barring, values)
    if subject.uncertain:
        values = [dataclasses.replace(each, judged=False, too_many_outliers=None) for each in values]
    return Decision(
        model=model,
        subject=subject,
        norms=norms,
        contractions=contractions,
        other_needles=needles,
        as_measured=as_measured,
        by_models_rule=by_models_rule,
        by_clinical_rule=by_clinical_rule,
        measurable=not unmeasurable,
        comparable=all(each.scale_known for each in contractions) and not any(abstentions.about_muscle(norms, model)),
        normal_values=values,
        at_rest=at_rest(analyses, graded),
        without_rest=answer,
    )


def decide(
    model: Model,
    evidence: Evidence,
    norms: Norms,
    barring: Sequence[Abstention] = (),
    values: Sequence[NormalValue] | None = None,
) -> Answer:
    """Return the answer for a contracting muscle, with every abstention applied.

    `barring` holds abstentions that take precedence over the classifier's own. The normal `values` need be given only
    if `evidence` was not measured by the clinical duration rule.
    """
    found = [*abstentions.about_muscle(norms, model), *barring]
    if no_contraction := list(abstentions.about_contraction(evidence.effort)):
        return Answer().widened([*found, *no_contraction])
    if values is None:
        values = normal_values(norms, evidence, known_units(model, norms).ranges)
    answer, own = model.classifier.classify(evidence, norms, values)
    return answer.widened([*found, *own])


def _by_each_rule(analyses: list[Analysis], model: Model) -> tuple[Evidence, Evidence, Evidence]:
    """Return the evidence as it was measured, by the model's duration rule, and by the clinical rule."""
    own = tuple(each.duration_rule for each in analyses)
    models, clinical = tuple(map(model.rule_for, own)), (CLINICAL,) * len(own)
    gathered = {
        rules: gather([each.by_rule(rule) for each, rule in zip(analyses, rules, strict=True)])
        for rules in {own, models, clinical}
    }
    return gathered[own], gathered[models], gathered[clinical]


def _clinical_healthy_ranges(model: Model, norms: Norms) -> dict[str, tuple[float, float]]:
    """Return the ranges of the model's healthy subjects: only amplitude, unless the model uses the clinical rule."""
    ranges = known_units(model, norms).ranges
    if model.rule_for(CLINICAL) == CLINICAL:
        return ranges
    return {name: each for name, each in ranges.items() if name == "amplitude_uv_mean"}
