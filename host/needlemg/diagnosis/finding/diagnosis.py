"""From one muscle's analyses to its diagnosis."""

import dataclasses
from collections.abc import Mapping, Sequence

from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding import abstentions, caveats, explanation, words
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.at_rest import at_rest
from needlemg.diagnosis.finding.decision import abnormal_at_rest, decide
from needlemg.diagnosis.finding.evidence import Evidence, gather
from needlemg.diagnosis.finding.explanation import Comparison, Measurement
from needlemg.diagnosis.finding.healthy_ranges import known_units
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.normal_ranges import normal_values
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.result import Diagnosis, Grounds
from needlemg.diagnosis.finding.subject import subject_of
from needlemg.diagnosis.reference.choice import Norms, choose
from needlemg.diagnosis.reference.values import ADULT_YEARS, UNITS
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.features import FEATURES, muscle_measures
from needlemg.measurement.spontaneous.kinds import Kind

__all__ = ["Diagnosis", "diagnosis_of"]


def diagnosis_of(
    analyses: Sequence[Analysis],
    model: Model,
    *,
    muscle: str | None = None,
    electrode: str | None = None,
    age: float | None = None,
    graded: Mapping[Kind, bool] | None = None,
) -> Diagnosis:
    """`graded` is what the examiner's table says of activity at rest."""
    subject = subject_of(analyses, muscle, age)
    norms = choose(subject.muscle, subject.age, model.reference, model.muscles)
    working = [each for each in analyses if not each.rest and not each.for_jitter]
    measured, judged, clinical = _by_rules(working, model)
    if unmeasurable := list(abstentions.about_measuring(working)):
        answer, values = Answer(abstention=unmeasurable[0]), []
    else:
        values = normal_values(norms, clinical, _healthy_ranges(model, norms))
        answer = decide(
            model,
            judged,
            norms,
            [*abstentions.about_method(working, model), *abstentions.about_subject(subject)],
            values,
        )
    if subject.uncertain:  # whose normal values would they be?
        values = [dataclasses.replace(each, judged=False, too_many_outliers=None) for each in values]
    known = all(each.scale_known for each in working) and not any(abstentions.about_muscle(norms, model))
    compared = explanation.comparisons(model, judged, answer, norms, values)
    reason, next_step, named = _reason(answer, compared)
    chances_hold = known and not answer.barred
    contraction, rest = answer, at_rest(analyses, graded or {})
    if rest.abnormal:
        if "normal" in answer.classes and len(answer.classes) < len(words.LABELS):
            reason = f"By the contraction alone it would be {words.answer(answer.classes)}."
            next_step, named = "Such activity occurs in both myopathy and denervation. Sample other muscles.", []
        reason = f"{rest.abnormal} {reason}"
        answer = abnormal_at_rest(answer)
    summary = muscle_measures(measured.units) if measured.units[1:] else {}
    parts = model.classifier.parts(norms.muscle)
    grounds = Grounds(
        model=model,
        muscle=norms.muscle,
        entries=measured.entries,
        clinical_units=clinical.units,
        units_judged=len(clinical.units) >= MIN_UNITS and UNITS in clinical.observations,
        patterns=measured.patterns,
        chances=(answer.probabilities or {}) if chances_hold else {},
        abnormal_measures=_abnormal_measures(contraction, compared, rest.abnormal),
        estimates=contraction.telling if chances_hold else [],
        lead=answer.lead,
        comparisons=compared if known else [],
        cloud=model.cloud if known and not unmeasurable and _knows_the_cloud(model, norms, subject.age) else None,
    )
    return Diagnosis(
        finding=answer.finding,
        consistent_with=answer.consistent_with,
        answer=words.answer(answer.classes),
        caution=rest.caution,
        reason=reason,
        next_step=next_step,
        effort=judged.effort,
        basis=sorted({"units" if each.kind == UNITS else "interference" for each in answer.estimates}, reverse=True),
        probabilities=answer.probabilities,
        unit_count=len(measured.units),
        duration_rule=" and ".join(sorted({each.duration_rule for each in working})) or None,
        features={name: round(value, 4) for name, value in summary.items() if name in FEATURES},
        added_features={name: round(value, 4) for name, value in summary.items() if name not in FEATURES},
        votes=answer.votes,
        stability=answer.stability,
        evidence=tuple(named),
        age=subject.age,
        reference={"source": norms.source, "words": norms.words},
        normal_values=tuple(values),
        warnings=(
            *filter(None, [rest.caution]),
            *caveats.about_answer(answer, judged, norms, subject.age),
            *caveats.about_reference(model, norms),
            *caveats.about_model(model, answer, norms, working, electrode),
            *(f"{analysis.name}: {warning}" for analysis in working for warning in analysis.warnings),
        ),
        simulated=any(analysis.notes.get("simulated") == "yes" for analysis in analyses),
        known_muscle=known,
        cutoffs_fitted=all(parts[each.kind].cutoffs_fitted for each in answer.telling) if answer.telling else None,
        grounds=grounds,
    )


def _abnormal_measures(answer: Answer, compared: list[Comparison], at_rest: str) -> str:
    if "normal" in answer.classes or not answer.likeliest:
        return at_rest
    clauses, named = explanation.clauses_for(answer.likeliest, compared)
    together = "" if any(each.outside for each in named) else " No one measure is abnormal; it is their combination."
    return f"{at_rest} {'. '.join(clauses) or 'No single measure stands out'}.{together}".strip()


def _healthy_ranges(model: Model, norms: Norms) -> dict[str, tuple[float, float]]:
    """Of the model's subjects. If it measured them by another rule, only their amplitude is the same."""
    ranges = known_units(model, norms).ranges
    if model.rule_for(CLINICAL) == CLINICAL:
        return ranges
    return {name: each for name, each in ranges.items() if name == "amplitude_uv_mean"}


def _knows_the_cloud(model: Model, norms: Norms, age: float | None) -> bool:
    trained = not norms.muscle or not model.muscles or norms.muscle in model.muscles
    return trained and (age is None or age >= ADULT_YEARS)


def _by_rules(analyses: list[Analysis], model: Model) -> tuple[Evidence, Evidence, Evidence]:
    """As it was measured; by the model's duration rule; and by the clinical one, which normal values have."""
    gathered: dict[tuple[str, ...], Evidence] = {}
    own = tuple(each.duration_rule for each in analyses)
    wanted = own, tuple(map(model.rule_for, own)), (CLINICAL,) * len(own)
    for rules in set(wanted):
        gathered[rules] = gather([each.by_rule(rule) for each, rule in zip(analyses, rules, strict=True)])
    return gathered[wanted[0]], gathered[wanted[1]], gathered[wanted[2]]


def _reason(answer: Answer, compared: list[Comparison]) -> tuple[str, str, list[Measurement]]:
    """With the next step, and the measurements that it names."""
    if answer.finding != words.INCONCLUSIVE:
        reason, named = explanation.explain(answer.finding, compared)
        return reason, "", named
    if answer.abstention:
        return answer.abstention.reason, answer.abstention.next_step, []
    return explanation.explain_several(answer), abstentions.MORE_SITES, []
