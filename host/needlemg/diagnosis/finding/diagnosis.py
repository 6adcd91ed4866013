"""Make one muscle's diagnosis from its analyses, in three steps: decide, explain and warn."""

from collections.abc import Mapping, Sequence

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding import words
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.caveats import warnings_of
from needlemg.diagnosis.finding.decision import Decision, decision_of
from needlemg.diagnosis.finding.explanation import Explanation, explanation_of
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.quantiles import means_and_quantiles
from needlemg.diagnosis.finding.result import Diagnosis, Grounds
from needlemg.diagnosis.reference.values import UNITS
from needlemg.measurement.features import FEATURES
from needlemg.measurement.spontaneous.kinds import Kind


def diagnosis_of(
    analyses: Sequence[Analysis],
    model: Model,
    *,
    muscle: str | None = None,
    electrode: str | None = None,
    age: float | None = None,
    graded: Mapping[Kind, bool] | None = None,
) -> Diagnosis:
    """Return one muscle's diagnosis. `graded` is what the examiner's table says of activity at rest."""
    decision = decision_of(analyses, model, muscle=muscle, electrode=electrode, age=age, graded=graded or {})
    explanation = explanation_of(decision)
    warnings = warnings_of(decision)

    answer, units = decision.answer, decision.as_measured.units
    measures = means_and_quantiles(units) if units[1:] else {}
    return Diagnosis(
        finding=answer.finding,
        consistent_with=answer.consistent_with,
        answer=words.answer(answer.classes),
        caution=decision.at_rest.caution,
        reason=explanation.reason,
        next_step=explanation.next_step,
        effort=decision.by_models_rule.effort,
        basis=_basis(answer),
        probabilities=answer.probabilities,
        unit_count=len(units),
        duration_rule=" and ".join(sorted({each.duration_rule for each in decision.contractions})) or None,
        features={name: round(value, 4) for name, value in measures.items() if name in FEATURES},
        added_features={name: round(value, 4) for name, value in measures.items() if name not in FEATURES},
        votes=answer.votes,
        stability=answer.stability,
        evidence=tuple(explanation.evidence),
        age=decision.subject.age,
        reference={"source": decision.norms.source, "words": decision.norms.words},
        normal_values=tuple(decision.normal_values),
        warnings=warnings,
        simulated=any(analysis.notes.get("simulated") == "yes" for analysis in analyses),
        known_muscle=decision.comparable,
        cutoffs_fitted=_cutoffs_fitted(decision),
        grounds=_grounds(decision, explanation),
    )


def _basis(answer: Answer) -> list[str]:
    return sorted({"units" if each.kind == UNITS else "interference" for each in answer.estimates}, reverse=True)


def _cutoffs_fitted(decision: Decision) -> bool | None:
    parts, telling = decision.model.classifier.parts(decision.norms.muscle), decision.answer.telling
    return all(parts[each.kind].cutoffs_fitted for each in telling) if telling else None


def _grounds(decision: Decision, explanation: Explanation) -> Grounds:
    clinical = decision.by_clinical_rule
    chances_hold = decision.comparable and not decision.without_rest.barred
    return Grounds(
        model=decision.model,
        muscle=decision.norms.muscle,
        entries=decision.as_measured.entries,
        clinical_units=clinical.units,
        units_judged=len(clinical.units) >= MIN_UNITS and UNITS in clinical.observations,
        patterns=decision.as_measured.patterns,
        chances=(decision.answer.probabilities or {}) if chances_hold else {},
        abnormal_measures=explanation.abnormal_measures,
        abnormal_by_model_alone=explanation.abnormal_by_model_alone,
        estimates=decision.without_rest.telling if chances_hold else [],
        lead=decision.answer.lead,
        comparisons=explanation.comparisons if decision.comparable else [],
        cloud=decision.healthy_cloud,
        other_needle=bool(decision.other_needles),
    )
