"""What a model's classifier must do, whether it was trained on recordings or on a table of features."""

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
    """In logarithms, a value for each measure."""

    offset: Floats  # of this muscle's health from that of the classifier's muscles
    margin: Floats  # by which health may lie further either way


class Part(Protocol):
    """What was learnt of one kind of evidence."""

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
    @property
    def classes(self) -> list[str]: ...

    def parts(self, muscle: str) -> Mapping[str, Part]:
        """By kind of evidence, those that serve this muscle."""

    def serves(self, muscle: str) -> bool:
        """Whether it can judge this muscle at all."""

    def classify(
        self, evidence: Evidence, norms: Norms, values: Sequence[NormalValue]
    ) -> tuple[Answer, list[Abstention]]:
        """Its answer for a working muscle, and the abstentions that must widen it."""

    def adjustment(self, kind: str, norms: Norms, names: Sequence[str]) -> Adjustment:
        """How these measures are carried over from its own muscles to this one."""

    def caveat(self, answer: Answer) -> str:
        """A sentence on what is not calibrated in this answer; empty if nothing needs a warning."""

    def try_out(self) -> None:
        """Raises if its parts do not fit each other."""
