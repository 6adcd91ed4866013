"""Specify what a model's classifier must do, whether it was trained on recordings or on a table of features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from needlemg.diagnosis.finding.answer import Abstention, Answer
from needlemg.diagnosis.finding.evidence import Evidence
from needlemg.diagnosis.finding.normal_ranges import NormalValue
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.reference.choice import Norms
from needlemg.recording import Floats, Indices


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The expected difference between the examined muscle and the classifier's muscles, when both are healthy.

    Each array has a value for each measure, on a logarithmic scale.
    """

    offset: Floats  # the examined muscle's healthy value minus that of the classifier's muscles
    margin: Floats  # the uncertainty of the offset, in either direction


class Part(Protocol):
    """The part of a classifier that judges one kind of evidence. See `SingleEvidenceClassifier` for the members."""

    @property
    def muscles(self) -> list[str]: ...
    @property
    def known(self) -> Floats: ...
    @property
    def labels(self) -> Indices: ...
    @property
    def sofm(self) -> KohonenMap: ...
    @property
    def cutoffs_fitted(self) -> bool: ...
    def position(self, means: Floats) -> Floats: ...


class MuscleClassifier(Protocol):
    """A trained classifier that turns one muscle's evidence into an answer."""

    @property
    def classes(self) -> list[str]: ...

    def parts(self, muscle: str) -> Mapping[str, Part]:
        """Return the parts that judge this muscle, by kind of evidence."""

    def serves(self, muscle: str) -> bool:
        """Say whether the classifier can judge this muscle at all."""

    def classify(
        self, evidence: Evidence, norms: Norms, values: Sequence[NormalValue]
    ) -> tuple[Answer, list[Abstention]]:
        """Return the answer for a contracting muscle, and the abstentions that the caller must apply to it."""

    def adjustment(self, kind: str, norms: Norms, names: Sequence[str]) -> Adjustment:
        """Return how the measures in `names` differ between the examined muscle and the training muscles, in health."""

    def caveat(self, answer: Answer) -> str:
        """Return a sentence on what is not calibrated in this answer, or "" if nothing needs a warning."""

    def try_out(self) -> None:
        """Run the classifier on trial input, so that it raises an exception if its parts do not fit each other."""
