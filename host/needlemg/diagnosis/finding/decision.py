"""The one path from a muscle's evidence to the classes that remain."""

import dataclasses
from collections.abc import Sequence

from needlemg.diagnosis.finding import abstentions
from needlemg.diagnosis.finding.answer import Abstention, Answer
from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.finding.healthy_ranges import known_units
from needlemg.diagnosis.finding.model import Model
from needlemg.diagnosis.finding.normal_ranges import NormalValue, normal_values
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.reference.choice import Norms


def decide(
    model: Model,
    evidence: Evidence,
    norms: Norms,
    barring: Sequence[Abstention] = (),
    values: Sequence[NormalValue] | None = None,
) -> Answer:
    """From the working muscle. `barring` are abstentions about the recordings, which are told before any other.

    `values` are needed only where `evidence` is not measured by the clinical rule.
    """
    found = [*abstentions.about_muscle(norms, model), *barring]
    if no_contraction := list(abstentions.about_contraction(evidence.effort)):
        return Answer().widened([*found, *no_contraction])
    if values is None:
        values = normal_values(norms, evidence, known_units(model, norms).ranges)
    answer, own = model.classifier.classify(evidence, norms, values)
    return answer.widened([*found, *own])


def abnormal_at_rest(answer: Answer) -> Answer:
    """Rules out normal, and no more: units that could be normal cannot choose between the diseases.

    Nothing has measured the chances of the two diseases in that case, so there are none.
    """
    if "normal" not in answer.classes:
        return answer
    return dataclasses.replace(answer, classes=frozenset(LABELS) - {"normal"}, probabilities=None, stability=None)
