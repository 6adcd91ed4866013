"""Define the classifier of a model that is trained on a table of features: a panel of three voters.

Model files of format 1 hold this classifier too.
"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.diagnosis.finding import abstentions
from needlemg.diagnosis.finding.answer import RESAMPLINGS, Abstention, Answer, Estimate, by_label
from needlemg.diagnosis.finding.classifiers.protocol import Adjustment
from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.finding.normal_ranges import NormalValue
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.panel import Panel
from needlemg.diagnosis.reference.choice import Norms
from needlemg.diagnosis.reference.values import UNITS
from needlemg.measurement.features import features, unit_table
from needlemg.recording import Floats, Indices


def from_features(panel: Panel, row: Floats) -> Answer:
    """Return the panel's answer for one muscle's row of features.

    The probabilities are the shares of the votes, after one extra vote is spread evenly over the classes.
    """
    votes = {name: cast[0] for name, cast in panel.votes(row[None]).items()}
    classes = panel.classes_.tolist()
    support = np.array([list(votes.values()).count(each) for each in classes]) + 1 / len(classes)
    probabilities = by_label(classes, support / support.sum())
    answer = Answer(probabilities, estimates=[Estimate(UNITS, 1.0, probabilities, votes, row)])
    winner = panel.vote(row[None])[0]
    answer = answer.widened(abstentions.about_panel_vote(panel.strangeness(row[None])[0], winner))
    return answer if answer.abstention else dataclasses.replace(answer, classes=frozenset([winner]))


def from_table(panel: Panel, table: Floats) -> Answer:
    """Return the panel's answer and its stability, from a table with a row for each unit, however few."""
    answer = from_features(panel, features(table)[: panel.n_features_in_])
    if answer.abstention:
        return answer
    table = table[np.lexsort(table.T)]  # so that the order of the recordings changes nothing
    resampled = table[np.random.default_rng(0).integers(len(table), size=(RESAMPLINGS, len(table)))]
    stability = float(np.mean(panel.vote(features(resampled)[:, : panel.n_features_in_]) == answer.finding))
    return dataclasses.replace(answer, stability=stability).widened(
        abstentions.about_panel_stability(answer, stability)
    )


@dataclass(frozen=True, eq=False)
class VotingPanelClassifier:
    """A `MuscleClassifier` made of a voting panel. It judges only motor units, so it also serves as its only `Part`."""

    panel: Panel
    known: Floats  # each training muscle's features
    labels: Indices
    muscles: list[str]  # empty if nothing named them
    effort: str | None = None  # the `level` that most of its training recordings stated

    @property
    def classes(self) -> list[str]:
        return self.panel.classes_.tolist()

    @property
    def sofm(self) -> KohonenMap:
        return self.panel.voters_["sofm"]

    @property
    def cutoffs_fitted(self) -> bool:
        return False

    def position(self, means: Floats) -> Floats:
        return self.panel.inputs(means)

    def parts(self, muscle: str) -> dict[str, "VotingPanelClassifier"]:
        return {UNITS: self}

    def serves(self, muscle: str) -> bool:
        return not muscle or not self.muscles or muscle in self.muscles

    def classify(
        self, evidence: Evidence, norms: Norms, values: Sequence[NormalValue]
    ) -> tuple[Answer, list[Abstention]]:
        answer = Answer().widened(abstentions.about_units(evidence))
        if not answer.abstention:
            answer = from_table(self.panel, unit_table(evidence.units))
        # Too strong an effort is the better reason, since it also explains too few units or a split vote.
        found = [*abstentions.about_panel_effort(evidence.effort, answer, self.effort)]
        if answer.abstention:
            found.append(answer.abstention)
        return dataclasses.replace(answer, abstention=None), found

    def adjustment(self, kind: str, norms: Norms, names: Sequence[str]) -> Adjustment:
        return Adjustment(np.zeros(len(names)), np.zeros(len(names)))

    def caveat(self, answer: Answer) -> str:
        return "This model's probabilities are shares of its votes, and are not calibrated."

    def try_out(self) -> None:
        self.panel.vote(self.known)


def voting_panel_classifier(
    panel: Panel, rows: Floats, labels: Sequence[str], muscles: list[str], effort: str | None = None
) -> VotingPanelClassifier:
    return VotingPanelClassifier(panel, rows, np.searchsorted(panel.classes_, labels), muscles, effort)
