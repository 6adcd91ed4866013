"""Collect the warnings that a reader should see before trusting one muscle's finding."""

from collections.abc import Iterator, Sequence

from needlemg.analysis.pipeline import MEASUREMENT_REVISION
from needlemg.analysis.result import Analysis
from needlemg.diagnosis.finding.answer import Answer
from needlemg.diagnosis.finding.decision import Decision
from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.pooling import FULL_STUDY_UNITS, MIN_UNITS
from needlemg.diagnosis.finding.subject import other_ages
from needlemg.diagnosis.finding.words import INCONCLUSIVE, LABELS, VOTERS
from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import KINDS, UNITS
from needlemg.formats.tables.account import listed

_OLD_YEARS = 60


def warnings_of(decision: Decision) -> tuple[str, ...]:
    """Return every warning for a muscle, its recordings' included."""
    model, answer, norms, analyses = decision.model, decision.answer, decision.norms, decision.contractions
    return (
        *filter(None, [decision.at_rest.caution]),
        *_about_answer(answer, decision.by_models_rule, norms, decision.subject.age),
        *_about_subject(decision),
        *_about_reference(model, norms),
        *_about_model(model, answer, norms, analyses, decision.other_needles),
        *(f"{analysis.name}: {warning}" for analysis in analyses for warning in analysis.warnings),
    )


def _about_answer(answer: Answer, evidence: Evidence, norms: Norms, age: float | None) -> Iterator[str]:
    units = len(evidence.units)
    if MIN_UNITS <= units < FULL_STUDY_UNITS and any(each.kind == UNITS for each in answer.estimates):
        yield f"Only {units} units were measured; a full study has {FULL_STUDY_UNITS}."
    if answer.finding == INCONCLUSIVE:
        return
    others = {name: vote for name, vote in answer.votes.items() if vote not in (answer.finding, None)}
    if said := [f"{VOTERS.get(name, name)} says {vote}" for name, vote in others.items()]:
        opening = (
            "No voter agrees on the weightiest evidence"
            if len(others) == len(answer.votes)
            else "The vote is not unanimous"
        )
        yield f"{opening}: {listed(said)}."
    if age is not None and age >= _OLD_YEARS and answer.finding != "myopathic" and norms.source != "laboratory":
        yield f"Potentials grow with age, and the allowance at {age:g} years has not been tested on healthy people."


def _about_subject(decision: Decision) -> Iterator[str]:
    age = decision.subject.age
    if "age" not in decision.subject.disagreements and (others := other_ages(decision.contractions, age)):
        yield f"The age was given as {age:g}, but a recording gives it as {others[0]:g}. Check whose recording it is."


def _about_reference(model: Model, norms: Norms) -> Iterator[str]:
    yield from (f"Normal values: {note}" for note in model.reference_notes)
    if model.reference and norms.source != "laboratory":
        muscles = ", ".join(sorted({repr(each.muscle or "unnamed") for each in model.reference}))
        yield f"No row of the laboratory's normal values serves this muscle and age. They are for {muscles}."


def _about_model(
    model: Model, answer: Answer, norms: Norms, analyses: Sequence[Analysis], other_needles: Sequence[str]
) -> Iterator[str]:
    named = {standard_name(each.notes["muscle"]) for each in analyses if each.notes.get("muscle")}
    if others := sorted(named - {norms.muscle}):
        yield f"The muscle was judged as the {norms.muscle}, but a recording calls it the {others[0]}."
    if answer.lead and norms.muscle and norms.source != "none" and model.classifier.serves(norms.muscle):
        known = model.classifier.parts(norms.muscle)[answer.lead.kind].muscles
        if known and norms.muscle not in known:
            yield f"The model learnt the {KINDS[answer.lead.kind]} from the {' and the '.join(known)}, not this muscle."
    for name in other_needles:
        yield f"The electrode is {name}, but the model knows only {model.electrode}. Its ranges may not apply."
    for rule in sorted({each.duration_rule for each in analyses if each.units}):
        if rule != model.rule_for(rule):
            yield (
                f"The units are shown as they were measured, by the {rule} duration rule. For the finding they were "
                f"measured again by the model's, {model.rule_for(rule)}; cursors that the examiner moved stayed."
            )
    if model.method is None:
        yield "The model was trained on features measured elsewhere, which may not match needlemg's."
    elif model.measurement_revision != MEASUREMENT_REVISION:
        yield "The model was trained on the measurements of another version of needlemg. Train it again."
    if caveat := model.classifier.caveat(answer):
        yield caveat
    if absent := [label for label in LABELS if label not in model.classifier.classes]:
        yield f"The model was trained on no {absent[0]} subjects, and can never suggest that."
