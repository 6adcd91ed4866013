"""Define the classifier of a model that is trained on recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from needlemg.diagnosis.finding import abstentions
from needlemg.diagnosis.finding.answer import Abstention, Answer
from needlemg.diagnosis.finding.classifiers.adjustment import adjustment
from needlemg.diagnosis.finding.classifiers.probabilities import classify
from needlemg.diagnosis.finding.classifiers.protocol import Adjustment
from needlemg.diagnosis.finding.classifiers.single_evidence import SingleEvidenceClassifier
from needlemg.diagnosis.finding.evidence import MEASURES_OF, Evidence, natural
from needlemg.diagnosis.finding.normal_ranges import NormalValue
from needlemg.diagnosis.finding.pooling import MIN_UNITS
from needlemg.diagnosis.finding.words import LABELS
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import UNITS


@dataclass(frozen=True, eq=False)
class CombinedEvidenceClassifier:
    """A `MuscleClassifier` that judges each kind of evidence separately, and combines the results."""

    classes: list[str]  # in the order in which its estimators number them
    classifiers: list[SingleEvidenceClassifier]
    healthy_units: dict[str, float]  # each measure's mean over the healthy training muscles
    conformal: bool = True  # False for a model file whose cut-offs were not set by conformal prediction
    # The correlation between the errors of the units and of the pattern at gentle effort; 1 if it is not known.
    gentle_correlation: float = 1.0

    def parts(self, muscle: str) -> dict[str, SingleEvidenceClassifier]:
        """Return a classifier for each kind of evidence: this muscle's own if there is one, or else the general one."""
        general = {each.kind: each for each in self.classifiers if each.general}
        return general | {each.kind: each for each in self.classifiers if each.muscles == [muscle]}

    def serves(self, muscle: str) -> bool:
        return True

    def classify(
        self, evidence: Evidence, norms: Norms, values: Sequence[NormalValue]
    ) -> tuple[Answer, list[Abstention]]:
        parts = self.parts(norms.muscle)
        adjustments = {kind: self.adjustment(kind, norms, MEASURES_OF[kind]) for kind in parts}
        answer = classify(self.classes, parts, adjustments, evidence, self.gentle_correlation)
        return answer, [
            *abstentions.about_effort(evidence, {each.kind: each.share for each in answer.estimates}),
            *abstentions.about_signal(evidence, answer),
            *abstentions.about_training(evidence, answer, parts, self.classes),
            *abstentions.about_pattern_alone(evidence, answer, parts, norms.muscle),
            *abstentions.about_units_set_aside(evidence, answer, self._left_by_units_set_aside(evidence, norms)),
            *abstentions.about_slow_waves(evidence, answer),
            *abstentions.about_agreement(answer),
            *abstentions.about_outvoted_normal(answer),
            *abstentions.about_normal_values(values, answer),
        ]

    def _left_by_units_set_aside(self, evidence: Evidence, norms: Norms) -> list[str]:
        """Return the classes that would remain if only the units that were set aside were judged, likeliest first."""
        part, set_aside = self.parts(norms.muscle).get(UNITS), evidence.units_set_aside
        if not part or not set_aside:
            return []
        rows, weights = set_aside
        odds = part.log_odds(rows - self.adjustment(UNITS, norms, MEASURES_OF[UNITS]).offset, weights)
        kept = part.cutoffs.remaining(softmax(odds))
        return [self.classes[at] for at in np.argsort(-odds) if kept[at]]

    def adjustment(self, kind: str, norms: Norms, names: Sequence[str]) -> Adjustment:
        part = self.parts(norms.muscle)[kind]
        healthy = natural(part.known[np.array(self.classes)[part.labels] == "normal"], part.measures)
        means = dict(zip(part.measures, healthy.mean(axis=0).tolist(), strict=True)) if len(healthy) else {}
        of_units = (means if kind == UNITS else {}) | self.healthy_units
        return adjustment(part, norms, names, {kind: means, UNITS: of_units})

    def caveat(self, answer: Answer) -> str:
        if self.conformal or len(answer.classes) != len(LABELS) - 1:
            return ""
        return "This model was not calibrated for ruling a class out. Train it again."

    def try_out(self) -> None:
        if not self.classifiers:
            raise ValueError("it has no classifier")
        for classifier in self.classifiers:
            row = np.zeros(len(classifier.columns))
            rows = np.zeros((MIN_UNITS, len(MEASURES_OF[classifier.kind])))
            classifier.cutoffs.remaining(classifier.log_odds(rows, np.ones(len(rows))))
            classifier.novelty.score(row)
            classifier.votes(classifier.position(row))
